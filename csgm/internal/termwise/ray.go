package termwise

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Along returns the product of row i with a direction, or 0 if that is within the rounding of
// the row's own entries, and the size of its terms.
func Along(a *matrix.Matrix, i int, d []float64) (product, size float64) {
	if product, size = a.AccurateDot(i, d); math.Abs(product) <= feasible.Rounding*size {
		product = 0
	}
	return product, size
}

// Recession returns the slope that a ReadyMade sum has far out along a direction, which may be
// +Inf, and the size of the terms of that.
func (s *Sum) Recession(d []float64) (slope, size float64) {
	slope, size = matrix.NewDense(1, len(d), len(d), s.Linear).AccurateDot(0, d)
	for k := range s.Function.Terms() {
		t := &s.Function.Terms()[k]
		if t.A == nil || t.Weight == 0 {
			continue
		}
		products := make([]float64, t.A.Rows)
		for i := range products {
			z, terms := Along(t.A, i, d)
			switch products[i] = z; {
			case z == 0:
			case t.Kind == sum.Quadratic:
				return math.Inf(1), size
			case t.Grouped():
				size += t.Weight * terms
			default:
				kink := t.Kink(i)
				rate := max(kink.Lower*z, kink.Upper*z)
				slope, size = slope+rate, size+math.Abs(rate/z)*terms
			}
		}
		if t.Grouped() {
			far := *t
			if t.Kind == sum.LogSumExp {
				far.Kind = sum.Max
			}
			for from, to := range t.Groups() {
				slope += far.EvalGroup(products[from:to])
			}
		}
	}
	return slope, size
}
