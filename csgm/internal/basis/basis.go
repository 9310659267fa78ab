// Package basis is a change of variables, x = Tu, that takes near dependence out of the
// columns of a table. A column of Unix times is all but a multiple of the intercept's, and
// the Newton matrix, which squares that, would have no digits left for their difference.
//
// T is the identity but for a few columns. Each of those subtracts from a column of the table
// its regression on earlier ones, as a QR factorisation would. A nil *Basis is the identity.
package basis

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
)

// Basis is T.
type Basis struct {
	t, columns *matrix.Matrix // By rows, and by columns.
	// order has the variables that T involves, each after those that its column has.
	order []int
}

// Mixes reports whether xᵢ differs from uᵢ.
func (b *Basis) Mixes(i int) bool { return b != nil && b.t.Start[i+1]-b.t.Start[i] > 1 }

// Rows returns AT, each entry of which is as accurate as its own rounding.
func (b *Basis) Rows(a *matrix.Matrix) *matrix.Matrix {
	if b == nil {
		return a
	}
	return a.Times(b.t)
}

// Quadratic returns TᵀQT.
func (b *Basis) Quadratic(q *matrix.Matrix) *matrix.Matrix {
	if b == nil {
		return q
	}
	return q.Times(b.t).Transposed().Times(b.t).SymmetricPart()
}

// Step returns Td.
func (b *Basis) Step(d []float64) []float64 {
	if b == nil {
		return d
	}
	step := slices.Clone(d)
	for _, i := range b.order {
		step[i], _ = b.t.AccurateDot(i, d)
	}
	return step
}

// Coordinates returns the u of x.
func (b *Basis) Coordinates(x []float64) []float64 {
	if b == nil {
		return x
	}
	u := slices.Clone(x)
	for _, i := range slices.Backward(b.order) {
		var s matrix.Accumulator
		s.Add(x[i], 1)
		for j, v := range b.t.Entries(i) {
			if j != i {
				s.Add(-v, u[j])
			}
		}
		u[i] = s.Sum()
	}
	return u
}

// Slope turns a slope in x into one in u, and likewise the sizes of its terms if those are not nil.
func (b *Basis) Slope(slope, sizes []float64) {
	if b == nil {
		return
	}
	for _, j := range slices.Backward(b.order) {
		slope[j], _ = b.columns.AccurateDot(j, slope)
		if sizes != nil {
			_, sizes[j] = b.columns.AccurateDot(j, sizes)
		}
	}
}

// SlopeInX returns a slope in u as one in x, with a bound on its error.
func (b *Basis) SlopeInX(slope, errors []float64) (inX, errorsInX []float64) {
	if b == nil {
		return slope, errors
	}
	slope, errors = slices.Clone(slope), slices.Clone(errors)
	for _, j := range b.order {
		for i, v := range b.columns.Entries(j) {
			if i != j {
				slope[j], errors[j] = slope[j]-v*slope[i], errors[j]+math.Abs(v)*errors[i]
			}
		}
	}
	return slope, errors
}

// Bounds returns those of u: the bounds of x, or nil, without those of the variables that it Mixes.
func (b *Basis) Bounds(lower, upper []float64) (lowerOfU, upperOfU []float64) {
	if b == nil || lower == nil {
		return lower, upper
	}
	lower, upper = slices.Clone(lower), slices.Clone(upper)
	for _, i := range b.order {
		if b.Mixes(i) {
			lower[i], upper[i] = math.Inf(-1), math.Inf(1)
		}
	}
	return lower, upper
}
