package published

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// step is what one oracle call showed the published method.
type step struct {
	measurement
	kind  adapter.Kind
	trial adapter.Point
	// The linearisation errors, at the iterate after this step, of g and of p.
	cutError, aggregateError float64
	// nextPP is ‖p‖² after Step 5, when aggregateError too refers to the new p.
	nextPP float64
}

// Rule is the loop of the published method, as an adapter.Rule.
type Rule struct {
	*schedule
	aggregate *aggregate

	multiple float64 // The λ of this step.
	pp       float64 // ‖p‖²
	step     step
	result   float64
}

var (
	_ adapter.Rule      = (*Rule)(nil)
	_ adapter.Concluder = (*Rule)(nil)
)

// New returns the rule for one run.
func New(s Sequences) *Rule { return &Rule{schedule: &schedule{Sequences: s, m: 1}} }

// Init implements adapter.Rule.
func (s *Rule) Init(n int) error {
	s.aggregate = newAggregate(n)
	return s.check()
}

// Start is Step 0.
func (s *Rule) Start(state *adapter.State) {
	s.aggregate.box = state.Box
	s.pp = s.aggregate.restart(state.Current)
	s.begin(state, s.pp)
}

// Propose is the first half of Step 2.
func (s *Rule) Propose(y []float64) {
	s.multiple = s.multiplier(s.pp)
	floats.AddScaledTo(y, s.state.Current.X, -s.multiple, s.aggregate.p)
}

// Tell takes the trial through Steps 2 to 5 and back to Step 1.
func (s *Rule) Tell(trial adapter.Trial) adapter.Outcome {
	st := &s.step
	s.judge(trial)            // Step 2: test (8), and the level of Step 3.
	s.resize(st)              // Step 3.
	s.combine()               // Step 5, which a restart overrides.
	outcome := s.conclude(st) // Steps 4 and 1.
	outcome.Kind = st.kind
	if outcome.Restart != optimize.NotTerminated {
		s.restart()
	}
	return outcome
}

// judge decides whether the iterate moves, and refers both cuts to where it
// then is.
func (s *Rule) judge(trial adapter.Trial) {
	st, x := &s.step, s.state.Current
	st.measurement, st.trial = s.aggregate.measure(x.X, trial.Point), trial.Point
	change, predicted := trial.F-x.F, trial.Fraction*s.multiple*st.pp
	switch {
	case change < 0 && change <= -s.Theta*predicted:
		st.kind = adapter.Descent
	case trial.F <= s.mu:
		st.kind = adapter.NonDescent
	default:
		st.kind, st.cutError = adapter.Null, max(0, st.gd-change)
		return
	}
	st.cutError, st.aggregateError = 0, max(0, st.aggregateError+change-st.pd)
}

func (s *Rule) combine() {
	st := &s.step
	t := st.nearest()
	s.aggregate.blend(t)
	st.aggregateError += t * (st.cutError - st.aggregateError)
	st.nextPP = st.mixed(t)
	s.pp = st.nextPP
}

// restart replaces the aggregate by the subgradient that belongs to the next
// iterate, which after a null step is not the newest.
func (s *Rule) restart() {
	s.step.aggregateError = 0
	if s.step.kind == adapter.Null {
		s.pp = s.aggregate.restart(s.state.Current)
		return
	}
	s.aggregate.blend(1)
	s.pp = s.step.gg
}

// Conclude is told the result of the run.
func (s *Rule) Conclude(result adapter.Point, _ int, status optimize.Status) optimize.Status {
	s.result = result.F
	return status
}

// Result returns the value with which the run ended.
func (s *Rule) Result() float64 { return s.result }
