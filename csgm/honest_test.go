package csgm_test

// These tests are about statuses that can be believed, on oracles that strain them.

import (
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

func TestPenaltiesOfAnyWeight(t *testing.T) {
	for seed := range 6 {
		for _, weight := range []float64{10, 1e4, 1e7, 1e10, 1e14} {
			d := seeded(seed)
			for _, p := range []problems.Problem{d.program(12, 12, false).penalised(weight), d.program(15, 6, true).penalised(weight)} {
				result, err := solve(p, &csgm.Method{})
				require.NoError(t, err, "seed %d, weight %v", seed, weight)
				if weight <= 1e7 {
					assert.False(t, result.Status.Early(), "seed %d, weight %v: %v", seed, weight, result.Status)
				}
				assert.True(t, result.Status.Early() || p.Gap(result.F) <= 1e-6, "seed %d, weight %v: a false claim", seed, weight)
			}
		}
	}
}

// The sizes leave every remainder of the kernels' blocks, and f ignores a variable.
func TestBallAsAPenaltyAtEverySize(t *testing.T) {
	for n := 2; n <= 9; n++ {
		cost := append(seeded(n).vector(n-1), 0)
		requireSolved(t, problems.Problem{Name: "ball", Start: seeded(-n).vector(n), Optimum: -floats.Norm(cost, 2), Oracle: func(grad, x []float64) float64 {
			require.False(t, math.IsNaN(0*floats.Sum(x)))
			f, inside := floats.Dot(cost, x), x[:n-1]
			if copy(grad, cost); floats.Dot(inside, inside) > 1 {
				f += 500 * (floats.Dot(inside, inside) - 1)
				floats.AddScaled(grad[:n-1], 1000, inside)
			}
			return f
		}})
	}
}

func TestCorrectOraclesAreNotBlamed(t *testing.T) {
	for seed := range 10 {
		d := seeded(seed)
		var clock [][]float64
		for k := range 30 {
			clock = append(clock, []float64{1.6e9 + 90*float64(k), 1})
		}
		for _, c := range []struct {
			problems.Problem
			within  float64
			inexact bool
		}{
			{Problem: fit[float64](d, clock, []float64{2e-3, 7 - 3.2e6}), within: 1e-6},
			{Problem: fit[float32](d, d.table(800, 8), d.vector(8)), within: 1e-5},
			{Problem: d.blocks(2e-3, true), within: 5e-4, inexact: true},
			{Problem: d.blocks(2e-3, false), within: 5e-4, inexact: true},
		} {
			var cuts adapter.Cuts
			result, err := optimize.Minimize(adapter.Problem(c.Oracle), c.Start, &optimize.Settings{Recorder: &cuts}, &csgm.Method{})
			require.NoError(t, err, "seed %d, %+v", seed, c)
			assert.InDelta(t, 0, c.Gap(result.F), c.within, "seed %d", seed)
			cert, err := cuts.Certify(1, nil, nil)
			require.NoError(t, err, "seed %d, %+v", seed, c)
			assert.Less(t, cert.Gap, 0.1*cert.F)
			for _, x := range [][]float64{c.Start, result.X} {
				assert.True(t, c.inexact || adapter.CheckSubgradient(adapter.Problem(c.Oracle), x, nil, nil) == nil, "seed %d, %+v", seed, c)
			}
		}
	}
}

func TestSlightNoiseCostsFewCalls(t *testing.T) {
	for seed := range 5 {
		d := seeded(seed)
		p := d.fit(90, 10)
		clean, err := solve(p, &csgm.Method{})
		require.NoError(t, err)
		exact := p.Oracle
		p.Oracle = func(grad, x []float64) float64 { return exact(grad, x) * (1 + 1e-12*d.NormFloat64()) }
		result, err := solve(p, &csgm.Method{})
		require.NoError(t, err)
		assert.Equal(t, optimize.MethodConverge, result.Status)
		assert.InDelta(t, 0, p.Gap(result.F), 1e-8)
		assert.Less(t, result.FuncEvaluations, 2*clean.FuncEvaluations)
	}
}

func TestOneWrongSignIsNotConverged(t *testing.T) {
	for _, start := range [][]float64{{1, 1}, {2, 1}, {1, 2}, {-3, 3}} {
		for _, shift := range []float64{0, 1e6} {
			eachMetric(t, func(t *testing.T, m *csgm.Method) {
				result, err := solve(problems.Problem{Start: start, Oracle: func(grad, x []float64) float64 {
					if clear(grad); math.Abs(x[0]) >= math.Abs(x[1]) {
						grad[0] = -math.Copysign(1, x[0])
					} else {
						grad[1] = math.Copysign(1, x[1])
					}
					return shift + max(math.Abs(x[0]), math.Abs(x[1]))
				}}, m)
				assert.True(t, err != nil || result.Status.Early() || result.F-shift < 1e-6*max(1, shift), "%v: %v at %v", start, result.Status, result.F)
			})
		}
	}
}

func TestAWallOfInfinityIsNotAMinimum(t *testing.T) {
	inner := absolute(2, 1, 2, 3)
	result, err := solve(problems.Problem{Start: make([]float64, 3), Oracle: func(grad, x []float64) float64 {
		if f := inner(grad, x); floats.Sum(x) <= 1 {
			return f
		}
		return math.Inf(1)
	}}, &csgm.Method{})
	require.NoError(t, err)
	assert.True(t, result.Status.Early() || result.F < 5+1e-6, result.F)
}
