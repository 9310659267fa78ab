package bundle

// A proof assumes that f is convex, and holds only within its region. So it is put to
// two calls before it is claimed.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// farGaps is how many times the target gap the last call before a claim predicts.
const farGaps = 100

// checkMidway tests convexity where the proof leans on it most: f must be straight
// between x and the point of a cut that is tight at both. Where cuts keep no points,
// f must not fall along its own subgradient.
func (s *Solver) checkMidway() verdict {
	checker, needed := s.model.(model.Checker)
	if !needed {
		return proved
	}
	switch far, kept := checker.FarPoint(s.x); {
	case far != nil:
		floats.Scale(0.5, floats.AddTo(s.next.ownTrial(s.set.N), s.x.X, far))
	case !kept:
		slope := vec.Norm(s.x.Grad)
		floats.AddScaledTo(s.next.ownTrial(s.set.N), s.x.X, -min(farGaps*s.goal.Limit/slope, s.goal.Reach)/slope, s.x.Grad)
	default:
		return s.checkFarAway()
	}
	s.next.purpose, s.next.Outside = checkMidway, true
	return undecided
}

// checkFarAway tries one long step, in case a valley that looks level within the
// radius goes on falling beyond it.
func (s *Solver) checkFarAway() verdict {
	if s.survey.Cancelled > 0 { // Far values would be mostly rounding.
		return proved
	}
	want, t, longest := farGaps*s.goal.Target, s.proximal.t, s.proximal.t/cut.Epsilon
	// No t predicts more than it would with the weights as they are.
	for plan := s.next.Plan; t < longest && t*want/math.Abs(plan.Gain) < longest; {
		t = max(farGaps*t, t*want/math.Abs(plan.Gain))
		plan = s.model.(model.Checker).Foresee(s.x, t)
		if !(plan.Predicted > want) {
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
	bent := s.step.purpose == checkMidway && s.step.Clash > s.goal.Target
	return !(s.step.gain > s.goal.Target) && !bent && s.holds(s.goal.Limit)
}

// resume plans a step after a failed check, and reports whether it is usable.
func (s *Solver) resume() bool {
	s.setStuck(false)
	if s.step.purpose == checkFarAway && s.step.gain > s.goal.Target {
		s.proximal.t = s.next.t
	}
	s.ask(s.proximal.t)
	return s.next.usable()
}
