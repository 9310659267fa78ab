package csgm_test

// These tests are of large tables: coordinates, working sets and paths.

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// realTable has an intercept, and columns as real ones are: rare indicators, duplicates, offsets,
// zeros and units far apart. It returns those, and responses.
func (d dice) realTable(m, n int) (a *mat.Dense, units, y []float64) {
	a, units, y = d.matrix(m, n), d.units(n, 3), d.vector(m)
	for j := range n {
		column := mat.Col(nil, j, a)
		switch kind := d.IntN(8); {
		case j == 0:
			column, units[j] = ones(m), 1
		case kind == 0:
			clear(column)
			column[d.IntN(m)], column[d.IntN(m)] = float64(d.IntN(2)), float64(d.IntN(2))
		case kind == 1:
			column = floats.ScaleTo(column, 1/units[j-1], mat.Col(nil, j-1, a))
		case kind == 2:
			floats.AddConst(30, column)
		case j < 10:
			floats.AddScaled(y, 0.3, column)
		}
		floats.Scale(units[j], column)
		a.SetCol(j, column)
	}
	return a, units, y
}

func sparseCopy(a *mat.Dense) mat.Matrix {
	rows, cols := a.Dims()
	var i, j []int
	for k := range rows * cols {
		i, j = append(i, k/cols), append(j, k%cols)
	}
	return terms.Sparse(rows, cols, i, j, a.RawMatrix().Data)
}

func TestCoordinatesAgreeWithTheInteriorPointMethod(t *testing.T) {
	for seed := range seeds(100) {
		d := seeded(seed)
		size := [][2]int{{300, 13}, {60, 61}, {30, 121}}[d.IntN(3)]
		m, n := size[0], size[1]
		dense, units, y := d.realTable(m, n)
		a, weights := []mat.Matrix{dense, sparseCopy(dense)}[d.IntN(2)], slices.Clone(units)
		weights[0] = float64(d.IntN(2)) // A free intercept, or not.
		loss, byCoordinates := losses(y)[seed%10], &csgm.Method{Metric: csgm.Coordinate}
		if d.IntN(3) == 0 {
			loss = loss.Weighted(apply(d.vector(m), func(v float64) float64 { return max(0, 1+v) }))
		}
		ridge := terms.Rows(mat.NewDiagDense(n, weights), terms.Squared(nil))
		list := []terms.Term{terms.Rows(a, loss), ridge}
		switch kind := d.IntN(5); {
		case slices.Contains([]int{0, 1, 4, 5}, seed%10):
		case kind == 0:
			list[1] = terms.L1(weights).Times(2)
		case kind == 1:
			list = append(list, terms.L1(weights), terms.Linear(floats.ScaleTo(make([]float64, n), 0.1, weights)))
		case kind == 2:
			byCoordinates.Lower = slices.Repeat([]float64{-1e-3}, n)
		case kind == 3:
			list = append(list, terms.Norm(terms.Differences(n, 0), nil, append([]int{1}, slices.Repeat([]int{3}, n/3)...)...))
		}
		f := terms.Sum(n, list...)
		want, err := solveTerms(f, make([]float64, n), &csgm.Method{Options: byCoordinates.Options, Metric: csgm.Sparse})
		require.NoError(t, err, seed)
		assert.False(t, want.Status.Early(), "seed %d: %v", seed, want.Status)
		got, err := solveTerms(f, make([]float64, n), byCoordinates)
		require.NoError(t, err, seed)
		scale, proof := max(1, math.Abs(want.F)), byCoordinates.Proof()
		assert.False(t, got.Status.Early(), "seed %d: %v", seed, got.Status)
		assert.InDelta(t, want.F, got.F, 1e-6*scale, seed)
		assert.LessOrEqual(t, proof.F-proof.Gap, want.F+1e-12*scale, seed)
		assert.Len(t, proof.Terms[0].Slopes, m)
		assert.Less(t, got.FuncEvaluations, 40, seed)
	}
}

