package bundle

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
)

const (
	// t would dwindle in a long run, and the predicted decrease with it, far below what is left
	// to gain. So spentShare falls after spentSteps, and where the predicted decrease is below
	// the recent decrease.
	spentSteps, recentWeight = 100, 6
	// A step that has kept this share of its predicted decrease has kept the whole.
	wholeShare = 0.999
	// After a trial that ran into a penalty, t shrinks only by this factor.
	afterSteep = 0.9
	// After one whose cut cannot be used, it shrinks by this one.
	afterUnusable = 10
	// While cuts are gathered for a proof, t is steered towards errors of this many
	// times the target gap, by at most a factor of 2 a step.
	gatherError = 3
)

// stepParameter is the t of the proximal term ‖d‖²/2t, with what it is adapted by.
type stepParameter struct {
	t      float64
	steps  int
	recent float64 // The decrease in about the last 1/recentWeight of the steps.
	streak int     // Good steps in a row.
}

// backOff is for a trial whose cut cannot be used.
func (s *stepParameter) backOff() { s.t /= afterUnusable }

// adapt follows the outcome of a planned step.
func (s *stepParameter) adapt(r *model.Rates, st *step, target float64) {
	s.streak++
	if !(st.gain > r.GoodShare*st.predicted) {
		s.streak = 0
	}
	s.steps++
	s.recent = (s.recent + max(0, st.gain)) * float64(s.steps) / float64(s.steps+recentWeight)
	factor, err, spent := 1.0, st.Error, s.spent(r, st)
	switch {
	case st.descends() && s.streak == 0 && spent:
		factor = r.Spent
	case r.Whole > 0 && st.gain > wholeShare*st.predicted:
		factor = r.Whole
	case s.streak > 2:
		factor = r.Streak
	case s.streak > 0:
		factor = r.Good
	case st.descends():
		factor = r.Descent
	case st.predicted <= target: // Gathering cuts for a proof, whose errors should be near the target gap.
		factor = min(2, max(0.5, math.Sqrt(gatherError*target/max(err, math.SmallestNonzeroFloat64))))
	case r.Spent > 0 && st.ties():
	case st.Steep:
		factor = afterSteep
	default:
		age := float64(s.steps) / r.CalmSteps
		factor -= (1 - r.Null) / min(1+age*age, r.MaxCalm)
		if math.Abs(err) > r.FarError*st.predicted {
			factor *= r.Far
		}
		if spent {
			factor *= r.Spent
		}
	}
	s.t *= factor * st.fraction
}

// spent reports whether the slope makes up too little of the predicted decrease.
func (s *stepParameter) spent(r *model.Rates, st *step) bool {
	return r.SpentShare > 0 && st.slope < r.SpentShare*st.predicted*math.Sqrt(min(1, st.predicted/s.recent)/(1+float64(s.steps)/spentSteps))
}
