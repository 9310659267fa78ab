package bundle

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A predicted decrease below the target gap makes t this much longer, at most maxStretches times.
	stretchFactor, maxStretches = 4, 12
	// After this many, the metric may be in the wrong units, and that is looked into.
	unitsStretch = 3
	// A step whose predicted decrease owes less than this share of the target gap to the slope, and
	// the rest to errors, may have been cut short by t.
	slopeShare = 0.01
	// maxFaults is how often rounding may spoil a step before the run begins again.
	maxFaults = 10
)

// next is the call to come.
type next struct {
	model.Plan
	purpose purpose
	t       float64   // That of a check far away.
	faults  int       // Since the run last began.
	own     []float64 // For a trial that is not the model's.
}

// usable reports whether the trial is worth a call.
func (n *next) usable() bool {
	return !n.Overflowed && !n.Exhausted && !math.IsNaN(n.Predicted) && n.faults <= maxFaults
}

// ownTrial returns a trial for the caller to fill in.
func (n *next) ownTrial(length int) []float64 {
	n.own = vec.Sized(n.own, length)
	n.Trial = n.own
	return n.own
}

// ask has the model plan a step for t.
func (s *Solver) ask(t float64) {
	s.next.Plan = s.model.Plan(s.x, t, (*foresight)(s))
	s.next.faults, s.relay.work = s.next.faults+s.next.Faults, s.relay.work+s.next.Work
}

// foresight is the solver as a model.Judge.
type foresight Solver

func (s *foresight) Target(decrease float64) float64 {
	if !(decrease > 0) {
		return s.goal.Target
	}
	survey := s.survey
	survey.F -= decrease
	return s.settings.Tolerance.Goal(survey, s.settled, s.stage).Target
}

func (s *foresight) Share(c *model.Certificate, y cut.Point) float64 {
	goal, survey := s.goal, s.survey
	if y.F != s.x.F {
		survey.F, survey.Norm = y.F, s.set.Size(y.X)
		goal = s.settings.Tolerance.Goal(survey, s.settled, s.stage)
	}
	return s.judge.Share(c, y, (*Solver)(s).widened(goal, survey, goal.Target), goal.Target)
}

// plan finds the next step. A predicted decrease below the target gap is either a proof or a sign that t
// is too short, so it lengthens t until one of the two shows. It reports whether it has
// left the judge a certificate.
func (s *Solver) plan() (certified bool) {
	s.ask(s.proximal.t)
	for k := 0; s.next.Predicted <= s.goal.Target && s.next.usable() && !s.next.Final; k++ {
		s.model.Certify(&s.judge.Latest, s.x)
		if s.holds(s.goal.Target) || s.worthACall() {
			return true
		}
		if k == unitsStretch && s.judge.Units(s.x.X, s.goal, s.units) != nil {
			s.next.Exhausted = true
			return true
		}
		if k == maxStretches { // No t helps, so the aggregate is lost in rounding.
			s.next.faults++
			s.progress.SearchSoon()
			s.proximal.t /= stretchFactor * stretchFactor
			s.ask(s.proximal.t)
			return true
		}
		s.proximal.t *= stretchFactor
		s.ask(s.proximal.t)
		certified = true
	}
	return certified
}

// worthACall reports whether a step with a small predicted decrease is long enough to bring a cut
// that the proof lacks.
func (s *Solver) worthACall() bool {
	return min(s.next.Gain, s.next.Predicted) > slopeShare*s.goal.Target
}

// Propose implements adapter.Rule. Rounding in the metric can leave a trial just
// outside a constraint, and the objective must not see that.
func (s *Solver) Propose(y []float64) {
	n := &s.next
	if n.Overflowed { // A call at x does no harm, and a cycle restart follows it.
		copy(y, s.x.X)
		return
	}
	copy(y, n.Trial)
	if !n.Outside {
		return
	}
	if _, err := s.set.Project(y); err != nil {
		s.set.Retreat(y, s.x.X)
	}
	lost, _ := cut.Point{X: n.Trial, Grad: s.x.Grad}.Rise(y)
	if n.purpose == descend && lost > n.Predicted/2 {
		n.faults++
	}
}
