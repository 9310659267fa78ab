package csgm

import (
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/bundle"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// schedule makes the decisions that the paper leaves to its parameters.
type schedule interface {
	// begin is Step 0, where the first subgradient has squared norm gg.
	begin(state *adapter.State, gg float64)
	stepper
	// conclude is Steps 4 and 1 and the stopping rules. It sets all but Kind.
	conclude(s *step) adapter.Outcome
}

// stepper makes the decisions within a step, in this order.
type stepper interface {
	// multiplier returns λ for an aggregate of squared norm pp.
	multiplier(pp float64) float64
	// thresholds returns θ and μ for a step that promised the given decrease.
	thresholds(promise float64) (theta, level float64)
	// resize is Step 3 and its counterpart after a descent.
	resize(s *step)
	// dilate returns how much B should learn from the step, from 0 to 1.
	dilate(s *step) float64
	// weight returns the share of the new subgradient in the next aggregate.
	weight(s *step) float64
}

// metric holds the aggregate p and the matrix B, and does all the arithmetic on
// vectors. Norms and products are those of ṽ = Bᵀv.
type metric interface {
	// reset forgets what B has learned, restarts at the point and returns ‖p̃‖².
	reset(box adapter.Box, at adapter.Point) float64
	// restart sets p to the subgradient at the iterate and returns ‖p̃‖².
	restart(at adapter.Point) float64
	// propose sets y = x − λ BBᵀp.
	propose(y, x []float64, lambda float64)
	// measure takes in the subgradient g at a trial reached from x.
	measure(x []float64, trial adapter.Trial) measurement
	// learn sets B ← B(I − ρξξᵀ), for the unit vector ξ along g̃ − p̃, and updates
	// the products. It is told if the trial is the new iterate.
	learn(m *measurement, rho float64, moved bool)
	// aggregate sets p += t(g − p).
	aggregate(t float64)
}

// measurement holds the products of the aggregate p, the new subgradient g and
// the displacement d = y − x.
type measurement struct {
	pp, pg, gg float64 // In the metric.
	pd, gd, dd float64 // Euclidean.
	length     float64 // The Euclidean norm of p.
	// rescale is the factor by which learn multiplied all of B, or 1.
	rescale float64
}

// span returns ‖g̃ − p̃‖².
func (m *measurement) span() float64 { return m.pp - 2*m.pg + m.gg }

// nearest returns the t in [0, 1] that minimises ½‖p̃ + t(g̃ − p̃)‖² + tilt·t.
func (m *measurement) nearest(tilt float64) float64 {
	if span := m.span(); span > 0 {
		if t := (m.pp - m.pg - tilt) / span; t < 1 {
			return max(0, t)
		}
	}
	return 1 // Also for equal subgradients, of which the newer is the better.
}

// mixed returns ‖p̃ + t(g̃ − p̃)‖².
func (m *measurement) mixed(t float64) float64 {
	return max(0, (1-t)*(1-t)*m.pp+2*t*(1-t)*m.pg+t*t*m.gg)
}

// step is what one oracle call showed.
type step struct {
	measurement
	kind     adapter.Kind
	trial    adapter.Point
	floor    float64 // The value at x of the aggregate cut that gave the step.
	change   float64 // f(y) − f(x)
	promise  float64 // λ‖p̃‖², the decrease that the aggregate predicted.
	fraction float64 // As in adapter.Trial.

	// The linearisation errors, at the iterate after this step, of g and of p.
	cutError, aggregateError float64
	// nextPP is ‖p̃‖² after Step 5, when aggregateError too refers to the new p.
	nextPP float64
}

// search is the loop of every variant, as an adapter.Rule.
type search struct {
	schedule schedule
	metric   metric
	state    *adapter.State

	lambda float64
	pp     float64 // ‖p̃‖²
	step   step
	result float64
}

var _ adapter.Rule = (*search)(nil)

func (*search) Init(int) error { return nil }

func (s *search) Start(state *adapter.State) {
	s.state = state
	s.pp = s.metric.reset(state.Box, state.Current)
	s.schedule.begin(state, s.pp)
}

// Conclude is told the result of the run.
func (s *search) Conclude(result cut.Point, _ int, status optimize.Status) optimize.Status {
	s.result = result.F
	return status
}

// Proof proves nothing, for one aggregate does not say which calls it came from.
func (s *search) Proof() bundle.Proof { return bundle.Proof{F: s.result, Gap: math.Inf(1)} }

// Propose is the first half of Step 2.
func (s *search) Propose(y []float64) {
	s.lambda = s.schedule.multiplier(s.pp)
	s.metric.propose(y, s.state.Current.X, s.lambda)
}

// Tell takes the trial through Steps 2 to 5 and back to Step 1.
func (s *search) Tell(trial adapter.Trial) adapter.Outcome {
	st := &s.step
	s.judge(trial)        // Step 2: test (8), and the level of Step 3.
	s.schedule.resize(st) // Step 3.
	s.metric.learn(&st.measurement, s.schedule.dilate(st), st.kind != adapter.Null)
	s.aggregate()                      // Step 5, which a restart overrides.
	outcome := s.schedule.conclude(st) // Steps 4 and 1.
	s.restart(outcome.Restart, trial.Point)
	outcome.Kind = st.kind
	return outcome
}

// judge decides whether the iterate moves, and refers both cuts to where it
// then is.
func (s *search) judge(trial adapter.Trial) {
	st, x := &s.step, s.state.Current
	st.measurement = s.metric.measure(x.X, trial)
	st.trial, st.change, st.fraction = trial.Point, trial.F-x.F, trial.Fraction
	st.floor = x.F - st.aggregateError
	st.promise = trial.Fraction * s.lambda * st.pp
	theta, level := s.schedule.thresholds(st.promise)
	switch {
	case st.change < 0 && st.change <= -theta*st.promise:
		st.kind = adapter.Descent
	case trial.F <= level:
		st.kind = adapter.NonDescent
	default:
		st.kind, st.cutError = adapter.Null, max(0, st.gd-st.change)
		return
	}
	st.cutError, st.aggregateError = 0, max(0, st.aggregateError+st.change-st.pd)
}

func (s *search) aggregate() {
	st := &s.step
	t := s.schedule.weight(st)
	s.metric.aggregate(t)
	st.aggregateError += t * (st.cutError - st.aggregateError)
	st.nextPP = st.mixed(t)
	s.pp = st.nextPP
}

// restart replaces the aggregate by the subgradient that belongs to the next
// iterate, which after a null step is not the newest.
func (s *search) restart(kind optimize.Status, trial adapter.Point) {
	switch {
	case kind == optimize.NotTerminated:
		return
	case kind == adapter.CycleRestart:
		s.pp = s.metric.reset(s.state.Box, lower(s.state.Best, trial))
	case s.step.kind == adapter.Null:
		s.pp = s.metric.restart(s.state.Current)
	default:
		s.metric.aggregate(1)
		s.pp = s.step.gg
	}
	s.step.aggregateError = 0
}

// lower returns the point that the adapter keeps as the best.
func lower(best, trial adapter.Point) adapter.Point {
	if trial.F < best.F {
		return trial
	}
	return best
}
