package kernel

import (
	"maps"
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

// rowKernels holds each kernel and its twin. They take the rows and four vectors.
var rowKernels = map[string][2]func(rows, v [][]float64){
	"dots": {
		func(rows, v [][]float64) { Dots(v[0], rows, v[2]) },
		func(rows, v [][]float64) { dotsPlain(v[0], rows, v[2]) },
	},
	"rises": {
		func(rows, v [][]float64) { Rises(v[0], v[1], rows, v[2]) },
		func(rows, v [][]float64) { risesPlain(v[0], v[1], rows, v[2]) },
	},
	"combine": {
		func(rows, v [][]float64) { Combine(v[2], rows, v[0]) },
		func(rows, v [][]float64) { combinePlain(v[2], rows, v[0]) },
	},
	"dilate": {
		func(rows, v [][]float64) { Dilate(v[0], v[1], rows, 1e-3, v[2], v[3]) },
		func(rows, v [][]float64) { dilatePlain(v[0], v[1], rows, 1e-3, v[2], v[3]) },
	},
	"rotate": {
		func(rows, v [][]float64) {
			for _, row := range rows {
				Rotate(v[3], row, v[2], 0.6, 0.8)
			}
		},
		func(rows, v [][]float64) {
			for _, row := range rows {
				rotatePlain(v[3], row, v[2], 0.6, 0.8)
			}
		},
	},
}

func TestRowKernelsMatchTheirTwins(t *testing.T) {
	for name, pair := range rowKernels {
		for n := range 30 {
			for count := range 10 {
				var results [2][]float64
				for k, run := range pair {
					all := vectors(count+4, 32)
					all[0][count/2] = 0 // A weight to skip.
					if n%5 == 0 {
						clear(all[2]) // An axis that no row has a share of.
					}
					run(all[4:], [][]float64{all[0], all[1], all[2][:n], all[3][:n]})
					results[k] = slices.Concat(all...) // Whole buffers also show a write out of range.
				}
				assert.InDeltaSlice(t, results[1], results[0], 1e-12, "%s, %d×%d", name, count, n)
			}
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

func BenchmarkRows(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(rowKernels)) {
		for _, n := range []int{100, 1000} {
			for k, version := range []string{"chosen", "plain"} {
				b.Run(name+"/n="+strconv.Itoa(n)+"/kernel="+version, func(b *testing.B) {
					all := vectors(n+4, n)
					for b.Loop() {
						rowKernels[name][k](all[4:], all[:4])
					}
				})
			}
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
