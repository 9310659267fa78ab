package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// sparseRows returns rows with from 0 to 99 entries, in 5000 columns.
func sparseRows() (index [][]int32, values, v []float64) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		v = append(v, random.NormFloat64())
	}
	for _, count := range random.Perm(1000) {
		var row []int32
		for k := range count % 100 {
			row = append(row, int32(50*k+random.IntN(50)))
		}
		index = append(index, row)
	}
	return index, slices.Clone(v[:100]), v
}

func TestSparseKernelsMatchTheirTwins(t *testing.T) {
	index, values, v := sparseRows()
	got, want := make([]float64, len(v)), make([]float64, len(v))
	for _, row := range index {
		require.InDelta(t, sparseDotPlain(row, values, v), SparseDot(row, values, v), 1e-12)
		SparseAdd(got, 0.3, row, values)
		sparseAddPlain(want, 0.3, row, values)
	}
	require.InDeltaSlice(t, want, got, 1e-12)
}

func BenchmarkSparse(b *testing.B) {
	index, values, v := sparseRows()
	for _, c := range []struct {
		name string
		pass func(row []int32)
	}{
		{"dot/vector", func(row []int32) { v[0] = SparseDot(row, values, v) }},
		{"dot/plain", func(row []int32) { v[0] = sparseDotPlain(row, values, v) }},
		{"add/vector", func(row []int32) { SparseAdd(v, 1, row, values) }},
		{"add/plain", func(row []int32) { sparseAddPlain(v, 1, row, values) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				for _, row := range index {
					c.pass(row)
				}
			}
		})
	}
}
