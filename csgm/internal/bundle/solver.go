// Package bundle is the loop of the default method: a proximal bundle method that
// stops on a proof. docs/method.md describes it, and [Solver.Tell] is its heart.
//
// It knows the function only through a model.Model, and never asks which one it has.
package bundle

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/stopping"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

var (
	_ adapter.Rule     = (*Solver)(nil)
	_ adapter.Confiner = (*Solver)(nil)
	_ adapter.Prover   = (*Solver)(nil)
)

// Solver is the method as an adapter.Rule. It serves one run.
//
// It moves to every trial that lowers the value, so its iterate is the best point that
// it was told of, to rounding.
type Solver struct {
	settings Settings
	set      *feasible.Set
	state    *adapter.State
	model    model.Model
	tuning   model.Tuning
	relay    relay
	units    []float64 // Those in which the metric last began.
	warm     warmStart
	// constraints counts the caller's items of the set, before those that Exclude adds.
	constraints int
	err         error // Found at the start, and yet to be reported.

	x      cut.Point
	capped bool // capSlopes has changed its slope.
	call   int  // The one that was made at x, counted on through the runs that are joined.

	step     step // The last call,
	next     next // and the one to come.
	proximal stepParameter
	ray      ray

	slopesTested bool
	// constant is what the Terms have taken off every value.
	constant float64
	// contradiction is the largest Clash so far.
	contradiction float64

	survey   stopping.Survey
	stage    stopping.Stage
	settled  bool
	goal     stopping.Goal
	progress stopping.Progress
	judge    stopping.Judge
	ending   ending
}

// New returns a solver over the set.
func New(set *feasible.Set, settings Settings) *Solver {
	if settings.Terms == nil {
		settings.Terms = oneOracle{}
	}
	return &Solver{settings: settings, set: set, constraints: len(set.Items), judge: stopping.NewJudge(set)}
}

// Init implements adapter.Rule.
func (*Solver) Init(int) error { return nil }

// OracleError implements adapter.Prover.
func (s *Solver) OracleError() float64 { return s.settings.Tolerance.OracleError }

// Trusted implements adapter.Prover.
func (s *Solver) Trusted() bool { return s.settings.Terms.ReadyMade() }

// Exclude implements adapter.Confiner.
func (s *Solver) Exclude(x []float64) (excluded bool, err error) {
	items, err := s.settings.Terms.Outside(x)
	if s.tuning.MaxItems > 0 {
		items = items[:min(len(items), s.tuning.MaxItems-len(s.set.Items))]
	}
	if len(items) == 0 {
		return false, err
	}
	if err := s.set.Narrow(items, x); err != nil {
		return false, err
	}
	if s.x.X != nil {
		s.next.purpose = descend
		s.plan()
	}
	return true, nil
}

// Confine implements adapter.Confiner. The first call also picks the parts.
func (s *Solver) Confine(x []float64, state *adapter.State) (moved bool, err error) {
	if s.state == nil {
		s.state = state
		s.set.Complete(state.Box, x, func() bool { return s.ending.over || state.Yield() })
		parts, err := s.settings.Pick(s.set)
		if err != nil {
			return false, err
		}
		s.model, s.relay, s.set.Projectors = parts.Model.Model, relay{share: parts.Model, others: parts.Others}, parts.Projectors
		s.tuning, s.units = s.model.Tuning(), s.set.Units
		if s.warm.kind != s.tuning.Kind {
			s.warm = warmStart{}
		}
	}
	return s.set.Enter(x, s.settings.Function)
}

// Start implements adapter.Rule.
func (s *Solver) Start(state *adapter.State) {
	value, _, err := s.settings.Terms.Read(cut.Point(state.Current), s.lastCall())
	if s.err = err; err != nil { // Start cannot say so. The next call is at the same point, and Tell can.
		s.next.Trial = state.Current.X
		return
	}
	s.settings.Terms.Move()
	s.x, s.call = cut.Point(state.Current), s.lastCall()
	s.x.F, s.constant = value, s.x.F-value
	s.survey = stopping.Survey{
		First: s.x.F, Highest: s.x.F, F: s.x.F,
		FirstSlope: vec.Norm(s.x.Grad), Norm: s.set.Size(s.x.X), Size: s.settings.Terms.Size(),
	}
	s.updateGoal()
	s.judge.See(s.x.Grad, 0)
	s.x, s.capped = s.capSlopes(s.x)
	s.progress = stopping.NewProgress(s.tuning, s.settings.Tolerance, 0, s.x.F)
	s.warmUp()
	if !s.testFaintSlopes(true) {
		s.plan()
	}
}

