package bundle

import (
	"cmp"
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/stopping"
)

// A proof of a wide gap must reach up to this many times further than usual.
const maxFurther = 100

// verdict is what follows a call.
type verdict int

const (
	undecided verdict = iota
	proved
	begunAgain
	stalled
)

// decide prepares the next call, unless the run is over.
func (s *Solver) decide() verdict {
	s.updateGoal()
	s.progress.Note(s.state.Calls, s.x.F, s.step.ties(), s.goal)
	s.settled, s.next.purpose = s.progress.Settled(), descend
	switch {
	case s.step.Refuted:
		return s.dropCuts()
	case s.relay.spent(s.state.Calls) && s.handOver():
		return begunAgain
	case s.leap():
		return undecided
	case s.step.purpose != checkMidway && s.step.purpose != checkFarAway:
	case !s.survives():
		if s.resume() {
			return undecided
		}
	case s.step.purpose == checkMidway:
		return s.checkFarAway()
	default:
		return proved
	}
	t := s.proximal.t
	certified := s.plan()
	if certified && !s.slopesTested && !s.holds(s.goal.Target) && s.testFaintSlopes(false) {
		s.proximal.t = t
		return undecided
	}
	if s.progress.Stuck() || !s.next.usable() {
		return s.unstick(certified)
	}
	s.setStuck(false)
	if s.seekProof(certified) {
		return s.checkMidway()
	}
	return undecided
}

// setStuck moves between the stages, of which the last is never left.
func (s *Solver) setStuck(stuck bool) {
	if s.stage == stopping.LastChance {
		return
	}
	s.stage = stopping.Gaining
	if stuck {
		s.stage = stopping.Stuck
	}
}

func (s *Solver) holds(gap float64) bool {
	return s.judge.Holds(s.x, s.widened(s.goal, s.survey, gap), gap)
}

// widened returns the goal of a proof of the gap. It must reach as much further as its gap is
// wider than the run first aimed at, or a long and gentle valley would pass for level. Only a
// last chance is spared that, and only if a call far away will check it.
func (s *Solver) widened(goal stopping.Goal, survey stopping.Survey, gap float64) stopping.Goal {
	if _, checked := s.model.(model.Checker); s.stage < stopping.LastChance || !checked {
		firstTarget := s.settings.Tolerance.Goal(survey, false, s.stage).Target
		goal.Radius *= max(1, min(maxFurther, gap/firstTarget))
	}
	return goal
}

// search has the model look for weights that prove the gap or, if that is 0, the least
// gap. It returns the calls that take as long.
func (s *Solver) search(gap float64, deep bool) (calls int) {
	s.model.Certify(&s.judge.Latest, s.x)
	searcher, ok := s.model.(model.Searcher)
	if !ok {
		return 0
	}
	region := s.judge.Region(s.x.X, s.widened(s.goal, s.survey, gap), cmp.Or(gap, s.goal.Limit))
	return searcher.Search(&s.judge.Latest, s.x, model.Request{Region: region, Gap: gap, Deep: deep, Calls: s.state.Calls})
}

// seekProof reports whether there is a proof, and searches for one if that is due.
func (s *Solver) seekProof(certified bool) bool {
	enough := s.goal.Target
	if s.settled {
		enough = s.goal.Limit
	}
	switch {
	case certified && s.holds(enough):
		return true
	case s.progress.DeepSearchDue():
		s.progress.SearchedDeep(s.search(enough, true))
	case certified && s.progress.SearchDue():
		s.progress.Searched()
		s.search(enough, false)
	default:
		return false
	}
	return s.holds(enough)
}

// unstick is for a run that is stuck. It accepts any proof within the limit, unless the
// metric has been in the wrong units, and otherwise begins again.
func (s *Solver) unstick(certified bool) verdict {
	s.setStuck(true)
	s.updateGoal()
	if s.judge.Units(s.x.X, s.goal, s.units) == nil {
		if !certified || !s.holds(s.goal.Limit) {
			s.search(0, true)
		}
		if s.holds(s.goal.Limit) {
			return s.checkMidway()
		}
	}
	return s.cycle()
}

// cycle begins again at x, unless that has stopped gaining anything.
func (s *Solver) cycle() verdict {
	if s.handOver() {
		return begunAgain
	}
	units := s.judge.Units(s.x.X, s.goal, s.units)
	if units == nil {
		units = s.judge.UnitsOfSteepest(s.x.X, s.goal, s.units)
	}
	if !s.progress.Cycle(s.x.F, s.goal, !s.next.usable() || units != nil) {
		s.search(0, true)
		return s.lastChance()
	}
	if units != nil {
		s.units = units
	}
	s.judge.Shelve(s.x, s.goal.Radius)
	speed := s.restart(nil)
	s.setStuck(false)
	s.proximal = stepParameter{t: max(math.Abs(s.x.F), s.goal.Target) / speed / speed}
	s.plan()
	if !s.next.usable() {
		return s.lastChance()
	}
	return begunAgain
}

// restart has the model forget every cut but the one at x.
func (s *Solver) restart(shape []float64) (speed float64) {
	s.next.faults = 0
	return s.model.Restart(s.x, s.call, model.Metric{Units: s.units, Shape: shape})
}

// lastChance claims a proof that keeps the promise to the caller, though it is not
// within the limit that the run has set itself.
func (s *Solver) lastChance() verdict {
	if s.stage == stopping.LastChance {
		return stalled
	}
	s.stage = stopping.LastChance
	s.updateGoal()
	if !s.holds(s.goal.Limit) {
		s.judge.Recall(s.x, s.goal.Radius)
	}
	if !s.holds(s.goal.Limit) {
		return stalled
	}
	return s.checkMidway()
}
