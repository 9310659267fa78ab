package csgm_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// smoothing returns ½‖x − y‖² + λ‖Dx‖₁ for a stencil of differences. The readings y
// are made from a planted minimum and a dual that proves it.
func (d dice) smoothing(n int, stencil []float64, weight float64) problems.Problem {
	const period = 150
	order := len(stencil) - 1
	best, readings := make([]float64, n), make([]float64, n)
	for i := range n - order {
		dual, jump := 0.9*math.Sin(math.Pi*float64(i)/period)+0.001*d.NormFloat64(), 0.0
		if i%period == period/2 {
			dual = math.Copysign(1, dual)
			jump = dual * math.Pow(period, float64(1-order))
		}
		best[i+order] = jump - floats.Dot(stencil[:order], best[i:i+order])
		floats.AddScaled(readings[i:i+order+1], weight*dual, stencil)
	}
	floats.Add(readings, best)
	oracle := func(grad, x []float64) float64 {
		f := distanceTo(readings)(grad, x)
		for i := range n - order {
			difference := floats.Dot(stencil, x[i:i+order+1])
			f += weight * math.Abs(difference)
			floats.AddScaled(grad[i:i+order+1], math.Copysign(weight, difference), stencil)
		}
		return f
	}
	return problems.Problem{Start: readings, Oracle: oracle, Optimum: oracle(make([]float64, n), best)}
}

func TestDifferencesOfNeighbours(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a second or two")
	}
	for _, p := range []problems.Problem{seeded(1).smoothing(3000, []float64{-1, 1}, 20), seeded(1).smoothing(3000, []float64{1, -2, 1}, 20)} {
		settings := &optimize.Settings{FuncEvaluations: 15_000, Converger: adapter.Target(p.Optimum + 1e-3*(1+p.Optimum))}
		result, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, settings, &csgm.Method{})
		require.NoError(t, err)
		t.Log(result.FuncEvaluations, "calls to 1e-3")
		assert.Equal(t, optimize.FunctionThreshold, result.Status)
	}
}

func TestAMaximumOfThousandsOfPieces(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a few seconds")
	}
	result := requireConverged(t, problems.Scalable(2000)[0], &csgm.Method{Metric: csgm.Diagonal})
	t.Log(result.FuncEvaluations, "calls")
	assert.Less(t, result.FuncEvaluations, 40_000)
}

// At this size the store keeps no points, between which convexity could be tested.
func TestAHugeFunctionThatIsNotConvex(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a second or two")
	}
	const n = 40_000
	result, err := solve(problems.Problem{Start: slices.Repeat([]float64{-1.2}, n), Oracle: func(grad, x []float64) (f float64) {
		for i := 0; i < n; i += 2 {
			f += functions.ExtendedRosenbrock{}.Func(x[i : i+2])
			functions.ExtendedRosenbrock{}.Grad(grad[i:i+2], x[i:i+2])
		}
		return f
	}}, &csgm.Method{Options: adapter.Options{MaxCalls: 200}})
	require.NoError(t, err)
	assert.True(t, result.Status.Early() || result.F < 1e-3, "%v at %v", result.Status, result.F)
}