// Tell implements adapter.Rule. It is the loop: learn, move, judge, and plan the next call.
func (s *Solver) Tell(trial adapter.Trial) (outcome adapter.Outcome) {
	value, centre, err := s.settings.Terms.Read(cut.Point(trial.Point), s.lastCall())
	if err := cmp.Or(s.err, err); err != nil {
		return adapter.Outcome{Err: err}
	}
	if trial.F = value; centre != nil {
		s.restoreConstant(*centre)
	}
	s.step = step{
		trial: cut.Point(trial.Point), purpose: s.next.purpose, fraction: trial.Fraction,
		predicted: trial.Fraction * s.next.Predicted, slope: trial.Fraction * s.next.Gain, gain: s.x.F - trial.F,
	}
	s.step.trial, s.step.capped = s.capSlopes(s.step.trial)
	switch {
	case s.step.tooHighToUse(s.goal.Target):
		s.proximal.backOff()
	case s.onlyRounding():
		s.step.gain = 0
	default:
		s.learn()
		outcome.Kind = s.move()
	}
	if s.step.Refuted = s.step.Refuted || centre != nil; s.step.Merged {
		outcome.Restart = adapter.NormRestart
	}
	outcome.Err = s.unbounded()
	if outcome.Err != nil {
		return outcome
	}
	switch s.decide() {
	case proved:
		outcome.Stop = optimize.MethodConverge
	case stalled:
		outcome.Stop = adapter.Stalled
	case begunAgain:
		outcome.Restart = adapter.CycleRestart
	case undecided:
	}
	return outcome
}

// restoreConstant goes on with the values as the oracle gives them, given that of x.
func (s *Solver) restoreConstant(f float64) {
	s.survey.First, s.survey.Highest, s.survey.F = s.survey.First+s.constant, s.survey.Highest+s.constant, f
	s.x.F, s.constant = f, 0
	s.progress = stopping.NewProgress(s.tuning, s.settings.Tolerance, s.state.Calls, f)
	s.updateGoal()
}

// learn gives the new cut to the model, and adapts t.
func (s *Solver) learn() {
	st, planned := &s.step, s.step.purpose == descend && !s.next.Final
	if planned {
		s.noteShape()
	}
	st.Lesson = s.model.Learn(s.x, model.Step{
		Trial: st.trial, Call: s.lastCall(), Planned: planned, T: s.proximal.t, Predicted: st.predicted, Target: s.goal.Target,
	})
	st.learned, s.relay.curved = true, s.relay.curved || st.Curved
	if !st.Refuted {
		s.contradiction = max(s.contradiction, st.Clash)
	}
	s.judge.See(st.trial.Grad, s.state.Calls)
	s.survey.Highest, s.survey.Noise = max(s.survey.Highest, st.trial.F), st.Noise
	if planned {
		s.proximal.adapt(&s.tuning.Rates, st, s.goal.Target)
	}
}

// move makes the trial the iterate if it is lower. A final one need only be level to rounding,
// since what it gains by its exact zeros may be less than that.
func (s *Solver) move() adapter.Kind {
	st := &s.step
	if !(st.gain > 0 || s.next.Final && st.gain >= -cut.Roundoff(0)*math.Abs(s.x.F)) {
		return adapter.Null
	}
	if st.purpose != descend {
		s.judge.Latest.Move(s.x, st.trial)
	}
	if s.proximal.streak >= rayStreak {
		s.ray.point(s.x.X, st.trial.X)
	}
	s.settings.Terms.Move()
	st.Refuted = st.Refuted || st.capped && !s.capped // The cuts from off the bound are all rounding here.
	s.x, s.capped, s.call = st.trial, st.capped, s.lastCall()
	s.survey.F, s.survey.Norm = s.x.F, st.Norm
	if s.set.Units != nil {
		s.survey.Norm = s.set.Size(s.x.X)
	}
	if st.descends() {
		return adapter.Descent
	}
	return adapter.NonDescent
}

// unbounded returns an error once f has fallen all the way to a point that has run away.
func (s *Solver) unbounded() error {
	first := s.survey.First
	if !s.step.Unbounded && !(s.step.gain > 0 && s.step.Norm > cut.Runaway && s.x.F < first-math.Abs(first)) {
		return nil
	}
	i := vec.Wildest(s.x.X)
	return fmt.Errorf("%w: f = %.3g at x[%d] = %.3g", adapter.ErrUnbounded, s.x.F+s.constant, i, s.x.X[i])
}

func (s *Solver) lastCall() int { return s.warm.calls + s.state.Calls }

func (s *Solver) updateGoal() { s.goal = s.settings.Tolerance.Goal(s.survey, s.settled, s.stage) }
