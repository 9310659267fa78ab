package csgm_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// transcript is every call of a run.
type transcript []adapter.Point

func (calls *transcript) observe(s adapter.Step) {
	*calls = append(*calls, adapter.Point{X: slices.Clone(s.X), F: s.F, Grad: slices.Clone(s.Grad)})
}

// rebuild forms the sum of cuts that the documentation of Proof describes.
func (calls transcript) rebuild(t *testing.T, proof csgm.Proof, x []float64) (p []float64, e float64) {
	t.Helper()
	require.InDelta(t, 1, floats.Sum(proof.Weights), 1e-12)
	require.True(t, slices.IsSorted(proof.Calls))
	p = make([]float64, len(x))
	for k, call := range proof.Calls {
		y, w := calls[call-1], proof.Weights[k]
		require.Positive(t, w)
		e += w * (proof.F - y.F - floats.Dot(y.Grad, floats.SubTo(make([]float64, len(x)), x, y.X)))
		floats.AddScaled(p, w, y.Grad)
	}
	return p, e
}

// lowest returns the least of p·(z − x) within the radius and the box, by bisection
// on how far z follows −p.
func lowest(p, x []float64, radius float64, box adapter.Box) float64 {
	d, lo, hi := make([]float64, len(x)), -200.0, 200.0
	offset := func(time float64) []float64 {
		box.Clip(floats.AddScaledTo(d, x, -math.Exp(time), p))
		return floats.SubTo(d, d, x)
	}
	for range 80 {
		if middle := (lo + hi) / 2; floats.Norm(offset(middle), 2) > radius {
			hi = middle
		} else {
			lo = middle
		}
	}
	return floats.Dot(p, offset(lo))
}

func TestProofsRebuildAndNeverBoundTooHigh(t *testing.T) {
	converged, merged := 0, 0
	for seed := range 400 {
		d := seeded(seed)
		n := 1 + d.IntN(8)
		p := []problems.Problem{d.fit(6*n, n), d.program(n, n, false).penalised(1e3), d.program(n, 1+n/2, true).penalised(50)}[seed%3]
		m := &csgm.Method{Store: []int{0, 2, 3, 7}[d.IntN(4)], Tolerance: []float64{0, 1e-3, 1e-8}[d.IntN(3)]}
		if m.Metric = []csgm.Metric{csgm.Dense, csgm.Diagonal}[d.IntN(2)]; d.IntN(3) == 0 {
			m.Lower, m.Upper = d.vector(n), slices.Repeat([]float64{5}, n)
		}
		var calls transcript
		m.Observe = calls.observe
		settings := &optimize.Settings{FuncEvaluations: d.IntN(2) * (1 + d.IntN(40))}
		result, err := optimize.Minimize(adapter.Problem(p.Oracle), d.vector(n), settings, m)
		require.NoError(t, err, seed)
		proof, size := m.Proof(), max(1, math.Abs(result.F))
		require.Equal(t, result.F, proof.F, seed)
		require.Equal(t, proof, m.Proof(), seed)
		if result.Status == optimize.MethodConverge {
			converged++
			require.LessOrEqual(t, proof.Gap, max(m.Tolerance, 1e-6*(1-math.Ceil(m.Tolerance)))*size, seed)
		}
		if len(calls) == 1 && math.IsInf(proof.Gap, 1) {
			continue
		}
		if m.Store > 0 && len(proof.Calls) > m.Store {
			merged++
		}
		box := adapter.Box{Lower: m.Lower, Upper: m.Upper}
		slope, e := calls.rebuild(t, proof, result.X)
		require.LessOrEqual(t, e-lowest(slope, result.X, proof.Radius, box), proof.Gap+1e-12*size, seed)

		best, err := solve(problems.Problem{Oracle: p.Oracle, Start: p.Start, Lower: m.Lower, Upper: m.Upper}, &csgm.Method{})
		require.NoError(t, err)
		if floats.Distance(best.X, result.X, 2) <= proof.Radius {
			require.LessOrEqual(t, proof.F-proof.Gap, best.F, seed)
		}
	}
	assert.Greater(t, converged, 100)
	assert.Greater(t, merged, 30)
}

func TestEveryStoreEndsOnAProof(t *testing.T) {
	for _, store := range []int{2, 3, 5, 10, 1 << 30} {
		for _, p := range problems.Classic()[:10] {
			m := &csgm.Method{Store: store}
			result, err := solve(p, m)
			require.NoError(t, err)
			assert.False(t, result.Status.Early(), "%s, Store %d: %v", p.Name, store, result.Status)
			assert.LessOrEqual(t, m.Proof().Gap, 1e-6*max(1, math.Abs(result.F)), p.Name)
			assert.Less(t, p.Gap(result.F), 1e-6, p.Name)
		}
	}
}

func TestToleranceIsKeptToTheLetter(t *testing.T) {
	p, before := named(t, "maxquad"), 0
	for _, tolerance := range []float64{1e-2, 1e-6, 1e-11} {
		m := &csgm.Method{Tolerance: tolerance}
		result, err := solve(p, m)
		require.NoError(t, err)
		assert.Equal(t, optimize.MethodConverge, result.Status)
		assert.LessOrEqual(t, m.Proof().Gap, tolerance)
		assert.Greater(t, result.FuncEvaluations, before)
		before = result.FuncEvaluations
	}
	result, err := solve(p, &csgm.Method{Tolerance: 1e-18})
	require.NoError(t, err)
	assert.Equal(t, adapter.Stalled, result.Status)
}

func TestNothingIsProvedWithoutAStore(t *testing.T) {
	m := csgm.Paper()
	assert.True(t, math.IsInf(m.Proof().Gap, 1))
	m.MaxCalls = 50
	result, err := solve(problems.Shor(), m)
	require.NoError(t, err)
	assert.Equal(t, csgm.Proof{F: result.F, Gap: math.Inf(1)}, m.Proof())
}
