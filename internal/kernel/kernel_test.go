package kernel

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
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

// entryKernels holds each kernel and its twin. They take four vectors: the last two
// are a lower and an upper bound, and the upper is positive.
var entryKernels = map[string][2]func(v [][]float64){
	"mul":   {func(v [][]float64) { Mul(v[0], v[1], v[2]) }, func(v [][]float64) { mulPlain(v[0], v[1], v[2]) }},
	"blend": {func(v [][]float64) { Blend(v[0], 2, v[1], -3, v[2]) }, func(v [][]float64) { blendPlain(v[0], 2, v[1], -3, v[2]) }},
	"dot":   {func(v [][]float64) { copy(v[0], []float64{Dot(v[1], v[2])}) }, func(v [][]float64) { copy(v[0], []float64{floats.Dot(v[1], v[2])}) }},
	"track": {func(v [][]float64) { Track(v[0], v[1], 0.1) }, func(v [][]float64) { trackPlain(v[0], v[1], 0.1) }},
	"root":  {func(v [][]float64) { InverseRoot(v[0], v[3], 3, 0.1) }, func(v [][]float64) { inverseRootPlain(v[0], v[3], 3, 0.1) }},
	"clamp": {func(v [][]float64) { Clamp(v[0], v[2], v[3]) }, func(v [][]float64) { clampPlain(v[0], v[2], v[3]) }},
	"free":  {func(v [][]float64) { Free(v[0], v[1], v[2], v[3]) }, func(v [][]float64) { freePlain(v[0], v[1], v[2], v[3]) }},
}

func boxed(n int) [][]float64 {
	v := vectors(4, n)
	for i := range n {
		if v[2][i], v[3][i] = -math.Abs(v[2][i]), math.Abs(v[3][i]); i%3 == 0 {
			v[1][i] = v[2+i%2][i]
		}
	}
	return v
}

func TestEntryKernelsMatchTheirTwins(t *testing.T) {
	for name, pair := range entryKernels {
		for n := range 40 {
			var results [2][]float64
			for k, run := range pair {
				v := boxed(44)
				v[0][1] = math.NaN()
				run([][]float64{v[0][:n], v[1][:n], v[2][:n], v[3][:n]})
				results[k] = slices.Concat(v...)
			}
			assert.InDeltaSlice(t, results[1], results[0], 1e-14, "%s, %d", name, n)
		}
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

func BenchmarkEntries(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(entryKernels)) {
		for k, version := range []string{"chosen", "plain"} {
			b.Run(name+"/kernel="+version, func(b *testing.B) {
				v := boxed(512)
				for b.Loop() {
					entryKernels[name][k](v)
				}
			})
		}
	}
}
