package bundle

import (
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
)

const (
	// The shape of f is the metric as it is when the predicted decrease first falls below this
	// share of the decrease. Later it describes only the kinks at one minimum.
	shapeShare = 0.01
	// The first step of a warm start is this share of max(1, ‖x‖).
	warmStep = 0.03
)

// Reuse is what a run takes over, as in package csgm.
type Reuse int

// The choices of Reuse.
const (
	ReuseNothing Reuse = iota
	ReuseShape
	ReuseCuts
)

// warmStart is what a run leaves to the next.
type warmStart struct {
	kind string // Of the model that it came from.

	// shape is passed on for as long as runs take fewer calls with it than the last
	// one that began without. One that every run added to would end up singular.
	shape     []float64
	noted     bool // This run has brought it up to date.
	coldCalls int

	cuts  model.Model // Of the same function, or nil,
	calls int         // and the calls of the runs that it joins.

	// If a limit ended the run, the next goes on with its metric and its step parameter.
	lastShape []float64
	proximal  stepParameter
}

// Inherit takes over what an earlier run has learned, if that had as many variables.
// The earlier solver is of no further use.
func (s *Solver) Inherit(from *Solver) {
	reuse := s.settings.Reuse
	if from.set.N != s.set.N || reuse == ReuseNothing {
		return
	}
	s.warm = from.warm
	s.warm.calls += from.ending.calls
	if from.x.X != nil {
		s.warm.takeOver(from, reuse)
	}
	if reuse != ReuseCuts {
		s.warm.cuts, s.warm.calls, s.warm.lastShape = nil, 0, nil
	}
	s.warm.noted = s.warm.lastShape != nil
}

func (w *warmStart) takeOver(from *Solver, reuse Reuse) {
	w.kind, w.cuts, w.proximal, w.lastShape = from.tuning.Kind, from.model, from.proximal, nil
	switch status, calls := from.ending.status, from.ending.calls; {
	case reuse == ReuseCuts && (status == optimize.NotTerminated || status == adapter.CallLimit) && from.next.usable():
		w.lastShape = from.shape()
	case w.coldCalls == 0:
		w.coldCalls = calls
		if w.shape == nil && reuse == ReuseShape && !status.Early() {
			w.shape = from.shape()
		}
	case calls > w.coldCalls:
		w.shape, w.coldCalls = nil, 0
	}
}

// warmUp gives the model its first cuts and its metric, and sets the first t.
func (s *Solver) warmUp() {
	w := &s.warm
	speed, resumed := 0.0, false
	if resumer, ok := s.model.(model.Resumer); ok && w.cuts != nil {
		metric := model.Metric{Units: s.units, Shape: w.shape}
		if w.lastShape != nil {
			metric.Shape = w.lastShape
		}
		speed, resumed = resumer.Resume(w.cuts, s.x, s.call, metric)
	}
	if !resumed {
		speed = s.restart(w.shape)
	}
	switch {
	case resumed && w.lastShape != nil:
		s.proximal = w.proximal
	case w.shape != nil || w.coldCalls > 0:
		s.proximal.t = warmStep * s.firstT(speed)
	default:
		s.proximal.t = s.firstT(speed)
	}
	w.cuts, w.lastShape = nil, nil
}

// firstT returns the t of a first step, given the speed that the model has returned.
func (s *Solver) firstT(speed float64) float64 {
	if s.tuning.ByValue {
		return max(1, math.Abs(s.x.F)) / speed / speed
	}
	return s.goal.Reach / speed
}

// shape returns what the metric has learned, or nil.
func (s *Solver) shape() []float64 {
	if learner, ok := s.model.(model.Learner); ok {
		return learner.Shape()
	}
	return nil
}

// noteShape keeps the metric for later runs, when it is time.
func (s *Solver) noteShape() {
	w := &s.warm
	if s.settings.Reuse != ReuseNothing && !w.noted && s.proximal.steps > 2 && s.step.predicted < shapeShare*(s.survey.First-s.x.F) {
		w.shape, w.noted = s.shape(), true
	}
}

// dropCuts begins again near x, with nothing kept for a proof. It is for cuts of an
// earlier run that a value has contradicted, of another model, or of no more use.
func (s *Solver) dropCuts() verdict {
	s.judge.DropRecord()
	s.proximal = stepParameter{t: warmStep * s.firstT(s.restart(s.warm.shape))}
	s.plan()
	return begunAgain
}
