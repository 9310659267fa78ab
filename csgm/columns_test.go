package csgm_test

// These tests are of tables as people have them: with offsets, huge weights and fill values.

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// labels returns the signs of some numbers.
func labels(y []float64) []float64 {
	signs := make([]float64, len(y))
	for i, v := range y {
		signs[i] = math.Copysign(1, v)
	}
	return signs
}

func apply(v []float64, f func(float64) float64) []float64 {
	w := make([]float64, len(v))
	for i, x := range v {
		w[i] = f(x)
	}
	return w
}

// losses returns one of each kind that has a minimum on a tall table, for the responses y.
func losses(y []float64) []terms.Loss {
	return []terms.Loss{
		terms.Absolute(y), terms.Quantile(y, 0.8), terms.Squared(y), terms.Huber(y, 0.5), terms.Hinge(labels(y)), absoluteFrom(y),
		terms.Logistic(labels(y)), terms.SquaredHinge(labels(y)), terms.Gamma(apply(y, math.Exp)),
		terms.Poisson(apply(y, func(v float64) float64 { return math.Round(math.Exp(v)) })),
	}
}

// The entries are small whole numbers, so that the new columns span exactly what the old ones do.
func TestOffsetsAndMixturesOfColumnsChangeNothing(t *testing.T) {
	for seed := range seeds(200) {
		d := seeded(seed)
		n := 3 + d.IntN(5)
		m := 15*n + d.IntN(50)
		plain, y := mat.NewDense(m, n, apply(d.vector(m*n), func(v float64) float64 { return math.Round(4 * v) })), d.vector(m)
		plain.SetCol(0, ones(m))
		mixed := mat.DenseCopyOf(plain)
		for j := 1; j < n; j++ {
			column := mat.Col(nil, j, plain) // It gets an offset, or a large multiple of column 1.
			if j > 1 {
				floats.AddScaled(column, math.Round(math.Pow(10, 8*d.Float64())), mat.Col(nil, d.IntN(2), plain))
			}
			floats.Scale(math.Exp2(float64(d.IntN(40)-20)), column)
			mixed.SetCol(j, column)
		}
		loss, method := losses(y)[seed%10], &csgm.Method{}
		if seed%3 == 0 {
			method.Lower = slices.Repeat([]float64{-1e30}, n)
		}
		want := requireTermsConverged(t, terms.Sum(n, terms.Rows(plain, loss)), make([]float64, n), &csgm.Method{})
		got, err := solveTerms(terms.Sum(n, terms.Rows(mixed, loss)), make([]float64, n), method)
		require.NoError(t, err, seed)
		assert.False(t, got.Status.Early(), "seed %d: %v", seed, got.Status)
		assert.InDelta(t, want.F, got.F, 1e-6*max(1, math.Abs(want.F)), seed)
		assert.Less(t, got.FuncEvaluations, 100, seed)
	}
}

// The data are a cubic plus what the differences' slopes explain, so the cubic is the minimum.
func TestDifferencesOfAHighOrder(t *testing.T) {
	const n, order, penalty = 500, 4, 1e7
	slopes, y := mat.NewVecDense(n-order, nil), mat.NewVecDense(n, nil)
	for i := range n - order {
		slopes.SetVec(i, 0.9*penalty*math.Pow(math.Sin(math.Pi*float64(i+1)/(n-order+1)), order))
	}
	y.MulVec(mat.DenseCopyOf(terms.Differences(n, order)).T(), slopes)
	want := mat.Dot(y, y) / 2
	for i := range n {
		y.SetVec(i, y.AtVec(i)+math.Pow(float64(i)/n-0.3, 3))
	}
	f := terms.Sum(n, terms.Rows(terms.Differences(n, 0), terms.Squared(y.RawVector().Data)), terms.Rows(terms.Differences(n, order), terms.Absolute(nil)).Times(penalty))
	result, err := solveTerms(f, make([]float64, n), &csgm.Method{})
	require.NoError(t, err)
	assert.InEpsilon(t, want, result.F, 1e-5)
	assert.Less(t, result.FuncEvaluations, 100)
}