func TestATableInSeveralTermsIsStillOneTable(t *testing.T) {
	const m, half, n = 120, 50, 300
	for seed := range 20 {
		d := seeded(seed)
		a, units, y := d.realTable(m, n)
		part := func(from, to int) terms.Term {
			rows := a.Slice(from, to, 0, n).(*mat.Dense)
			return terms.Rows([]mat.Matrix{rows, sparseCopy(mat.DenseCopyOf(rows))}[seed/10], losses(y[from:to])[seed%10])
		}
		ridge := terms.Rows(mat.NewDiagDense(n, units), terms.Squared(nil))
		whole, split := &csgm.Method{Metric: csgm.Coordinate}, &csgm.Method{Metric: csgm.Coordinate}
		want := requireTermsConverged(t, terms.Sum(n, part(0, m), ridge), make([]float64, n), whole)
		got := requireTermsConverged(t, terms.Sum(n, part(0, half), ridge, part(half, m)), make([]float64, n), split)
		assert.InEpsilon(t, want.F, got.F, 1e-6, seed)
		assert.InDeltaSlice(t, whole.Proof().Terms[0].Slopes[half:], split.Proof().Terms[2].Slopes, 1e-2, seed)
	}
}

// No factor of this table pays, and the models of one oracle would take thousands of calls.
func TestAFilledTableWithATermForEachClassTakesFewCalls(t *testing.T) {
	const m, n, width = 4000, 8000, 12
	d := seeded(1)
	class := func(label float64) terms.Term {
		var i, j []int
		for k := range m * width {
			i, j = append(i, k/width), append(j, d.IntN(n))
		}
		return terms.Rows(terms.Sparse(m, n, i, j, d.vector(m*width)), terms.Hinge(slices.Repeat([]float64{label}, m)))
	}
	f := terms.Sum(n, class(1), class(-1).Times(2), terms.Quadratic(terms.Differences(n, 0)).Times(10))
	assert.LessOrEqual(t, requireTermsConverged(t, f, make([]float64, n), &csgm.Method{}).FuncEvaluations, 5)
}

// Sweeps crawl on these, so the factorisation soon takes over. That leaves some slope, which
// the ridge has to take up.
func TestCoordinatesHandOverAtOnceWhereTheyCrawl(t *testing.T) {
	const m, n = 300, 250
	for seed := range 6 {
		d := seeded(seed)
		a, y := d.matrix(m, n), d.vector(m)
		for j := 1; j < n; j++ {
			a.SetCol(j, floats.AddScaledTo(make([]float64, m), mat.Col(nil, j-1, a), 0.1, mat.Col(nil, j, a)))
		}
		identity := terms.Differences(n, 0)
		ridge := []terms.Term{terms.Quadratic(identity), terms.Rows(identity, terms.Squared(nil))}[seed%2].Times(0.01)
		for calls, f := range map[int]*terms.Function{2: terms.Sum(n, terms.Rows(a, terms.Squared(y))), 4: terms.Sum(n, terms.Rows(a, terms.Absolute(y)), ridge)} {
			assert.LessOrEqual(t, requireTermsConverged(t, f, make([]float64, n), &csgm.Method{}).FuncEvaluations, calls, seed)
		}
	}
}

// If its factor filled, this table would be worth thousands of passes, with calls in between.
func TestABandGoesToItsCheapFactor(t *testing.T) {
	const n, reach = 10_000, 10
	var rows, columns []int
	var values []float64
	y := seeded(1).vector(n)
	for i := range n {
		y[i] = y[i]/10 + math.Sin(float64(i)/50)
		for j := max(0, i-reach); j < min(n, i+reach+1); j++ {
			rows, columns, values = append(rows, i), append(columns, j), append(values, math.Exp(-float64((i-j)*(i-j))/20))
		}
	}
	f := terms.Sum(n, terms.Rows(terms.Sparse(n, n, rows, columns, values), terms.Squared(y)), terms.L1(nil).Times(0.05))
	assert.LessOrEqual(t, requireTermsConverged(t, f, make([]float64, n), &csgm.Method{}).FuncEvaluations, 4)
}

