package bundle

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

const (
	// A step is a descent if it keeps this share of its predicted decrease.
	descentShare = 0.01
	// A step ties if its cut's error is below this share of its predicted decrease.
	tieShare = 0.1
	// A value that is this many predicted decreases too high would swamp the arithmetic.
	unusableRise = 1e30
)

// purpose is what a call is for.
type purpose int

const (
	descend purpose = iota
	checkMidway
	checkFarAway
	followRay
	testSlopes
)

// step is what one call of the oracle showed.
type step struct {
	trial     cut.Point
	capped    bool // Solver.capSlopes has changed its slope.
	purpose   purpose
	fraction  float64 // As in adapter.Trial.
	predicted float64 // The decrease that the cuts predicted,
	slope     float64 // the part of that which the aggregate slope made up,
	gain      float64 // and the decrease that came.

	learned bool // The model has taken its cut.
	model.Lesson
}

func (st *step) descends() bool { return st.gain > descentShare*st.predicted }

// ties reports whether the trial only found another piece of a maximum that is
// tight at x. Such steps are not too long, and get somewhere though f stays level.
func (st *step) ties() bool {
	return st.learned && st.gain >= 0 && !st.descends() && math.Abs(st.Error) < tieShare*st.predicted
}

func (st *step) tooHighToUse(target float64) bool {
	return !(-st.gain < unusableRise*(st.predicted+target))
}
