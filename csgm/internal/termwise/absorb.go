package termwise

import (
	"math"

	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Absorb moves the cut of each variable's ridge so that it cancels what the dual solution leaves
// of that variable's slope. For a slope r and a ridge q that costs the gap only r²/2q, and it is
// done where that is below most. It reports whether it has moved any.
func (s *Sum) Absorb(slope []float64, most float64) (moved bool) {
	if s.basis != nil {
		return false
	}
	done := make([]bool, len(slope))
	absorbs := func(j int, ridge float64) bool {
		if done[j] || slope[j] == 0 || !(slope[j]*slope[j] < 2*ridge*most) {
			return false
		}
		done[j], moved = true, true
		return true
	}
	for j, ridge := range s.quadraticRidges() {
		if absorbs(j, ridge) {
			s.Tangent[j] -= slope[j] / ridge
		}
	}
	for _, t := range s.terms {
		if t.Grouped() || t.learned >= 0 || !t.Loss.Kink.Square() {
			continue
		}
		for i := range t.A.Rows {
			if j, entry := t.A.Single(i); j >= 0 && absorbs(j, t.RowWeight(i)*entry*entry/t.Loss.Kink.Softness) {
				s.Slopes[t.First+i] -= slope[j] / entry
			}
		}
	}
	return moved
}

// quadraticRidges returns the diagonal of the quadratic terms, with −Inf for a variable that they link to another.
func (s *Sum) quadraticRidges() []float64 {
	ridges := make([]float64, s.Function.N())
	for _, t := range s.Function.Terms() {
		for j := 0; t.Kind == sum.Quadratic && j < len(ridges); j++ {
			if column, entry := t.A.Single(j); column == j {
				ridges[j] += t.Weight * entry
			} else if column < 0 || entry != 0 {
				ridges[j] = math.Inf(-1)
			}
		}
	}
	return ridges
}
