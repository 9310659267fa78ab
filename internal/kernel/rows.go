package kernel

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// four is the rows that the assembly takes together, to read a vector once for
// all of them.
type four = [Block][]float64

// gather returns the next rows, each of at least n entries. The last row stands
// in for those that are missing.
func gather(rows [][]float64, n int) four {
	last := len(rows) - 1
	return four{rows[0][:n], rows[min(1, last)][:n], rows[min(2, last)][:n], rows[min(3, last)][:n]}
}

// Dots sets dst[j] = rows[j]·v.
func Dots(dst []float64, rows [][]float64, v []float64) {
	if len(v) < Block {
		for j, row := range rows {
			sum := 0.0
			for i, x := range row[:len(v)] {
				sum += x * v[i]
			}
			dst[j] = sum
		}
		return
	}
	if !vectorised {
		dotsPlain(dst, rows, v)
		return
	}
	var sums [Block]float64
	for j := 0; j < len(rows); j += Block {
		block := gather(rows[j:], len(v))
		dotFour(&block, &v[0], len(v), &sums)
		scatter(dst[j:len(rows)], &sums)
	}
}

func scatter(dst []float64, sums *[Block]float64) {
	if len(dst) >= Block {
		*(*[Block]float64)(dst) = *sums
		return
	}
	for i := range dst {
		dst[i] = sums[i]
	}
}

func dotsPlain(dst []float64, rows [][]float64, v []float64) {
	for j, row := range rows {
		dst[j] = floats.Dot(row[:len(v)], v)
	}
}

// Rises is Dots that also sets spread[j] to the sum of the absolute values of
// the terms, to which the rounding in dst[j] is proportional.
func Rises(dst, spread []float64, rows [][]float64, v []float64) {
	if !vectorised || len(v) < Block {
		risesPlain(dst, spread, rows, v)
		return
	}
	var sums, sizes [Block]float64
	for j := 0; j < len(rows); j += Block {
		block := gather(rows[j:], len(v))
		riseFour(&block, &v[0], len(v), &sums, &sizes)
		scatter(dst[j:len(rows)], &sums)
		scatter(spread[j:len(rows)], &sizes)
	}
}

func risesPlain(dst, spread []float64, rows [][]float64, v []float64) {
	for j, row := range rows {
		sum, size := 0.0, 0.0
		for i, x := range v {
			sum, size = sum+row[i]*x, size+math.Abs(row[i]*x)
		}
		dst[j], spread[j] = sum, size
	}
}

// Combine adds Σ weights[j]·rows[j] to dst. It does not read a row whose weight
// is zero.
func Combine(dst []float64, rows [][]float64, weights []float64) {
	if !vectorised || len(dst) == 0 {
		combinePlain(dst, rows, weights)
		return
	}
	var (
		block   four
		factors [Block]float64
		k       int
	)
	for j, w := range weights[:len(rows)] {
		if w == 0 {
			continue
		}
		block[k], factors[k] = rows[j][:len(dst)], w
		if k++; k == Block {
			addFour(&block, &factors, &dst[0], len(dst))
			k = 0
		}
	}
	if k > 0 {
		for ; k < Block; k++ {
			block[k], factors[k] = block[0], 0
		}
		addFour(&block, &factors, &dst[0], len(dst))
	}
}

func combinePlain(dst []float64, rows [][]float64, weights []float64) {
	for j, row := range rows {
		if weights[j] != 0 {
			floats.AddScaled(dst, weights[j], row[:len(dst)])
		}
	}
}

// Dilate shrinks every row along an axis, in one pass over memory:
//
//	shares[j] = rows[j]·axis,  rows[j] −= ρ·shares[j]·axis,  dst[j] = rows[j]·v.
func Dilate(dst, shares []float64, rows [][]float64, rho float64, axis, v []float64) {
	if !vectorised || len(axis) == 0 {
		dilatePlain(dst, shares, rows, rho, axis, v)
		return
	}
	var sums [Block]float64
	_ = v[len(axis)-1] // The assembly checks no bounds.
	for j := 0; j < len(rows); j += Block {
		block := gather(rows[j:], len(axis))
		dotFour(&block, &axis[0], len(axis), &sums)
		scatter(shares[j:len(rows)], &sums)
		if sums == [Block]float64{} { // Under sparse slopes most rows stay as they are.
			dotFour(&block, &v[0], len(axis), &sums)
		} else {
			updateFour(&block, -rho, &axis[0], &v[0], len(axis), &sums)
		}
		scatter(dst[j:len(rows)], &sums)
	}
}

func dilatePlain(dst, shares []float64, rows [][]float64, rho float64, axis, v []float64) {
	for j, row := range rows {
		row = row[:len(axis)]
		shares[j] = floats.Dot(row, axis)
		floats.AddScaled(row, -rho*shares[j], axis)
		dst[j] = floats.Dot(row, v[:len(axis)])
	}
}

// Rotate sets dst = c·row + s·carry and carry = c·carry − s·row. dst may be row.
func Rotate(dst, row, carry []float64, c, s float64) {
	dst, row = dst[:len(carry)], row[:len(carry)]
	if !vectorised || len(carry) < 2*Block {
		rotatePlain(dst, row, carry, c, s)
		return
	}
	rotateVector(&dst[0], &row[0], &carry[0], len(carry), c, s)
}

func rotatePlain(dst, row, carry []float64, c, s float64) {
	for i, x := range carry {
		dst[i], carry[i] = c*row[i]+s*x, c*x-s*row[i]
	}
}
