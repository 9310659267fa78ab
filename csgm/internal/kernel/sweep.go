// Package kernel holds the loops in which csgm spends its time. Each has a
// plain Go twin that defines it, and a version in AVX2 and FMA assembly that is
// chosen at run time unless the noasm build tag is set.
package kernel

import "gonum.org/v1/gonum/floats"

// Block divides the numbers of rows and of columns that Sweep takes.
const Block = 4

// prefetchRows is where a square matrix outgrows the caches. Below it,
// prefetching only gets in the way.
const prefetchRows = 1400

// Sweep makes one pass over a matrix, whose column cⱼ is the len(u) numbers
// from matrix[j·stride]. For each j < len(mapped) it does
//
//	cⱼ += a[j]·u,  mapped[j] = cⱼ·g,  w += mapped[j]·cⱼ.
func Sweep(matrix []float64, stride int, a, u, g, mapped, w []float64) {
	if vectorised && len(mapped) > 0 {
		sweepVector(matrix, stride, a, u, g, mapped, w)
		return
	}
	sweepPlain(matrix, stride, a, u, g, mapped, w)
}

func sweepPlain(matrix []float64, stride int, a, u, g, mapped, w []float64) {
	for j := range mapped {
		column := matrix[j*stride:][:len(u)]
		floats.AddScaled(column, a[j], u)
		mapped[j] = floats.Dot(column, g)
		floats.AddScaled(w, mapped[j], column)
	}
}

// sweepVector adds each block of columns to w while it is still in the nearest
// cache, and fetches the next meanwhile so that the stream from memory never pauses.
func sweepVector(matrix []float64, stride int, a, u, g, mapped, w []float64) {
	rows := len(u)
	if rows%Block != 0 || len(mapped)%Block != 0 || len(g) != rows || len(w) != rows {
		panic("kernel: bad lengths")
	}
	_, _ = matrix[(len(mapped)-1)*stride+rows-1], a[len(mapped)-1]
	for j := 0; j < len(mapped); j += Block {
		ahead := j
		if rows >= prefetchRows && j+Block < len(mapped) {
			ahead += Block
		}
		sweepBlock(&matrix[j*stride], &matrix[ahead*stride], stride, rows, &a[j], &u[0], &g[0], &w[0], &mapped[j])
	}
}
