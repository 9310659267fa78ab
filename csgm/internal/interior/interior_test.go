package interior

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

func always() bool { return true }

// The least of 2|d₀ − 1| + ½(d₁ − 3)² with d₀ + d₁ = 3 and d₂ ≥ 1, at a cost of 1, is at
// (1, 2, 1). The equation's multiplier is 1, and the slope at the kink −1.
func TestASolutionAgainstArithmeticOnPaper(t *testing.T) {
	inf := math.Inf(1)
	equation := matrix.FromEntries(1, 3, []int{0, 0}, []int{0, 1}, []float64{1, 1})
	p := &Problem{Cost: []float64{0, 0, 1}, Metric: []float64{1, 1, 1}, Kinks: []Kink{
		{sum.Kink{At: 1, Lower: -2, Upper: 2}, 0},
		{sum.Kink{At: 1, Lower: -inf}, 2},
		{sum.Kink{At: 3, Lower: -inf, Upper: inf, Softness: 1}, 3},
		{sum.Kink{At: 3, Lower: -inf, Upper: inf}, 4},
	}}
	s := New(Lay(3, nil, []Group{{A: matrix.NewDense(1, 1, 1, []float64{1}), Columns: []int32{1}}, {A: equation, Hard: true}}, inf, always), always)
	s.SetMetric(p.Metric)
	s.Load(p)
	s.Start(100, 1)
	s.SetT(1e12)
	for s.Gap > 1e-9 {
		require.True(t, s.Step(0))
		require.Less(t, s.Steps, 20)
	}
	assert.InDeltaSlice(t, []float64{1, 2, 1}, s.Z[:3], 1e-8)
	assert.InDeltaSlice(t, []float64{-1, -1, -1, 1}, []float64{s.Y(0), s.Y(1), s.Y(2), s.Y(3)}, 1e-8)
	assert.InDelta(t, 1.5-6.5, s.Value, 1e-8)

	d := make([]float64, 3)
	_, moved := s.Snap(d)
	assert.True(t, moved)
	assert.Equal(t, []float64{1, 1}, []float64{d[0], d[2]})
	assert.InDelta(t, 2, d[1], 1e-12)
}

func TestShortRowsAreFoldedAndLongOnesAreNodes(t *testing.T) {
	lay := func(rows, n int, maxBytes float64) *Layout {
		return Lay(n, nil, []Group{{A: matrix.NewDense(rows, n, 0, make([]float64, n))}}, maxBytes, always)
	}
	assert.Empty(t, lay(100, 10, 1e9).nodes)
	assert.Len(t, lay(10, 100, 1e9).nodes, 10)
	assert.Greater(t, lay(100_000, 100_000, 1e9).Bytes, 1e9, "refused before any graph is made")
}

func TestDenseGramAgreesWithMat(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range [][2]int{{1, 1}, {7, 13}, {9000, 17}, {300, 101}} {
		a, d := mat.NewDense(size[0], size[1], nil), make([]float64, size[0])
		a.Apply(func(i, _ int, _ float64) float64 { d[i] = random.NormFloat64(); return random.NormFloat64() }, a)
		var scaled, want mat.Dense
		scaled.Apply(func(i, _ int, v float64) float64 { return d[i] * v }, a)
		want.Mul(a.T(), &scaled)
		var g denseGram
		require.True(t, g.compute(matrix.NewDense(size[0], size[1], size[1], a.RawMatrix().Data), d, always))
		for i := range size[1] {
			require.InDeltaSlice(t, want.RawRowView(i)[i:], g.row(i), 1e-10)
		}
	}
}
