package kernel

import "slices"

const (
	// Strip is the number of columns that a Gram packs together: three vector registers,
	// which leaves room for twelve sums.
	Strip = 3 * Block
	// Depth is the most rows that a Gram should be given, for two strips to fit the
	// first-level cache.
	Depth = 128
)

// Gram computes the upper triangle of AᵀDA for a dense A and a diagonal D. It serves
// both the dense rows of a problem and the updates of a factorisation.
type Gram struct {
	rows, strips  int
	plain, scaled []float64 // A and DA, strip by strip.
}

// Padded returns a number of columns rounded up to whole strips.
func Padded(columns int) int { return (columns + Strip - 1) / Strip * Strip }

// Pack takes a copy of A, whose rows begin every stride entries of a. It has a row for
// each entry of d, and at least one.
func (g *Gram) Pack(a []float64, stride, columns int, d []float64) {
	g.rows, g.strips = len(d), Padded(columns)/Strip
	size := g.rows * Strip
	g.plain, g.scaled = slices.Grow(g.plain[:0], size*g.strips)[:size*g.strips], slices.Grow(g.scaled[:0], size*g.strips)[:size*g.strips]
	a = a[:(g.rows-1)*stride+columns] // The assembly checks no bounds.
	for s := range g.strips {
		width := min(Strip, columns-s*Strip)
		if vectorised {
			packVector(&g.plain[s*size], &g.scaled[s*size], &a[s*Strip], stride, &d[0], g.rows, &masks[Strip-width])
		} else {
			packPlain(g.plain[s*size:], g.scaled[s*size:], a[s*Strip:], stride, width, d)
		}
	}
}

// masks[Strip − w:] begins with w entries that let a load through.
var masks = [2 * Strip]int64{-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1}

func packPlain(plain, scaled, a []float64, stride, width int, d []float64) {
	for k, factor := range d {
		row := plain[k*Strip:][:Strip]
		clear(row[copy(row, a[k*stride:][:width]):])
		for j, v := range row {
			scaled[k*Strip+j] = factor * v
		}
	}
}

// AddStrip adds to c the rows of AᵀDA that belong to one strip, from the first column of
// that strip to the padded end. The rows of c begin every stride entries. Different
// strips may be added at the same time.
func (g *Gram) AddStrip(c []float64, stride, strip int) {
	size := g.rows * Strip
	c = c[:(Strip-1)*stride+(g.strips-strip)*Strip]
	for s := strip; s < g.strips; s++ {
		for i := 0; i < Strip; i += Block {
			tile, a, b := c[i*stride+(s-strip)*Strip:], g.plain[strip*size+i:], g.scaled[s*size:]
			if vectorised {
				tileVector(&tile[0], stride, &a[0], &b[0], g.rows)
			} else {
				tilePlain(tile, stride, a, b, g.rows)
			}
		}
	}
}

// tilePlain adds to Block rows and Strip columns of c the product of as many columns
// of two packed strips.
func tilePlain(c []float64, stride int, a, b []float64, rows int) {
	for j := 0; j < Strip; j += 2 {
		var s00, s01, s10, s11, s20, s21, s30, s31 float64
		for k := range rows {
			u, v := a[k*Strip:][:Block], b[k*Strip+j:][:2]
			s00, s01, s10, s11 = s00+u[0]*v[0], s01+u[0]*v[1], s10+u[1]*v[0], s11+u[1]*v[1]
			s20, s21, s30, s31 = s20+u[2]*v[0], s21+u[2]*v[1], s30+u[3]*v[0], s31+u[3]*v[1]
		}
		for i, sums := range [Block][2]float64{{s00, s01}, {s10, s11}, {s20, s21}, {s30, s31}} {
			c[i*stride+j] += sums[0]
			c[i*stride+j+1] += sums[1]
		}
	}
}
