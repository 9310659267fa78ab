package csgm_test

// These tests are of functions that are level, or fall for ever, in some direction.

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// In floating point 0.1 + 0.2 − 0.3 is not 0, and the values do not follow that slope.
func TestASlopeThatIsOnlyRoundingIsLevel(t *testing.T) {
	a, b, c := 0.1, 0.2, 0.3
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		for _, level := range []float64{0, 1, 1000} {
			for _, kink := range []float64{0, 1} {
				oracle := func(grad, x []float64) float64 {
					grad[0] = a + b - c
					return level + a*x[0] + b*x[0] - c*x[0] + absolute(2, kink)(grad[1:], x[1:])
				}
				result := requireConverged(t, problems.Problem{Oracle: oracle, Start: make([]float64, 2), Optimum: level}, m)
				assert.InDelta(t, level, result.F, 1e-10*(1+level))
				assert.Less(t, result.FuncEvaluations, 30)
			}
		}
	})
}

func TestAFaintSlopeThatTheValuesFollowIsNotLevel(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		oracle := func(grad, x []float64) float64 { return 1 + absolute(1e16, 5e-17)(grad, x) }
		requireConverged(t, problems.Problem{Oracle: oracle, Start: []float64{0}, Optimum: 1}, m)
	})
}

// Each of the first 3000 calls finds another piece that ties, and gains only rounding.
func TestAPlateauDoesNotUseUpAShortConverger(t *testing.T) {
	largest := func(grad, x []float64) float64 {
		i := floats.MaxIdx(x)
		if j := floats.MinIdx(x); -x[j] > x[i] {
			i = j
		}
		clear(grad)
		grad[i] = math.Copysign(1, x[i])
		return math.Abs(x[i])
	}
	if testing.Short() {
		t.Skip("it takes a second")
	}
	settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-10, Iterations: 20}}
	result, err := optimize.Minimize(adapter.Problem(largest), ones(3000), settings, &csgm.Method{})
	require.NoError(t, err)
	assert.Less(t, result.F, 1e-6)
}

// No ray within the paraboloid lowers the cost, which leaves out x₀.
func TestAFallAlongACurveIsUnbounded(t *testing.T) {
	for _, n := range []int{2, 12, 40} {
		cost := append([]float64{0}, seeded(n).vector(n-1)...)
		above := csgm.Convex(func(grad, x []float64) float64 {
			copy(grad, x)
			grad[0] = -1
			return floats.Dot(x[1:], x[1:])/2 - x[0]
		})
		result, err := solve(problems.Problem{Oracle: linear(cost), Start: make([]float64, n)}, &csgm.Method{Constraints: []csgm.Constraint{above}})
		require.ErrorIs(t, err, adapter.ErrUnbounded)
		assert.Less(t, result.FuncEvaluations, 30)
	}
}

// The constraint cancels the context in the search for a start, or else in the first step.
func TestWithContextEndsLongWork(t *testing.T) {
	const n = 200
	weights := seeded(1).vector(n)
	for i, w := range weights {
		weights[i] = math.Exp(3 * w)
	}
	for _, outside := range []float64{0, 1} {
		ctx, cancel := context.WithCancel(t.Context())
		start, late := floats.ScaleTo(make([]float64, n), outside, ones(n)), 0
		m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Convex(func(grad, x []float64) float64 {
			if floats.Count(func(v float64) bool { return v != outside }, x) > 1 {
				cancel()
				late++
			}
			return floats.Dot(floats.MulTo(grad, weights, x), x)/2 - 1e-3
		})}}
		result, err := optimize.Minimize(adapter.WithContext(ctx, adapter.Problem(linear(ones(n)))), start, nil, m)
		require.ErrorIs(t, err, context.Canceled)
		assert.Equal(t, 1-int(outside), result.FuncEvaluations)
		assert.Less(t, late, 5)
		cancel()
	}
}
