package bundle

import (
	"math"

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
	// A variable belongs to the ray if it grows at least this share as fast as f.
	keepsPace = 0.9
)

// ray follows a direction in which f keeps falling, in a few ever longer leaps. Steps
// would take hundreds of calls to get as far, and many cuts of a curved constraint.
type ray struct {
	step []float64
	leap float64
}

// aim points the ray along a step.
func (r *ray) aim(from, to []float64) { r.step = floats.SubTo(vec.Sized(r.step, len(to)), to, from) }

// next sets y further along the step that led to x, and reports whether it is feasible.
func (r *ray) next(y []float64, x cut.Point, set *feasible.Set) bool {
	r.leap = min(max(r.leap*r.leap, firstLeap), 10*cut.Runaway/floats.Norm(r.step, 2))
	try := func() bool {
		set.Box.Clip(floats.AddScaledTo(y, x.X, r.leap, r.step))
		return set.Holds(y)
	}
	if try() {
		return true
	}
	// Under a curved constraint some variables lag ever further behind the others.
	pace := cut.Point{X: r.step, Grad: x.Grad}.Magnitude() / cut.Point{X: x.X, Grad: x.Grad}.Magnitude()
	for i, d := range r.step {
		if math.Abs(d) < keepsPace*pace*math.Abs(x.X[i]) {
			r.step[i] = 0
		}
	}
	return try() && floats.Dot(r.step, x.Grad) < 0
}

// leap plans a call along the ray if one is due, and reports whether it has.
func (s *Solver) leap() bool {
	switch st := &s.step; {
	case st.purpose == followRay && st.fraction == 1 && st.gain > st.promise/2:
		s.stride.t *= s.ray.leap
	case st.purpose == descend && s.stride.streak >= rayStreak:
		s.ray.leap = 0
	default:
		return false
	}
	if !s.ray.next(s.next.ownTrial(s.set.N), s.x, s.set) {
		return false
	}
	s.next.purpose, s.next.Outside = followRay, false
	s.next.Promise = s.ray.leap * min(s.step.gain, -floats.Dot(s.ray.step, s.x.Grad))
	return true
}
