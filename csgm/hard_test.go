package csgm_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func barrier(outside float64) adapter.Oracle {
	return func(grad, x []float64) float64 {
		if x[0] <= 0 {
			grad[0] = outside
			return outside
		}
		grad[0] = math.Copysign(1, x[0]-1) - 1/x[0]
		return math.Abs(x[0]-1) - math.Log(x[0])
	}
}

func TestCasesThatBreakOtherOptimisers(t *testing.T) {
	norm := func(grad, x []float64) float64 {
		f := floats.Norm(x, 2)
		floats.ScaleTo(grad, 1/f, x)
		return f
	}
	for _, p := range []problems.Problem{
		{Name: "|x|", Oracle: absolute(0, 1), Start: []float64{1.1}},
		{Name: "|x| + 10|y|", Oracle: absolute(0, 1, 10), Start: []float64{1.1, 0.7}},
		{Name: "equal subgradients in a row", Oracle: absolute(1000, 1), Start: []float64{0}},
		{Name: "a NaN subgradient at the minimum", Oracle: norm, Start: slices.Repeat([]float64{1}, 10)},
		{Name: "a far start", Oracle: absolute(3, 1), Start: []float64{1e17}},
		{Name: "NaN outside the domain", Oracle: barrier(math.NaN()), Start: []float64{7}},
		{Name: "+Inf outside the domain", Oracle: barrier(math.Inf(1)), Start: []float64{7}},
	} {
		t.Run(p.Name, func(t *testing.T) {
			eachMetric(t, func(t *testing.T, m *csgm.Method) {
				result, err := solve(p, m)
				require.NoError(t, err)
				assert.False(t, result.Status.Early(), result.Status)
				assert.InDelta(t, 0, result.F, 1e-6)
			})
		})
	}
}

func TestStationaryStart(t *testing.T) {
	square := func(grad, x []float64) float64 {
		grad[0] = 2 * x[0]
		return x[0] * x[0]
	}
	result, err := solve(problems.Problem{Oracle: square, Start: []float64{0}}, &csgm.Method{})
	require.NoError(t, err)
	assert.Equal(t, optimize.GradientThreshold, result.Status)
	assert.LessOrEqual(t, result.FuncEvaluations, 2)
}

func TestStopsByItselfWhenTheOptimumIsZero(t *testing.T) {
	p := named(t, "maxq")
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		result, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, &optimize.Settings{Converger: optimize.NeverTerminate{}}, m)
		require.NoError(t, err)
		assert.Less(t, result.F, 1e-6)
		assert.Less(t, result.FuncEvaluations, 10000)
	})
}

func TestUnboundedFunction(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		_, err := solve(problems.Problem{Start: []float64{0}, Oracle: func(grad, x []float64) float64 {
			assert.Less(t, math.Abs(x[0]), math.Inf(1))
			grad[0] = 1
			return x[0]
		}}, m)
		require.ErrorIs(t, err, adapter.ErrUnbounded)
	})
}

func TestWrongSubgradientIsNeverConverged(t *testing.T) {
	for name, spoil := range map[string]func(grad []float64){
		"negated":        func(grad []float64) { floats.Scale(-1, grad) },
		"doubled":        func(grad []float64) { floats.Scale(2, grad) },
		"one entry lost": func(grad []float64) { grad[2] = 0 },
		"swapped":        func(grad []float64) { grad[0], grad[1] = grad[1], grad[0] },
		"one piece": func(grad []float64) {
			if grad[1] < -10 { // The fourth of Shor's ten, which is active at the minimum.
				grad[1] = 0
			}
		},
		"zero": func(grad []float64) { clear(grad) },
	} {
		t.Run(name, func(t *testing.T) {
			eachMetric(t, func(t *testing.T, m *csgm.Method) {
				p, sound := problems.Shor(), problems.Shor().Oracle
				p.Oracle = func(grad, x []float64) float64 {
					defer spoil(grad)
					return sound(grad, x)
				}
				result, err := solve(p, m)
				require.ErrorIs(t, err, adapter.ErrSubgradient)
				assert.Equal(t, optimize.Failure, result.Status)
			})
		})
	}
}

func TestFiniteDifferencesRun(t *testing.T) {
	for _, p := range problems.Classic()[:10] {
		value := func(x []float64) float64 { return p.Oracle(make([]float64, len(x)), x) }
		problem := optimize.Problem{Func: value, Grad: func(grad, x []float64) { fd.Gradient(grad, value, x, nil) }}
		result, err := optimize.Minimize(problem, p.Start, nil, &csgm.Method{})
		require.NoError(t, err, p.Name)
		assert.Less(t, p.Gap(result.F), 1e-4, p.Name)
	}
}

func TestBadFieldsAreNamed(t *testing.T) {
	constant := func(v float64) func(int) float64 { return func(int) float64 { return v } }
	for want, m := range map[string]*csgm.Method{
		"Theta = 1 ":                {Sequences: &csgm.Sequences{Theta: 1}},
		"Theta = NaN":               {Sequences: &csgm.Sequences{Theta: math.NaN()}},
		"Alpha(0) = 2":              {Sequences: &csgm.Sequences{Alpha: constant(2)}},
		"Beta(0) = 0":               {Sequences: &csgm.Sequences{Beta: constant(0)}},
		"Mu(f0) = 79":               {Sequences: &csgm.Sequences{Mu: func(f0 float64) float64 { return f0 - 1 }}},
		"Tolerance = -1":            {Tolerance: -1},
		"Tolerance = NaN":           {Tolerance: math.NaN()},
		"OracleError = -1":          {OracleError: -1},
		"Reuse = 3":                 {Reuse: 3},
		"OracleError = 1 must be 0": {OracleError: 1, Sequences: &csgm.Sequences{}},
		"Reuse = ReuseCuts must":    {Reuse: csgm.ReuseCuts, Sequences: &csgm.Sequences{}},
		"Constraints has length 1":  {Constraints: make([]csgm.Constraint, 1), Sequences: &csgm.Sequences{}},
		"Store = 1":                 {Store: 1},
		"Store = 5 must be 0":       {Store: 5, Sequences: &csgm.Sequences{}},
		"Tolerance = 0.1 must be 0": {Tolerance: 0.1, Sequences: &csgm.Sequences{}},
		"Metric = 7":                {Metric: 7},
		"Metric = Dense must ":      {Metric: csgm.Dense, Sequences: &csgm.Sequences{}},
	} {
		result, err := solve(problems.Shor(), m)
		require.ErrorIs(t, err, adapter.ErrSetting, want)
		require.ErrorContains(t, err, want)
		assert.LessOrEqual(t, result.FuncEvaluations, 2)
	}
	_, err := solve(problems.Scalable(200_000)[0], &csgm.Method{Metric: csgm.Dense})
	require.ErrorContains(t, err, "Metric = Dense needs 298 GiB of memory for n = 200000")
}

func TestOneValueServesProblemsOfAnySize(t *testing.T) {
	for _, fresh := range []func() *csgm.Method{csgm.Paper, func() *csgm.Method { return &csgm.Method{} }} {
		reused := fresh()
		for _, name := range []string{"shor", "maxquad", "cb2"} {
			got, err := solve(named(t, name), reused)
			want, wantErr := solve(named(t, name), fresh())
			assert.Equal(t, wantErr, err)
			assert.Equal(t, want.Location, got.Location)
			assert.Equal(t, want.FuncEvaluations, got.FuncEvaluations)
		}
	}
}
