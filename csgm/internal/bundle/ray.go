package bundle

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// After rayStreak good steps in a row, f may fall without end along the last one.
	rayStreak = 8
	// The first leap along it is this many steps long, and each next factor its square.
	firstLeap = 1e3
	// A leap that ends outside a convex constraint is corrected at most so many times.
	maxCorrections = 8
)

// ray follows a direction in which f keeps falling, in a few ever longer leaps. Steps
// would take hundreds of calls to get as far, and many cuts of a curved constraint.
type ray struct {
	step []float64
	leap float64
}

// point turns the ray along a step.
func (r *ray) point(from, to []float64) { r.step = floats.SubTo(vec.Sized(r.step, len(to)), to, from) }

// next sets y further along the step that led to x, and reports whether it is feasible.
func (r *ray) next(y []float64, x cut.Point, set *feasible.Set) bool {
	r.leap = min(max(r.leap*r.leap, firstLeap), 10*cut.Runaway/floats.Norm(r.step, 2))
	set.Box.Clip(floats.AddScaledTo(y, x.X, r.leap, r.step))
	return set.Holds(y) || followCurve(y, r.step, x, set)
}

// followCurve is for a function that falls along a curve, on which some variables must run
// ever further ahead of the others. From a y outside a convex constraint it goes on in
// those variables whose step eases that, and reports whether it gets inside with f still falling.
func followCurve(y, step []float64, x cut.Point, set *feasible.Set) bool {
	for range maxCorrections {
		p, found := set.BrokenConvex(y)
		if !found {
			rise, _ := x.Rise(y)
			return rise < 0 && set.Holds(y)
		}
		ease := 0.0
		for i, g := range p.Grad {
			ease -= min(0, g*step[i])
		}
		for i, g := range p.Grad {
			if g*step[i] < 0 {
				y[i] += 2 * p.F / ease * step[i]
			}
		}
		set.Box.Clip(y)
		if !vec.InRange(y) {
			break
		}
	}
	return false
}

// leap plans a call along the ray if one is due, and reports whether it has.
func (s *Solver) leap() bool {
	switch st := &s.step; {
	case st.purpose == followRay && st.fraction == 1 && st.gain > st.predicted/2:
		s.proximal.t *= s.ray.leap
	case st.purpose == descend && s.proximal.streak >= rayStreak:
		s.ray.leap = 0
	default:
		return false
	}
	if !s.ray.next(s.next.ownTrial(s.set.N), s.x, s.set) {
		return false
	}
	s.next.purpose, s.next.Outside, s.next.Final = followRay, false, false
	rise, _ := s.x.Rise(s.next.Trial)
	s.next.Predicted = min(s.ray.leap*s.step.gain, -rise)
	return true
}
