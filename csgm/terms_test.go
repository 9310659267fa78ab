package csgm_test

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func solveTerms(f *terms.Function, start []float64, m *csgm.Method) (*optimize.Result, error) {
	m.Terms = f
	return optimize.Minimize(f.Problem(), start, nil, m)
}

func requireTermsConverged(t *testing.T, f *terms.Function, start []float64, m *csgm.Method) *optimize.Result {
	t.Helper()
	result, err := solveTerms(f, start, m)
	require.NoError(t, err)
	require.False(t, result.Status.Early(), result.Status)
	return result
}

func (d dice) matrix(m, n int) *mat.Dense { return mat.NewDense(m, n, d.vector(m*n)) }

// absoluteFrom is terms.Absolute as a Custom loss.
func absoluteFrom(b []float64) terms.Loss {
	return terms.Custom(func(i int, z float64) (float64, float64) { return math.Abs(z - b[i]), math.Copysign(1, z-b[i]) })
}

// maxima returns blocks that are each the maximum of some planes in a few variables.
func (d dice) maxima(count, n int) terms.Term {
	vars, planes := make([][]int, count), make([][][]float64, count)
	for k := range vars {
		vars[k] = d.Perm(n)[:1+d.IntN(n)]
		planes[k] = d.table(4, len(vars[k])+1)
	}
	return terms.Blocks(vars, func(_ context.Context, k int, grad, x []float64) (float64, error) {
		top := math.Inf(-1)
		for _, p := range planes[k] {
			if f := p[0] + floats.Dot(p[1:], x); f > top {
				top = f
				copy(grad, p[1:])
			}
		}
		return top, nil
	})
}

// sum returns some terms of each kind, with one that keeps the sum bounded.
func (d dice) sum(n int) *terms.Function {
	m, labels := 1+d.IntN(3*n), []float64{}
	for range m {
		labels = append(labels, math.Copysign(1, d.NormFloat64()))
	}
	var q mat.Dense
	root := d.matrix(1+d.IntN(n), n)
	q.Mul(root.T(), root)
	list := []terms.Term{terms.L1(nil).Times(20)}
	for _, term := range []terms.Term{
		terms.Rows(d.matrix(m, n), terms.Quantile(d.vector(m), d.Float64())).Times(30),
		terms.Rows(d.matrix(m, n), terms.Hinge(labels)).Times(30),
		terms.Rows(d.matrix(m, n), terms.Huber(d.vector(m), 0.5)).Times(30),
		terms.Rows(d.matrix(m, n), terms.Squared(d.vector(m))).Times(30),
		terms.Rows(d.matrix(m, n), absoluteFrom(d.vector(m))).Times(30),
		terms.Rows(terms.Differences(n, 1), terms.Absolute(d.vector(n-1))).Times(30),
		terms.Linear(d.vector(n)), terms.Quadratic(&q), terms.Constant(5), d.maxima(3, n),
	} {
		if d.IntN(3) == 0 {
			list = append(list, term)
		}
	}
	return terms.Sum(n, list...)
}

func TestRandomSumsAgreeWithOneOracle(t *testing.T) {
	for seed := range seeds(300) {
		d := seeded(seed)
		n := 2 + d.IntN(12)
		f, start, whole := d.sum(n), d.vector(n), &csgm.Method{}
		if d.IntN(2) == 0 {
			whole.Lower, whole.Upper = slices.Repeat([]float64{-0.1}, n), slices.Repeat([]float64{2}, n)
		}
		if d.IntN(2) == 0 {
			whole.Constraints = []csgm.Constraint{csgm.Equal(ones(n), 1), csgm.AtMost(d.vector(n), 3)}
		}
		byTerms := &csgm.Method{Options: whole.Options, Constraints: whole.Constraints, Metric: csgm.Sparse}
		want, err := optimize.Minimize(f.Problem(), start, nil, whole)
		require.NoError(t, err, seed)
		got, err := solveTerms(f, start, byTerms)
		require.NoError(t, err, seed)
		size, proof := max(1, math.Abs(want.F)), byTerms.Proof()
		assert.False(t, got.Status.Early(), "seed %d: %v", seed, got.Status)
		assert.InDelta(t, want.F, got.F, 1e-6*size, seed)
		assert.LessOrEqual(t, proof.F-proof.Gap, want.F+1e-10*size, seed)
		assert.Less(t, got.FuncEvaluations, 40, seed)
	}
}

func TestVerdictsOnTermsSurviveUnitsRepeatsAndStarts(t *testing.T) {
	for seed := range 100 {
		d := seeded(seed)
		plain := []func(int) task{d.linearTask, d.emptyTask}[seed%2](1 + d.IntN(10))
		p := d.disguised(plain, []float64{0, 3, 10}[seed%3])
		n := len(p.best)
		cost := make([]float64, n)
		p.objective(cost, p.best)
		for _, start := range [][]float64{p.best, make([]float64, n)} {
			assert.NoError(t, p.check(&csgm.Method{Terms: terms.Sum(n, terms.Linear(cost))}, start), seed)
		}
	}
}

