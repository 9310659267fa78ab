package csgm_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func TestAResumedRunNamesTheCallsOfBoth(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		p := seeded(1).fit(80, 8)
		cold := requireConverged(t, p, m)
		var calls transcript
		m = &csgm.Method{Metric: m.Metric, Reuse: csgm.ReuseCuts}
		m.Observe, m.MaxCalls = calls.observe, cold.FuncEvaluations-12
		first, err := solve(p, m)
		require.NoError(t, err)
		p.Start, m.MaxCalls = first.X, 0
		second := requireConverged(t, p, m)
		assert.Less(t, second.FuncEvaluations, cold.FuncEvaluations*2/3)

		proof := m.Proof()
		slope, e := calls.rebuild(t, proof, second.X)
		assert.LessOrEqual(t, e+proof.Radius*floats.Norm(slope, 2), proof.Gap+1e-12*proof.F)
		assert.LessOrEqual(t, proof.Calls[0], first.FuncEvaluations)
	})
}

// So many runs would leave a metric that each added to singular.
func TestALongChainOfBranches(t *testing.T) {
	for reuse, share := range map[csgm.Reuse]float64{csgm.ReuseCuts: 0.85, csgm.ReuseShape: 1} {
		d := seeded(2)
		p, m := d.fit(60, 8), &csgm.Method{Reuse: reuse}
		best, warm, cold := requireConverged(t, p, m).X, 0, 0
		for range 300 {
			p.Upper = slices.Repeat([]float64{math.Inf(1)}, 8)
			i := d.IntN(8)
			p.Upper[i] = best[i] - 0.1*d.Float64()
			want, err := solve(p, &csgm.Method{})
			require.NoError(t, err)
			p.Optimum = want.F
			got := requireConverged(t, p, m)
			p.Start, warm, cold = got.X, warm+got.FuncEvaluations, cold+want.FuncEvaluations
		}
		assert.Less(t, float64(warm), share*float64(cold), reuse)
	}
}

func TestCutsOfAChangedFunctionAreDropped(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		for _, store := range []int{0, 3} {
			m.Reuse, m.Store = csgm.ReuseCuts, store
			start := make([]float64, 6)
			for seed := range 12 {
				p := seeded(seed).fit(40, 6)
				p.Start = start
				start = requireConverged(t, p, m).X
			}
		}
	})
}

// The cuts of the first run pass above the second function.
func TestAProofRestsOnNoRefutedCut(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		m.Reuse = csgm.ReuseCuts
		first := requireConverged(t, problems.Problem{Oracle: absolute(1, 1, 2, 3), Start: make([]float64, 3)}, m)
		requireConverged(t, problems.Problem{Oracle: func(grad, x []float64) float64 {
			return absolute(2, 1, 2, 3)(grad, x) - 10
		}, Start: first.X, Optimum: -10}, m)
		proof := m.Proof()
		assert.Greater(t, proof.Calls[0], first.FuncEvaluations)
		assert.Zero(t, proof.Contradiction, "the new function is convex and exact")
	})
}

func TestWhatStartsAfresh(t *testing.T) {
	small, large := seeded(1).fit(30, 3), seeded(2).fit(40, 5)
	want := requireConverged(t, large, &csgm.Method{})
	for _, reuse := range []csgm.Reuse{csgm.ReuseNothing, csgm.ReuseShape, csgm.ReuseCuts} {
		m := &csgm.Method{Reuse: reuse}
		requireConverged(t, small, m)
		assert.Equal(t, want.Location, requireConverged(t, large, m).Location, "another size")
		twin := *m
		assert.Equal(t, want.FuncEvaluations, requireConverged(t, large, &twin).FuncEvaluations, "a copy")
		assert.Equal(t, reuse == csgm.ReuseNothing, requireConverged(t, large, m).FuncEvaluations == want.FuncEvaluations, reuse)
	}
}

func TestDeclaredErrors(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		for seed := range 12 {
			d := seeded(seed)
			p := d.fit(60, 7)
			exact := p.Oracle
			m.OracleError = p.Optimum * []float64{1e-2, 1e-3, 1e-5}[seed%3]
			p.Oracle = func(grad, x []float64) float64 { return exact(grad, x) + m.OracleError*(2*d.Float64()-1) }
			result, err := solve(p, m)
			require.NoError(t, err)
			assert.False(t, result.Status.Early(), "seed %d: %v", seed, result.Status)
			gap := exact(make([]float64, 7), result.X) - p.Optimum
			assert.True(t, gap <= m.Proof().Gap && m.Proof().Gap <= 4*m.OracleError, "seed %d: %v and %v", seed, gap, m.Proof().Gap)
		}
	})
}

func TestAStalledRunSaysWhatToDeclare(t *testing.T) {
	d, m := seeded(1), &csgm.Method{}
	p := d.fit(60, 7)
	requireConverged(t, p, m)
	assert.Zero(t, m.Proof().Contradiction)

	exact := p.Oracle
	p.Oracle = func(grad, x []float64) float64 { return exact(grad, x) + 0.01*(2*d.Float64()-1) }
	result, err := solve(p, m)
	require.NoError(t, err)
	assert.Equal(t, adapter.Stalled, result.Status)
	assert.InDelta(t, 0.015, m.Proof().Contradiction, 0.005)

	m.OracleError = m.Proof().Contradiction
	result, err = solve(p, m)
	require.NoError(t, err)
	assert.False(t, result.Status.Early())
}