// The slopes are the dual solution if they are within their limits, cancel, and give the value.
func requireDualOfAFit(t *testing.T, a *mat.Dense, y []float64, level, value float64, slopes []float64) {
	t.Helper()
	var sums mat.VecDense
	sums.MulVec(a.T(), mat.NewVecDense(len(y), slopes))
	for j, sum := range sums.RawVector().Data {
		require.LessOrEqual(t, math.Abs(sum), 1e-7*floats.Norm(mat.Col(nil, j, a), 1))
	}
	require.GreaterOrEqual(t, floats.Min(slopes), -level)
	require.LessOrEqual(t, floats.Max(slopes), 1-level)
	require.InEpsilon(t, value, -floats.Dot(slopes, y), 1e-7)
}

func TestWorkingRowsSolveTheWholeTable(t *testing.T) {
	for seed := range seeds(10) {
		d := seeded(seed)
		a, _, y := d.realTable(12_000, 6)
		m, x := &csgm.Method{Reuse: csgm.ReuseShape}, make([]float64, 6)
		for _, level := range []float64{0.5, 0.55, 0.99, 0.01} {
			result := requireTermsConverged(t, terms.Sum(6, terms.Rows(a, terms.Quantile(y, level))), x, m)
			requireDualOfAFit(t, a, y, level, result.F, m.Proof().Terms[0].Slopes)
			assert.LessOrEqual(t, result.FuncEvaluations, 5, seed)
			x = result.X
		}
	}
}

// A variable that is left out at first has to be priced in.
func TestWorkingColumnsSolveTheWholeTable(t *testing.T) {
	const m, n = 200, 2400
	d := seeded(1)
	a, y := d.matrix(m, n), d.vector(m)
	for j := range 5 {
		floats.AddScaled(y, 3, mat.Col(nil, 100*j, a))
	}
	method := &csgm.Method{}
	result := requireTermsConverged(t, terms.Sum(n, terms.Rows(a, terms.Absolute(y)), terms.L1(nil).Times(30)), make([]float64, n), method)
	slopes := method.Proof().Terms[0].Slopes
	var sums mat.VecDense
	sums.MulVec(a.T(), mat.NewVecDense(m, slopes))
	assert.LessOrEqual(t, mat.Norm(&sums, math.Inf(1)), 30+1e-6)
	assert.InEpsilon(t, result.F, -floats.Dot(slopes, y), 1e-7)
	assert.Less(t, floats.Count(func(v float64) bool { return v != 0 }, result.X), m)
}

func TestAPathAgreesWithFreshRuns(t *testing.T) {
	d := seeded(1)
	a, units, y := d.realTable(100, 400)
	for _, loss := range []terms.Loss{terms.Squared(y), terms.Hinge(labels(y))} {
		fit, m, x := terms.Rows(a, loss), &csgm.Method{Metric: csgm.Coordinate, Reuse: csgm.ReuseShape}, make([]float64, 400)
		for _, weight := range []float64{30, 10, 3, 20} {
			f := terms.Sum(400, fit, terms.Rows(mat.NewDiagDense(400, units), terms.Squared(nil)).Times(weight))
			result := requireTermsConverged(t, f, x, m)
			assert.InEpsilon(t, requireTermsConverged(t, f, x, &csgm.Method{Metric: csgm.Sparse}).F, result.F, 1e-6)
			x = result.X
		}
	}
}

func TestALongSolutionShowsItsProgress(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a second")
	}
	d := seeded(1)
	f := terms.Sum(700, terms.Rows(d.matrix(2000, 700), terms.Absolute(d.vector(2000))))
	var values []float64
	m := &csgm.Method{Terms: f}
	m.Observe = func(s adapter.Step) { values = append(values, s.F) }
	whole := requireTermsConverged(t, f, make([]float64, 700), m)
	require.Greater(t, len(values), 2)
	assert.Less(t, values[1], values[0])
	assert.Greater(t, values[1], whole.F)

	cut, err := optimize.Minimize(f.Problem(), make([]float64, 700), &optimize.Settings{FuncEvaluations: 2}, m)
	require.NoError(t, err)
	assert.Equal(t, values[1], cut.F)
}