func TestSlopesAreTheDualSolution(t *testing.T) {
	d := seeded(1)
	a, b := d.matrix(50, 5), d.vector(50)
	for _, metric := range []csgm.Metric{csgm.Auto, csgm.Dense, csgm.Diagonal} {
		for _, loss := range []terms.Loss{terms.Absolute(b), absoluteFrom(b)} {
			m := &csgm.Method{Metric: metric}
			result := requireTermsConverged(t, terms.Sum(5, terms.Constant(1), terms.Rows(a, loss).Times(2)), make([]float64, 5), m)
			slopes := m.Proof().Terms[1].Slopes
			var residual mat.VecDense
			residual.MulVec(a.T(), mat.NewVecDense(50, slopes))
			assert.Less(t, mat.Norm(&residual, 2), 1e-4, metric)
			assert.LessOrEqual(t, floats.Norm(slopes, math.Inf(1)), 2+1e-12, metric)
			assert.InEpsilon(t, result.F, 1-floats.Dot(slopes, b), 1e-6, metric)
		}
	}
}

func TestZerosAndBoundsAreExact(t *testing.T) {
	d, n := seeded(2), 60
	a, b := d.matrix(20, n), d.vector(20)
	for _, loss := range []terms.Loss{terms.Squared(b), absoluteFrom(b)} {
		x := requireTermsConverged(t, terms.Sum(n, terms.Rows(a, loss), terms.L1(nil)), d.vector(n), &csgm.Method{}).X
		assert.GreaterOrEqual(t, floats.Count(func(v float64) bool { return v == 0 }, x), n-20)

		m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Equal(ones(n), 1)}}
		m.Lower = slices.Repeat([]float64{0.01}, n)
		x = requireTermsConverged(t, terms.Sum(n, terms.Rows(a, loss)), d.vector(n), m).X
		assert.GreaterOrEqual(t, floats.Count(func(v float64) bool { return v == 0.01 }, x), n-21)
	}
}

// The block is finite only on a simplex, and tells of one face at a time.
func TestOutsideAddsAConstraint(t *testing.T) {
	const n = 4
	block := terms.Blocks(nil, func(_ context.Context, _ int, grad, x []float64) (float64, error) {
		if i := floats.MinIdx(x); x[i] < 0 {
			grad[i] = -1
			return 0, fmt.Errorf("wrapped: %w", &terms.Outside{Normal: grad})
		}
		if floats.Sum(x) > 1 {
			return 0, &terms.Outside{Normal: ones(n), Limit: 1}
		}
		return absolute(2, 1, 2, 3, 4)(grad, x), nil
	})
	for _, metric := range []csgm.Metric{csgm.Auto, csgm.Dense, csgm.Diagonal} {
		for _, start := range [][]float64{{0.1, 0.1, 0.1, 0.1}, {5, -3, 2, -1}} {
			m := &csgm.Method{Metric: metric}
			assert.InDelta(t, 16, requireTermsConverged(t, terms.Sum(n, block), start, m).F, 1e-5, metric)
			assert.Nil(t, m.Proof().Multipliers)
		}
		_, err := solveTerms(terms.Sum(n, block), ones(n), &csgm.Method{Metric: metric, Constraints: []csgm.Constraint{csgm.AtLeast(ones(n), 2)}})
		require.ErrorIs(t, err, csgm.ErrInfeasible)
		require.ErrorContains(t, err, "the domain of term 0 (Blocks), block 0")
	}
	_, err := solveTerms(terms.Sum(1, terms.Blocks(nil, func(context.Context, int, []float64, []float64) (float64, error) {
		return 0, &terms.Outside{Normal: ones(1), Limit: 5}
	})), ones(1), &csgm.Method{})
	require.ErrorIs(t, err, adapter.ErrOracle, "the point does not break that")
}

func TestTermsThatDoNotFit(t *testing.T) {
	f := terms.Sum(3, terms.L1(nil), terms.Linear([]float64{0.5, 0, 0}))
	_, err := optimize.Minimize(adapter.Problem(absolute(0, 1, 1, 1)), ones(3), nil, &csgm.Method{Terms: f})
	require.ErrorIs(t, err, adapter.ErrSetting)
	require.ErrorContains(t, err, "must be the Problem of Terms")

	_, err = solveTerms(f, ones(3), csgm.Paper())
	require.ErrorContains(t, err, "Terms must be nil")

	saddle := mat.NewSymDense(3, []float64{1, -0.9, -0.9, -0.9, 1, -0.9, -0.9, -0.9, 1})
	_, err = solveTerms(terms.Sum(3, terms.L1(nil), terms.Quadratic(saddle)), ones(3), &csgm.Method{})
	require.ErrorContains(t, err, "term 1 (Quadratic) has a matrix that is not positive semidefinite")
}

