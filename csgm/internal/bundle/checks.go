package bundle

// A proof assumes that f is convex, and holds only within its region. So it is put to
// two calls before it is claimed.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// farPromise is how many times the aim the last call before a claim promises.
const farPromise = 100

// checkMidway tests convexity where the proof leans on it most: f must be straight
// between x and the point of a cut that is tight at both. Where cuts keep no points,
// f must not fall along its own subgradient.
func (s *Solver) checkMidway() verdict {
	switch far := s.model.FarPoint(s.x); {
	case far != nil:
		floats.Scale(0.5, floats.AddTo(s.next.ownTrial(s.set.N), s.x.X, far))
	case s.habits.Pointless:
		slope := vec.Norm(s.x.Grad)
		floats.AddScaledTo(s.next.ownTrial(s.set.N), s.x.X, -min(farPromise*s.goal.Limit/slope, s.goal.Reach)/slope, s.x.Grad)
	default:
		return s.checkFarAway()
	}
	s.next.purpose, s.next.Outside = checkMidway, true
	return undecided
}

// checkFarAway tries one long step, in case a valley that looks level within the
// radius goes on falling beyond it.
func (s *Solver) checkFarAway() verdict {
	if s.habits.FarSighted || s.survey.Cancelled > 0 { // Far values of the second are mostly rounding.
		return proved
	}
	want, t, longest := farPromise*s.goal.Aim, s.stride.t, s.stride.t/cut.Epsilon
	// No t promises more than it would with the weights as they are.
	for plan := s.next.Plan; t < longest && t*want/math.Abs(plan.Gain) < longest; {
		t = max(farPromise*t, t*want/math.Abs(plan.Gain))
		plan = s.model.Foresee(s.x, t)
		if !(plan.Promise > want) {
			continue
		}
		s.next.t = t * min(1, want/math.Abs(plan.Gain))
		s.ask(s.next.t)
		if !(vec.Norm(s.next.Trial) < cut.Runaway) {
			break
		}
		s.next.purpose = checkFarAway
		return undecided
	}
	return proved
}

// survives reports whether the proof still stands after a check.
func (s *Solver) survives() bool {
	bent := s.step.purpose == checkMidway && s.step.Clash > s.goal.Aim
	return !(s.step.gain > s.goal.Aim) && !bent && s.holds(s.goal.Limit)
}

// resume plans a step after a failed check, and reports whether it is usable.
func (s *Solver) resume() bool {
	s.setStuck(false)
	if s.step.purpose == checkFarAway && s.step.gain > s.goal.Aim {
		s.stride.t = s.next.t
	}
	s.ask(s.stride.t)
	return s.next.usable()
}
