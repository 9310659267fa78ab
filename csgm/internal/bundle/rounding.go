package bundle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Where f is level in a variable, as many duals are, its slope there is the rounding of
// terms that cancel. That looks like the slope of a variable in a tiny unit, which a run
// would follow a very long way. So one call first tests whether the values follow it.

// The test goes at least testLength times ‖x‖, and far enough to change f by testChange of itself.
const testLength, testChange = 1e3, 1e-12

// faint returns the slope below which it may be only the rounding of f, or of the first slope.
func (s *Solver) faint() float64 {
	return cut.Cancelled * max(1, math.Abs(s.survey.First), s.survey.FirstSlope)
}

// testFaintSlopes plans that call, once in a run, and reports whether it has. With all
// set, it does so only if every slope is faint.
func (s *Solver) testFaintSlopes(all bool) bool {
	faint := s.faint()
	if all && s.survey.FirstSlope > faint {
		return false
	}
	s.slopesTested = true
	direction := make([]float64, s.set.N)
	for i, steepest := range s.judge.Seen() {
		if steepest*s.set.Unit(i) <= faint {
			direction[i] = -s.x.Grad[i]
		}
	}
	slope := vec.Norm(direction)
	length := max(testLength*s.goal.Reach, testChange*math.Abs(s.x.F)/slope)
	if !(length < cut.Runaway && vec.Finite(length/slope)) {
		return false
	}
	floats.AddScaledTo(s.next.ownTrial(s.set.N), s.x.X, length/slope, direction)
	s.next.Plan = model.Plan{Trial: s.next.Trial, Predicted: length * slope, Outside: true}
	s.next.purpose = testSlopes
	return true
}

// onlyRounding reports whether the last call was that test, and its value lies outside what
// the slopes at its two ends allow. The variables that moved then count as steep as the
// terms whose rounding that is.
func (s *Solver) onlyRounding() bool {
	if s.step.purpose != testSlopes {
		return false
	}
	x, y := s.x, s.step.trial
	step := floats.SubTo(make([]float64, len(x.X)), y.X, x.X)
	miss, length := cut.Compare(x, y), vec.Norm(step)
	miss.Over = max(miss.Over, cut.Compare(y, x).Over)
	if miss.Grade() == cut.Sound || miss.Over > s.faint()*length {
		return false
	}
	s.survey.Cancelled = max(miss.Over, s.step.predicted) / cut.Epsilon / length
	s.judge.SeeCancelled(s.survey.Cancelled, step)
	return true
}
