package bundle

import (
	"math"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A step is a descent if it keeps this share of its promise.
	descentShare = 0.01
	// A trial that is higher by wallRise promises may have hit a penalty. If its cut
	// alone shortens the next step, t need not.
	wallRise, afterWall = 9, 0.9
)

// rates say how t follows the outcome of a step. Larger factors reach a far minimum
// sooner, and overshoot it more.
type rates struct {
	first     float64 // The first step, as a share of max(1, ‖x‖).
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
	first: 1, goodShare: 0.5, descent: 1.2, good: 3, streak: 6,
	null: 0.84, calmSteps: 300, maxCalm: 10, far: 0.55, farError: 2.5,
}

func slimRates() *rates {
	return &rates{
		first: vec.K("t0", 1), goodShare: vec.K("goodS", 0.45), descent: vec.K("desc", 1.1), good: vec.K("good", 2), streak: vec.K("streak", 4),
		null: math.Exp(-vec.K("null", 0.2)), calmSteps: vec.K("calm", 25), maxCalm: vec.K("most", 50), far: math.Exp(-vec.K("far", 0.3)), farError: vec.K("farE", 1.5),
		spent: math.Exp(-vec.K("low", 0.25)), spentShare: vec.K("lowS", 0.045),
	}
}

// stride is the step parameter t.
type stride struct {
	t      float64
	steps  int
	streak int // Good steps in a row.
}

// backOff is for a trial whose cut cannot be used.
func (s *stride) backOff() { s.t /= 10 }

// adapt is told whether the trial has hit a wall.
func (s *stride) adapt(r *rates, st *step, aim float64, wall bool) {
	if s.streak++; !(st.gain > r.goodShare*st.promise) {
		s.streak = 0
	}
	s.steps++
	factor, err := 1.0, st.piece.gap
	share := r.spentShare / math.Sqrt(1+float64(s.steps)/vec.K("A", 150))
	switch {
	case st.descends() && st.slope < vec.K("idleS", 0.2)*share*st.promise:
	case s.streak > 2:
		factor = r.streak
	case s.streak > 0:
		factor = r.good
	case st.descends():
		factor = r.descent
	case st.promise <= aim: // Gathering cuts for a proof, whose errors should be near the aim.
		factor = min(2, max(0.5, math.Sqrt(3*aim/max(err, math.SmallestNonzeroFloat64))))
	case wall:
		factor = afterWall
	default:
		age := float64(s.steps) / r.calmSteps
		factor -= (1 - r.null) / min(1+age*age, r.maxCalm)
		if math.Abs(err) > r.farError*st.promise {
			factor *= r.far
		}
		if st.slope < share*st.promise {
			factor *= r.spent
		}
	}
	s.t *= factor * st.fraction
}