// lasso returns a table and responses whose only minimum under these weights is best. The
// slope of an idle column is the given share of the least weight.
func (d dice) lasso(best, weights []float64, idle float64) (*mat.Dense, []float64) {
	const m = 40
	a, r, least := d.matrix(m, len(best)), d.vector(m), floats.Min(weights)
	floats.Scale(least, r)
	for j, v := range best {
		column, slope := mat.Col(nil, j, a), math.Copysign(weights[j], v)
		if v == 0 {
			slope = idle * least
		}
		floats.AddScaled(column, (slope-floats.Dot(column, r))/floats.Dot(r, r), r)
		a.SetCol(j, column)
	}
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(best), best))
	return a, floats.AddTo(r, r, y.RawVector().Data)
}

func TestZerosAreExactWhateverTheWeights(t *testing.T) {
	for name, c := range map[string]struct {
		best, weights []float64
		idle          float64
	}{
		"a small penalty":   {[]float64{1, -2, 0, 0}, slices.Repeat([]float64{1e-6}, 4), 0.8},
		"a large one first": {[]float64{1e4, 5e-4, 0, 0}, slices.Repeat([]float64{0.01}, 4), 0.8},
		"huge weights":      {[]float64{1, -2, 0, 0}, []float64{1, 1, 1, 1e10}, 0.8},
		"about to enter":    {[]float64{1, -2, 0, 0}, ones(4), 1 - 1e-6},
	} {
		for seed := range 60 {
			d := seeded(seed)
			a, y := d.lasso(c.best, c.weights, c.idle)
			for _, penalty := range []terms.Term{terms.L1(c.weights), terms.Rows(mat.NewDiagDense(4, c.weights), terms.Absolute(nil))} {
				near := floats.AddScaledTo(make([]float64, 4), c.best, 1e-9, ones(4))
				for _, start := range [][]float64{make([]float64, 4), d.vector(4), near} {
					x := requireTermsConverged(t, terms.Sum(4, terms.Rows(a, terms.Squared(y)), penalty), start, &csgm.Method{}).X
					assert.Equal(t, []bool{false, false, true, true}, []bool{x[0] == 0, x[1] == 0, x[2] == 0, x[3] == 0}, "%s, seed %d: %v", name, seed, x)
				}
			}
		}
	}
}

func TestAFillValueIsLikeAnyHighReading(t *testing.T) {
	for seed := range 10 {
		d := seeded(seed)
		a, y := d.matrix(31, 3), d.vector(31)
		for _, loss := range []func([]float64) terms.Loss{terms.Absolute, func(y []float64) terms.Loss { return terms.Huber(y, 1) }} {
			fit := func(fill float64) []float64 {
				filled := slices.Clone(y)
				filled[seed] = fill
				return requireTermsConverged(t, terms.Sum(3, terms.Rows(a, loss(filled))), make([]float64, 3), &csgm.Method{}).X
			}
			for _, fill := range []float64{1e9, 1e17, 1e20, 1e36} {
				assert.InDeltaSlice(t, fit(100), fit(fill), 1e-5, "seed %d, %v", seed, fill)
			}
		}
	}
}

// The last row has a variable of its own, and so must be fitted however far it is.
func TestAFarRowThatCanBeFitted(t *testing.T) {
	a := mat.NewDense(4, 2, []float64{1, 0, 1, 0, 1, 0, 1, 1})
	result := requireTermsConverged(t, terms.Sum(2, terms.Rows(a, terms.Absolute([]float64{1, 2, 4, 1e9}))), make([]float64, 2), &csgm.Method{})
	assert.InDelta(t, 3, result.F, 1e-5)
}

