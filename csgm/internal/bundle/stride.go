package bundle

import (
	"math"
)

const (
	// A step is a descent if it keeps this share of its promise.
	descentShare = 0.01
	// A step ties if its cut's error is below this share of its promise.
	tieShare = 0.1
	// t would dwindle in a long run, and the promise with it, far below what is left
	// to gain. So spentShare falls after spentSteps, and where the promise is below
	// the recent decrease.
	spentSteps, recentWeight = 100, 6
	// A trial that is higher by wallRise promises may have hit a penalty. If its cut
	// alone shortens the next step, t need not.
	wallRise, afterWall = 9, 0.9
)

// rates say how t follows the outcome of a step. Larger factors reach a far minimum
// sooner, and overshoot it more.
type rates struct {
	goodShare float64 // A step is good if it keeps this share of its promise.

	descent, good float64 // The factors after such steps,
	streak        float64 // and from the third good one in a row.

	// null is the factor after any other step. A long run is one in which much is to
	// be learned, and t must outlast that. So after calmSteps the factor is half as
	// far from 1, and in the end 1/maxCalm as far.
	null, calmSteps, maxCalm float64
	// far is a further factor if the new cut's error is above farError promises.
	far, farError float64
	// spent is another if the slope makes up less than spentShare of the promise.
	// A small store then has nothing more to cancel, and needs nearer cuts.
	spent, spentShare float64
}

var denseRates = rates{
	goodShare: 0.5, descent: 1.2, good: 3, streak: 6,
	null: 0.84, calmSteps: 300, maxCalm: 10, far: 0.55, farError: 2.5,
}

// slimRates are gentler, for a few cuts make the outcome of one step a matter of
// chance. They were fitted to the problems of docs/large.md.
var slimRates = rates{
	goodShare: 0.65, descent: 1.07, good: 1.65, streak: 3.8,
	null: 0.74, calmSteps: 30, maxCalm: 120, far: 1, spent: 0.75, spentShare: 0.08,
}

// stride is the step parameter t.
type stride struct {
	t      float64
	steps  int
	recent float64 // The decrease in about the last 1/recentWeight of the steps.
	streak int     // Good steps in a row.
}

// backOff is for a trial whose cut cannot be used.
func (s *stride) backOff() { s.t /= 10 }

// adapt is told whether the trial has hit a wall.
func (s *stride) adapt(r *rates, st *step, aim float64, wall bool) {
	if s.streak++; !(st.gain > r.goodShare*st.promise) {
		s.streak = 0
	}
	s.steps++
	s.recent = (s.recent + max(0, st.gain)) * float64(s.steps) / float64(s.steps+recentWeight)
	factor, err, spent := 1.0, st.err, s.spent(r, st)
	switch {
	case st.descends() && s.streak == 0 && spent:
		factor = r.spent
	case s.streak > 2:
		factor = r.streak
	case s.streak > 0:
		factor = r.good
	case st.descends():
		factor = r.descent
	case st.promise <= aim: // Gathering cuts for a proof, whose errors should be near the aim.
		factor = min(2, max(0.5, math.Sqrt(3*aim/max(err, math.SmallestNonzeroFloat64))))
	case r.spent > 0 && st.ties():
	case wall:
		factor = afterWall
	default:
		age := float64(s.steps) / r.calmSteps
		factor -= (1 - r.null) / min(1+age*age, r.maxCalm)
		if math.Abs(err) > r.farError*st.promise {
			factor *= r.far
		}
		if spent {
			factor *= r.spent
		}
	}
	s.t *= factor * st.fraction
}

func (s *stride) spent(r *rates, st *step) bool {
	return r.spentShare > 0 && st.slope < r.spentShare*st.promise*math.Sqrt(min(1, st.promise/s.recent)/(1+float64(s.steps)/spentSteps))
}
