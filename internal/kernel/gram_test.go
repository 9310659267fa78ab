package kernel

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// gramPlain is Pack and AddStrip for the first strip, by the Go twins alone.
func gramPlain(c, a []float64, columns int, d []float64) {
	size, stride := len(d)*Strip, Padded(columns)
	plain, scaled := make([]float64, len(d)*stride), make([]float64, len(d)*stride)
	for s := range stride / Strip {
		packPlain(plain[s*size:], scaled[s*size:], a[s*Strip:], columns, min(Strip, columns-s*Strip), d)
		for i := 0; i < Strip; i += Block {
			tilePlain(c[i*stride+s*Strip:], stride, plain[i:], scaled[s*size:], len(d))
		}
	}
}

func TestGramMatchesItsTwin(t *testing.T) {
	for columns := 1; columns < 3*Strip; columns++ {
		a, d := vectors(1, 5*columns)[0], vectors(1, 5)[0]
		want, got := vectors(1, Strip*Padded(columns))[0], vectors(1, Strip*Padded(columns))[0]
		gramPlain(want, a, columns, d)
		var g Gram
		g.Pack(a, columns, columns, d)
		g.AddStrip(got, Padded(columns), 0)
		assert.InDeltaSlice(t, want, got, 1e-12, columns)
	}
}

func BenchmarkGram(b *testing.B) {
	const columns = 40 * Strip
	a, c := vectors(1, Depth*columns)[0], make([]float64, Strip*columns)
	var g Gram
	g.Pack(a, columns, columns, a[:Depth])
	b.Run("kernel", func(b *testing.B) {
		for b.Loop() {
			g.AddStrip(c, columns, 0)
		}
	})
	b.Run("twin", func(b *testing.B) {
		for b.Loop() {
			for tile := range columns / Block {
				tilePlain(c, columns, g.plain, g.scaled[tile/3*Depth*Strip:], Depth)
			}
		}
	})
}