func TestAnUnboundedSumWithASquareIsNamed(t *testing.T) {
	for seed := range 20 {
		d := seeded(seed)
		loads := mat.NewDense(2, 6, apply(d.vector(12), func(v float64) float64 { return math.Round(8 * v) }))
		var q mat.Dense
		q.Mul(loads.T(), loads)
		for _, square := range []terms.Term{terms.Rows(loads, terms.Squared(d.vector(2))), terms.Quadratic(&q), terms.Norm(loads, nil)} {
			m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Equal(ones(6), 1)}[:seed%2]}
			result, err := solveTerms(terms.Sum(6, square, terms.Linear(d.vector(6))), make([]float64, 6), m)
			require.ErrorIs(t, err, adapter.ErrUnbounded, seed)
			assert.Less(t, result.FuncEvaluations, 20)
		}
	}
}

// Its minimum is a million times as far away as the data suggest.
func TestAFarMinimumIsNotUnbounded(t *testing.T) {
	f := terms.Sum(2, terms.Quadratic(mat.NewSymDense(2, []float64{1, 1, 1, 1 + 0x1p-20})), terms.Linear([]float64{1, 0}))
	assert.InEpsilon(t, -0x1p19-0.5, requireTermsConverged(t, f, make([]float64, 2), &csgm.Method{}).F, 1e-6)
}

func TestEveryMetricJudgesAQuadraticAlike(t *testing.T) {
	single := mat.NewDense(3, 3, nil) // It has rank 1, but for the rounding.
	single.Apply(func(i, j int, _ float64) float64 {
		return float64(float32(0.3+0.4*float64(i)) * float32(0.3+0.4*float64(j)))
	}, single)
	saddle := mat.NewSymDense(3, []float64{1, 0.9, -0.9, 0.9, 1, 0.9, -0.9, 0.9, 1})
	for _, metric := range []csgm.Metric{csgm.Auto, csgm.Dense, csgm.Diagonal, csgm.Sparse, csgm.Coordinate} {
		m := &csgm.Method{Metric: metric}
		m.Lower, m.Upper = ones(3), []float64{2, 2, 2}
		assert.InDelta(t, 2.1*2.1/2, requireTermsConverged(t, terms.Sum(3, terms.Quadratic(single)), m.Upper, m).F, 1e-5)
		_, err := solveTerms(terms.Sum(3, terms.Quadratic(saddle)), ones(3), m)
		require.ErrorIs(t, err, adapter.ErrSetting, metric)
	}
}

// shortages returns five scenarios, whose values at a call are changed by the given function.
func shortages(d dice, spoil func(call int, f float64) float64) *terms.Function {
	const n = 5
	demands := d.table(n, n)
	var calls [n]atomic.Int64
	return terms.Sum(n, terms.Linear(ones(n)), terms.Constant(100), terms.Blocks(make([][]int, n), func(_ context.Context, k int, grad, x []float64) (f float64, _ error) {
		for i, demand := range demands[k] {
			if x[i] < 10*demand {
				f, grad[i] = f+0.7*(10*demand-x[i]), -0.7
			}
		}
		return spoil(int(calls[k].Add(1))*n+k, f), nil
	}))
}

func TestNoiseIsProvedOverButAContradictionIsNot(t *testing.T) {
	for seed := range 40 {
		want := requireTermsConverged(t, shortages(seeded(seed), func(_ int, f float64) float64 { return f }), make([]float64, 5), &csgm.Method{})
		noisy := shortages(seeded(seed), func(call int, f float64) float64 { return f + 2e-7*math.Sin(float64(call*call+seed)) })
		assert.InEpsilon(t, want.F, requireTermsConverged(t, noisy, make([]float64, 5), &csgm.Method{}).F, 1e-6, seed)

		m := &csgm.Method{}
		result, err := solveTerms(shortages(seeded(seed), func(call int, f float64) float64 { return f + 3*float64(call%7/6) }), make([]float64, 5), m)
		if err == nil && !result.Status.Early() {
			assert.Less(t, m.Proof().Contradiction, 1e-6*result.F, seed)
		}
	}
}
