package interior

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/memory"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

func always() bool { return true }

func solve(t *testing.T, p *Problem, n int, groups ...kkt.Group) *Solver {
	t.Helper()
	s := New(kkt.Lay(n, nil, groups, kkt.Budget{Memory: &memory.Budget{Share: 1, Most: 1e9}}, always), always)
	s.SetMetric(p.Metric)
	s.Load(p)
	s.Start(100, 1)
	s.SetT(1e12)
	for s.Gap > 1e-9 {
		require.True(t, s.Step(0))
		require.Less(t, s.Factorisations, 20)
	}
	return s
}

// The least of 2|d₀ − 1| + ½(d₁ − 3)² with d₀ + d₁ = 3 and d₂ ≥ 1, at a cost of 1, is at
// (1, 2, 1). The equation's multiplier is 1, and the slope at the kink −1.
func TestKinksAgainstArithmeticOnPaper(t *testing.T) {
	inf := math.Inf(1)
	equation := matrix.FromEntries(1, 3, []int{0, 0}, []int{0, 1}, []float64{1, 1})
	p := &Problem{Metric: []float64{1, 1, 1}, Objective: Part{Cost: []float64{0, 0, 1}, Kinks: []Kink{
		{sum.Kink{At: 1, Lower: -2, Upper: 2}, 0},
		{sum.Kink{At: 1, Lower: -inf}, 2},
		{sum.Kink{At: 3, Lower: -inf, Upper: inf, Softness: 1}, 3},
		{sum.Kink{At: 3, Lower: -inf, Upper: inf}, 4},
	}}}
	s := solve(t, p, 3, kkt.Group{A: matrix.NewDense(1, 1, 1, []float64{1}), Columns: []int32{1}}, kkt.Group{A: equation, Hard: true})
	y := s.Objective()
	assert.InDeltaSlice(t, []float64{1, 2, 1}, s.Z[:3], 1e-8)
	assert.InDeltaSlice(t, []float64{-1, -1, -1, 1}, []float64{y.Kink(0), y.Kink(1), y.Kink(2), y.Kink(3)}, 1e-8)
	assert.InDelta(t, 1.5-6.5, s.Value, 1e-8)

	var faces []Face
	for face := range s.Faces() {
		faces = append(faces, face)
	}
	require.Len(t, faces, 1)
	assert.True(t, faces[0].Optimal)
	assert.Equal(t, []float64{1, 1}, []float64{faces[0].D[0], faces[0].D[2]})
	assert.InDelta(t, 2, faces[0].D[1], 1e-9)
}

// The least of ‖d − (3, 4)‖ + 0.6d₀ + 2|d₁| is at 0, where the norm's slope is −(0.6, 0.8).
func TestANormAgainstArithmeticOnPaper(t *testing.T) {
	p := &Problem{Metric: []float64{1, 1}, Objective: Part{
		Cost: []float64{0.6, 0}, Kinks: []Kink{{sum.Kink{Lower: -2, Upper: 2}, 1}}, Norms: []Norm{{Row: 3, Count: 2, Axis: 2, Weight: 1}}, Places: []float64{3, 4},
	}}
	s := solve(t, p, 3, kkt.Group{A: matrix.Identity(2), Runs: []int{0, 2}, Auxiliary: 2})
	slopes := make([]float64, 2)
	s.Objective().Norm(slopes, 0)
	assert.InDelta(t, 0, s.Z[0], 1e-4)
	assert.InDeltaSlice(t, []float64{-0.6, -0.8}, slopes, 1e-8)
}

// From a very wide start d goes far out and comes back. The products must not keep that rounding.
func TestProductsDoNotDrift(t *testing.T) {
	rows := matrix.NewDense(2, 2, 2, []float64{0.7, 0.3, 0.1, -0.9})
	p := &Problem{Metric: []float64{1, 1}, Objective: Part{Cost: []float64{1, 0.1}, Kinks: []Kink{
		{sum.Kink{At: 1, Lower: math.Inf(-1)}, 2}, {sum.Kink{At: 1, Lower: math.Inf(-1)}, 3},
	}}}
	s := New(kkt.Lay(2, nil, []kkt.Group{{A: rows, Hard: true}}, kkt.Budget{Memory: &memory.Budget{Share: 1, Most: 1e9}}, always), always)
	s.SetMetric(p.Metric)
	s.Load(p)
	for s.Start(1e24, 1e12); s.Gap > 1e-9; {
		require.True(t, s.Step(0))
		require.Less(t, s.Factorisations, 100)
	}
	products := make([]float64, 2)
	rows.Mul(products, s.Z)
	assert.InDeltaSlice(t, []float64{1, 1}, products, 1e-8)
}
