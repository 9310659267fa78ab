package terms

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
)

// maxOrder is the last order whose binomial coefficients a float64 holds exactly.
const maxOrder = 50

// Sparse returns the matrix with v[k] in row i[k] and column j[k], from 0. Repeats add
// up. It is a mat.NonZeroDoer, for [Rows], [Quadratic] and csgm.Linear, which report
// any mistake in these arguments.
func Sparse(rows, cols int, i, j []int, v []float64) mat.Matrix {
	return matrix.FromEntries(rows, cols, i, j, v)
}

// Differences returns the sparse matrix whose n − order rows are the differences of that
// order of n values: xᵢ₊₁ − xᵢ for the first, and xᵢ₊₂ − 2xᵢ₊₁ + xᵢ for the second.
func Differences(n, order int) mat.Matrix {
	if order < 0 || order > maxOrder || n < 1 || n > math.MaxInt32 {
		return matrix.Invalid(fmt.Errorf("has differences of order %d of %d values, must have an order from 0 to %d and at least one value", order, n, maxOrder))
	}
	stencil := make([]float64, order+1)
	stencil[order] = 1
	for k := order; k > 0; k-- {
		stencil[k-1] = -stencil[k] * float64(k) / float64(order-k+1)
	}
	m := matrix.NewSparse(n)
	for i := range n - order {
		for k, v := range stencil {
			m.Append(int32(i+k), v)
		}
		m.EndRow()
	}
	return m
}
