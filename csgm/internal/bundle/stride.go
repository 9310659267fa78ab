package bundle

import "math"

const (
	// A step is a descent if it keeps this share of its promise, and good if it
	// keeps the second.
	descentShare, goodShare = 0.01, 0.5

	// The factors on t. Larger ones reach a far minimum sooner, and overshoot it more.
	afterDescent = 1.2
	afterGood    = 3
	afterStreak  = 6 // From the third good step in a row.
	afterNull    = 0.84
	afterFar     = 0.55 // Further, if the new cut's error is farError promises.
	farError     = 2.5
	// A trial that is higher by wallRise promises has hit a penalty. Its cut will
	// shorten the next step, so t need not.
	wallRise, afterWall = 9, 0.9

	// A long run is one in which B has much to learn, and t must outlast that. So
	// after calmSteps a null step shortens t half as much, and in the end a tenth.
	calmSteps, maxCalm = 300, 10
)

// stride is the step parameter t.
type stride struct {
	t      float64
	steps  int
	streak int // Good steps in a row.
}

// backOff is for a trial whose cut cannot be used.
func (s *stride) backOff() { s.t /= 10 }

func (s *stride) adapt(st *step, aim float64, model *dense) {
	ratio, err := st.gain/st.promise, st.piece.gap
	if s.streak++; !(ratio > goodShare) {
		s.streak = 0
	}
	s.steps++
	age := float64(s.steps) / calmSteps
	factor := 1 - (1-afterNull)/min(1+age*age, maxCalm)
	switch {
	case s.streak > 2:
		factor = afterStreak
	case s.streak > 0:
		factor = afterGood
	case st.descends():
		factor = afterDescent
	case st.promise <= aim: // Gathering cuts for a proof, whose errors should be near the aim.
		factor = min(2, max(0.5, math.Sqrt(3*aim/max(err, math.SmallestNonzeroFloat64))))
	case ratio < -wallRise && model.stillPromises(s.t, st.promise/2):
		factor = afterWall
	case math.Abs(err) > farError*st.promise:
		factor *= afterFar
	}
	s.t *= factor * st.fraction
}