func TestTheOtherFieldsKeepTheirMeaning(t *testing.T) {
	d, n := seeded(3), 10
	f := terms.Sum(n, d.maxima(30, n), terms.Rows(d.matrix(40, n), absoluteFrom(d.vector(40))))
	m := &csgm.Method{Reuse: csgm.ReuseCuts}
	cold := requireTermsConverged(t, f, ones(n), m)
	warm := requireTermsConverged(t, f, cold.X, m)
	assert.InEpsilon(t, cold.F, warm.F, 1e-8)
	assert.Less(t, warm.FuncEvaluations, requireTermsConverged(t, f, cold.X, &csgm.Method{}).FuncEvaluations)

	other := terms.Sum(n, d.maxima(30, n), terms.L1(nil).Times(30))
	assert.InEpsilon(t, requireTermsConverged(t, other, ones(n), &csgm.Method{}).F, requireTermsConverged(t, other, ones(n), m).F, 1e-8)

	loose := &csgm.Method{Tolerance: 1e-2}
	assert.InEpsilon(t, cold.F, requireTermsConverged(t, f, ones(n), loose).F, 1e-2)

	const off = 1e-3
	noisy := terms.Sum(n, terms.Blocks(nil, func(_ context.Context, _ int, grad, x []float64) (float64, error) {
		return absolute(2, ones(n)...)(grad, x) + off*(2*d.Float64()-1), nil
	}))
	assert.InDelta(t, 0, requireTermsConverged(t, noisy, ones(n), &csgm.Method{OracleError: off}).F, 5*off)
}

func TestAWrongSlopeOfATermIsNeverConverged(t *testing.T) {
	d := seeded(4)
	b := d.vector(30)
	result, err := solveTerms(terms.Sum(3, terms.Rows(d.matrix(30, 3), terms.Custom(func(i int, z float64) (float64, float64) {
		return math.Abs(z - b[i]), math.Copysign(1, b[i]-z)
	}))), ones(3), &csgm.Method{})
	assert.True(t, err != nil || result.Status.Early(), result.Status)
}

// The nearest rising sequence to a falling one is its mean.
func TestThousandsOfRows(t *testing.T) {
	const n = 5000
	y := floats.Span(make([]float64, n), 1, -1)
	m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Linear(terms.Differences(n, 1), make([]float64, n-1), nil)}}
	result := requireTermsConverged(t, terms.Sum(n, terms.Rows(terms.Differences(n, 0), terms.Squared(y))), y, m)
	assert.InEpsilon(t, floats.Dot(y, y)/2, result.F, 1e-8)
	assert.LessOrEqual(t, result.FuncEvaluations, 5)
	assert.InDelta(t, -y[0], m.Proof().Multipliers[0], 1e-3)

	// As one oracle, y·x falls without end along that cone.
	m.Terms = nil
	result, err := solve(problems.Problem{Oracle: linear(y), Start: make([]float64, n)}, m)
	require.ErrorIs(t, err, adapter.ErrUnbounded)
	assert.Less(t, result.FuncEvaluations, 40)
}

// From elsewhere than the centre the run gets nine digits, but cannot prove them.
func TestABallInManyVariablesFromItsCentre(t *testing.T) {
	const n = 3000
	cost := seeded(1).vector(n)
	ball := csgm.Convex(func(grad, x []float64) float64 { return distanceTo(make([]float64, n))(grad, x) - 0.5 })
	requireConverged(t, problems.Problem{Oracle: linear(cost), Start: make([]float64, n), Optimum: -floats.Norm(cost, 2)}, &csgm.Method{Constraints: []csgm.Constraint{ball}})
}

func TestTermsRepeatOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, size := range [][2]int{{8000, 20}, {500, 300}} {
		d := seeded(1)
		f := terms.Sum(size[1], terms.Rows(d.matrix(size[0], size[1]), terms.Absolute(d.vector(size[0]))))
		runtime.GOMAXPROCS(1)
		want := requireTermsConverged(t, f, make([]float64, size[1]), &csgm.Method{})
		runtime.GOMAXPROCS(3)
		assert.Equal(t, want.Location, requireTermsConverged(t, f, make([]float64, size[1]), &csgm.Method{}).Location)
	}
}

// The constraint cancels the context in the midst of the first plan, which would call it
// many more times.
func TestACancelledContextEndsALongPlan(t *testing.T) {
	const n = 20
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f, started, late := terms.Sum(n, terms.Linear(seeded(1).vector(n)), terms.Constant(1e6)), false, 0
	m := &csgm.Method{Terms: f, Constraints: []csgm.Constraint{csgm.Convex(func(grad, x []float64) float64 {
		if started {
			cancel()
			late++
		}
		return absolute(0, ones(n)...)(grad, x) - 1
	})}}
	m.Observe = func(adapter.Step) { started = true }
	result, err := optimize.Minimize(f.ProblemContext(ctx), make([]float64, n), nil, m)
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, 1e6, result.F)
	assert.Less(t, late, 5)
}
