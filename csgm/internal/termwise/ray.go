package termwise

import (
	"math"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Recession returns the slope that a ReadyMade sum has far out along a direction, which may be
// +Inf, and the size of the terms of that. along gives the same of one row.
func (s *Sum) Recession(d []float64, along func(a *matrix.Matrix, row int) (product, size float64)) (slope, size float64) {
	slope, size = matrix.NewDense(1, len(d), len(d), s.Linear).AccurateDot(0, d)
	for k := range s.Function.Terms() {
		t := &s.Function.Terms()[k]
		if t.A == nil || t.Weight == 0 {
			continue
		}
		products := make([]float64, t.A.Rows)
		for i := range products {
			z, terms := along(t.A, i)
			switch products[i] = z; {
			case z == 0:
			case t.Kind == sum.Quadratic:
				return math.Inf(1), size
			case t.Grouped():
				size += t.Weight * terms
			default:
				kink := t.Kink(i)
				rate := max(kink.Lower*z, kink.Upper*z)
				if math.IsInf(rate, 1) {
					return rate, size
				}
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
