package bundle

import (
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

const (
	// The shape of f is the metric as it is when the promise first falls below this
	// share of the decrease. Later it describes only the kinks at one minimum.
	shapeShare = 0.01
	// The first step of a run with a shape is this share of max(1, ‖x‖).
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

// legacy is what a run leaves to the next.
type legacy struct {
	// shape is passed on for as long as runs take fewer calls with it than the last
	// one that began with I. One that every run added to would end up singular.
	shape     []float64
	noted     bool // This run has brought it up to date.
	coldCalls int

	store *store // Of the same function, or nil,
	x     cut.Point
	calls int // and the calls of the runs that it joins.

	// If a limit ended the run, the next goes on with its metric and its stride.
	metric []float64
	stride stride
}

// Inherit takes over what an earlier run has learned, if that had as many variables
// and the same form of metric. The earlier solver is of no further use.
func (s *Solver) Inherit(from *Solver) {
	if from.set.N != s.set.N || from.settings.Diagonal != s.settings.Diagonal || s.settings.Reuse == ReuseNothing {
		return
	}
	l := from.legacy
	if l.calls += from.ending.calls; from.model != nil {
		from.bequeath(&l, s.settings.Reuse)
	}
	if s.settings.Reuse != ReuseCuts {
		l.store, l.calls, l.metric = nil, 0, nil
	}
	if l.store != nil && (l.store.room != s.store.room || l.store.concavity > 0) {
		l.store, l.metric = nil, nil
	}
	l.noted = l.metric != nil
	s.legacy = l
}

func (s *Solver) bequeath(l *legacy, reuse Reuse) {
	l.store, l.x, l.stride, l.metric = s.store, s.x, s.stride, nil
	switch status := s.ending.status; {
	case reuse == ReuseCuts && (status == optimize.NotTerminated || status == adapter.CallLimit) && s.plan.usable():
		l.metric = s.model.save()
	case l.coldCalls == 0:
		if l.coldCalls = s.ending.calls; l.shape == nil && reuse == ReuseShape && !status.Early() {
			l.shape = s.model.save()
		}
	case s.ending.calls > l.coldCalls:
		l.shape, l.coldCalls = nil, 0
	}
}

// noteShape keeps the metric for later runs, when it is time.
func (s *Solver) noteShape(st *step) {
	l := &s.legacy
	if s.settings.Reuse != ReuseNothing && !l.noted && s.stride.steps > 2 && st.promise < shapeShare*(s.goal.first-s.x.F) {
		l.shape, l.noted = s.model.save(), true
	}
}

// resumeCuts starts the run from the cuts of the last, and reports whether the
// value at the start agrees with them.
func (s *Solver) resumeCuts(metric []float64) bool {
	l := &s.legacy
	*s.store = *l.store
	s.store.inherit(l.calls, s.settings.OracleError)
	st := step{trial: s.x, gain: l.x.F - s.x.F}
	s.x = l.x
	s.model.restore(st.trial.X, metric)
	s.store.makeRoom(s.model, s.plan.master)
	s.measure(&st)
	s.moveTo(&st)
	s.plan.recover()
	return !s.store.refuted
}

// disown drops the cuts once a value has contradicted those of an earlier run.
func (s *Solver) disown() verdict {
	s.purpose, s.prover.record.portions = descend, nil
	s.begin(s.legacy.shape)
	s.firstStep(warmStep)
	return begunAgain
}
