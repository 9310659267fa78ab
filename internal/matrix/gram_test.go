package matrix

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func TestGramAgreesWithMat(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range [][2]int{{1, 1}, {7, 13}, {9000, 17}, {300, 101}} {
		a, d := mat.NewDense(size[0], size[1], nil), make([]float64, size[0])
		a.Apply(func(i, _ int, _ float64) float64 { d[i] = random.Float64(); return random.NormFloat64() }, a)
		var scaled, want mat.Dense
		scaled.Apply(func(i, _ int, v float64) float64 { return d[i] * v }, a)
		want.Mul(a.T(), &scaled)
		var g Gram
		require.True(t, g.Compute(NewDense(size[0], size[1], size[1], a.RawMatrix().Data), d, func() bool { return true }))
		for i := range size[1] {
			require.InDeltaSlice(t, want.RawRowView(i)[i:], g.Row(i), 1e-10)
		}
	}
}

func TestLessAgainstArithmeticOnPaper(t *testing.T) {
	a := NewDense(2, 4, 4, []float64{0, 5, 1, 0, 2, 0, 0, 3})
	for _, m := range []*Matrix{a, a.Compressed()} {
		less := m.Less([]float64{1, 2}, []float64{1, 0, 0, 4}, []int32{0, 3})
		require.True(t, mat.Equal(less, mat.NewDense(2, 4, []float64{-1, 5, 1, -4, 0, 0, 0, -5})))
	}
}
