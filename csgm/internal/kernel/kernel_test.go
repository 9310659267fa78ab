package kernel

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
)

func vectors(count, n int) [][]float64 {
	random, all := rand.New(rand.NewPCG(uint64(n), 1)), make([][]float64, count)
	for k := range all {
		all[k] = make([]float64, n+1)[1:] // Not aligned.
		for i := range n {
			all[k][i] = random.NormFloat64()
		}
	}
	return all
}

func TestSweepMatchesItsTwin(t *testing.T) {
	for _, rows := range []int{4, 8, 12, 100} {
		for _, columns := range []int{4, 8, 20} {
			stride := rows + 3
			got, want := vectors(6, columns*stride), vectors(6, columns*stride)
			Sweep(got[0], stride, got[1][:columns], got[2][:rows], got[3][:rows], got[4][:columns], got[5][:rows])
			sweepPlain(want[0], stride, want[1][:columns], want[2][:rows], want[3][:rows], want[4][:columns], want[5][:rows])
			// Comparing whole buffers also shows a write out of range.
			assert.InDeltaSlice(t, slices.Concat(want...), slices.Concat(got...), 1e-11, "%d×%d", rows, columns)
		}
	}
}

func TestDiagonalPassesMatchTheirTwins(t *testing.T) {
	for n := range 40 {
		got, want := vectors(5, n+4), vectors(5, n+4)
		s, twin := Measure(got[0][:n], got[1], got[2]), measurePlain(Products{}, want[0][:n], want[1], want[2])
		assert.InDeltaSlice(t, []float64{twin.PP, twin.PG, twin.GG, twin.Raw, twin.Back}, []float64{s.PP, s.PG, s.GG, s.Raw, s.Back}, 1e-11)
		Advance(got[0][:n], got[1], got[2], got[3], got[4], 0.01, 0.3, 0.7)
		advancePlain(want[0][:n], want[1], want[2], want[3], want[4], 0.01, 0.3, 0.7)
		assert.InDeltaSlice(t, slices.Concat(want...), slices.Concat(got...), 1e-12)
	}
}

func BenchmarkSweep(b *testing.B) {
	for _, n := range []int{100, 1000} {
		for _, k := range []struct {
			name  string
			sweep func(matrix []float64, stride int, a, u, g, mapped, w []float64)
		}{{"chosen", Sweep}, {"plain", sweepPlain}} {
			b.Run("n="+strconv.Itoa(n)+"/kernel="+k.name, func(b *testing.B) {
				matrix, v := vectors(1, n*n)[0], vectors(5, n)
				for b.Loop() {
					k.sweep(matrix, n, v[0], v[1], v[2], v[3], v[4])
				}
			})
		}
	}
}

func BenchmarkDiagonal(b *testing.B) {
	v := vectors(5, 100_000)
	b.Run("kernel=chosen", func(b *testing.B) {
		for b.Loop() {
			Measure(v[2], v[3], v[4])
			Advance(v[0], v[1], v[2], v[3], v[4], 0, 0, 1)
		}
	})
	b.Run("kernel=plain", func(b *testing.B) {
		for b.Loop() {
			measurePlain(Products{}, v[2], v[3], v[4])
			advancePlain(v[0], v[1], v[2], v[3], v[4], 0, 0, 1)
		}
	})
}
