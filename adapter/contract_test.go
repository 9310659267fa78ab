package adapter_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// These tests swap our methods into code that has its own Settings and Grad.

func TestFillersAreNotConvergence(t *testing.T) {
	largest := func(grad, x []float64) float64 {
		clear(grad)
		at := 0
		for i, v := range x {
			if math.Abs(v) > math.Abs(x[at]) {
				at = i
			}
		}
		grad[at] = math.Copysign(1, x[at])
		return math.Abs(x[at])
	}
	for n, iterations := range map[int]int{3000: 20, 60: 5} {
		settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Iterations: iterations}, FuncEvaluations: 3 * n / 2}
		result, err := optimize.Minimize(adapter.Problem(largest), slices.Repeat([]float64{1}, n), settings, &csgm.Method{})
		require.NoError(t, err)
		assert.Less(t, result.F, 1.0, "n = %d: %v", n, result.Status)
	}
	r := tape{fault: func(_ int, grad []float64, f float64) float64 {
		floats.Scale(-1, grad)
		return f
	}}
	_, err := r.run(&optimize.Settings{Converger: &optimize.FunctionConverge{Iterations: 10}}, &csgm.Method{})
	require.ErrorIs(t, err, adapter.ErrSubgradient)
}

// However slow the machine, the fourth call ends after the limit.
func TestRuntimeEndsAPlateauOfSlowCalls(t *testing.T) {
	r := tape{fault: func(_ int, _ []float64, f float64) float64 {
		time.Sleep(25 * time.Millisecond)
		return f
	}}
	result, err := r.run(&optimize.Settings{Runtime: 100 * time.Millisecond}, &scripted{})
	require.NoError(t, err)
	assert.Equal(t, optimize.RuntimeLimit, result.Status)
	assert.LessOrEqual(t, result.FuncEvaluations, 8)
}

func TestGradIsNotAskedOutsideTheDomain(t *testing.T) {
	for _, m := range benchmarks.Methods() {
		if !m.Bounded {
			continue
		}
		outside := 0
		p := optimize.Problem{
			Func: func(x []float64) float64 {
				if x[0] <= 0 {
					outside++
				}
				return 50*x[0] - math.Log(x[0])
			},
			Grad: func(grad, x []float64) {
				assert.Positive(t, x[0], m.Name)
				grad[0] = 50 - 1/x[0]
			},
		}
		result, _ := optimize.Minimize(p, []float64{0.3}, &optimize.Settings{FuncEvaluations: 200}, m.New(adapter.Options{})) // Some stall.
		assert.Positive(t, outside, m.Name)
		assert.Less(t, result.GradEvaluations, result.FuncEvaluations, m.Name)
		assert.NoError(t, adapter.CheckSubgradient(p, []float64{0.3}, nil, nil))
	}
}

func TestASecondRunSeesNewData(t *testing.T) {
	centre, x := 0.0, []float64{0}
	p := adapter.Problem(func(grad, x []float64) float64 {
		grad[0] = math.Copysign(1, x[0]-centre)
		return math.Abs(x[0] - centre)
	})
	p.Grad([]float64{0}, x)
	centre = 5
	result, err := optimize.Minimize(p, x, nil, &csgm.Method{})
	require.NoError(t, err)
	assert.InDelta(t, 5, result.X[0], 1e-6)
}

// A limit on Func comes before Grad is asked, unless the two share a call.
func TestALimitLeavesTheTrueSubgradientOrNone(t *testing.T) {
	shor, without := problems.Shor(), map[bool]int{}
	for limit := 2; limit < 30; limit++ {
		for _, wrapped := range []bool{false, true} {
			p := adapter.Problem(shor.Oracle)
			if inner := p.Grad; wrapped {
				p.Grad = func(grad, x []float64) { inner(grad, x) }
			}
			result, err := optimize.Minimize(p, shor.Start, &optimize.Settings{FuncEvaluations: limit}, &csgm.Method{})
			require.NoError(t, err)
			grad := make([]float64, 5)
			if assert.Equal(t, shor.Oracle(grad, result.X), result.F); result.Gradient == nil {
				without[wrapped]++
			} else {
				assert.Equal(t, grad, result.Gradient)
			}
		}
	}
	assert.Zero(t, without[false])
	assert.Positive(t, without[true])
}
