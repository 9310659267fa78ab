package bundle

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// A variable on a bound whose slope, pointing outwards, is hugeSlope times as steep as any
// seen in the free variables gets one that is only cappedSlope times as steep.
const hugeSlope, cappedSlope = 1e9, 1e6

// capSlopes returns p with such slopes lowered, and reports whether there were any. Within the
// box that is still a cut. A cost of 1e30 that closes a route would otherwise leave no
// digits for the others, where rows tie the variables together.
func (s *Solver) capSlopes(p cut.Point) (cut.Point, bool) {
	box, seen := s.set.Box, s.judge.Seen()
	if box.Lower == nil || len(s.set.Items) == 0 {
		return p, false
	}
	blocked := func(i int) bool {
		return p.Grad[i] > 0 && p.X[i] <= box.Lower[i] || p.Grad[i] < 0 && p.X[i] >= box.Upper[i]
	}
	free := 0.0
	for i, g := range p.Grad {
		if !blocked(i) {
			free = max(free, max(seen[i], math.Abs(g))*s.set.Unit(i))
		}
	}
	changed := false
	for i, g := range p.Grad {
		if free > 0 && blocked(i) && math.Abs(g)*s.set.Unit(i) > hugeSlope*free {
			if !changed {
				p.Grad, changed = slices.Clone(p.Grad), true
			}
			p.Grad[i] = math.Copysign(cappedSlope*free/s.set.Unit(i), g)
		}
	}
	return p, changed
}
