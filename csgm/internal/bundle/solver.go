package bundle

import (
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// Settings are the caller's choices, already checked.
type Settings struct {
	Tolerance float64 // 0 aims high and settles for less.
	Store     int     // 0 chooses.
}

// Solver is the method as an adapter.Rule. It serves one run.
//
// It moves to every trial that lowers the value, so its iterate is always the
// best point that it was told of.
type Solver struct {
	state *adapter.State
	x     cut.Point
	call  int // The one that was made at x.

	store  store
	model  *dense
	stride stride
	goal   goal
	watch  watch
	prover prover

	purpose purpose // Of the next call.
	farT    float64 // The t of the last check far away.
	ending  ending
}

// New returns a solver for n variables.
func New(n int, settings Settings) *Solver {
	s := &Solver{goal: goal{tolerance: settings.Tolerance}, store: newStore(n, settings.Store)}
	s.prover.store = &s.store
	return s
}

// Init implements adapter.Rule.
func (*Solver) Init(int) error { return nil }

// Start implements adapter.Rule.
func (s *Solver) Start(state *adapter.State) {
	s.state, s.x, s.call = state, cut.Point(state.Current), state.Calls
	s.model = newDense(&s.store, state.Box)
	s.prover.box, s.prover.model = s.model.box, s.model
	s.goal.begin(s.x)
	s.watch = newWatch(&s.store, s.x.F)
	s.begin()
	s.stride.t = s.goal.reach / s.store.pieces[0].norm
	s.stretch()
}

// begin forgets the metric, and every cut but the one at x.
func (s *Solver) begin() {
	s.store.clear()
	s.model.reset(s.store.add(s.x, s.call))
}

// Propose implements adapter.Rule.
func (s *Solver) Propose(y []float64) { copy(y, s.model.y) }

// Tell implements adapter.Rule. It is the main loop.
func (s *Solver) Tell(trial adapter.Trial) (outcome adapter.Outcome) {
	st := step{trial: cut.Point(trial.Point), fraction: trial.Fraction, promise: trial.Fraction * s.model.promise, gain: s.x.F - trial.F}
	if st.overflows(s.goal.aim) {
		s.stride.backOff()
	} else {
		if s.store.makeRoom(s.model.master) {
			outcome.Restart = adapter.NormRestart
		}
		s.measure(&st)
		if s.purpose == descend {
			s.learn(&st)
		}
		outcome.Kind = s.move(&st)
	}
	switch s.decide(&st) {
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

// step is what one call of the oracle showed.
type step struct {
	trial    cut.Point
	fraction float64 // As in adapter.Trial.
	promise  float64 // The decrease that the cuts predicted,
	gain     float64 // and the one that came.

	piece *piece  // The new cut.
	clash float64 // Its worst disagreement with the others, noise aside.
}

func (st *step) descends() bool { return st.gain > descentShare*st.promise }

// overflows reports whether the value is so far above the others that its cut
// would swamp the arithmetic.
func (st *step) overflows(aim float64) bool { return !(-st.gain < 1e30*(st.promise+aim)) }

// measure stores the new cut, and compares it with the others.
func (s *Solver) measure(st *step) {
	st.piece = s.store.add(st.trial, s.state.Calls)
	s.model.admit(st.piece, s.x, st.trial)
	st.clash = s.store.compare(s.x, st.trial)
}

// learn adapts the step length and the metric.
func (s *Solver) learn(st *step) {
	turned := s.model.turns(st.piece)
	s.store.rest()
	s.stride.adapt(st, s.goal.aim, s.model)
	if turned {
		s.model.dilate(dilation(st))
	}
}

// move makes the trial the iterate if it is lower.
func (s *Solver) move(st *step) adapter.Kind {
	if !(st.gain > 0) {
		s.store.setErrors(s.x)
		return adapter.Null
	}
	if s.purpose != descend {
		s.prover.best.Move(s.x, st.trial)
	}
	s.store.move(st.gain)
	s.x, s.call = st.trial, s.state.Calls
	s.store.setErrors(s.x)
	if st.descends() {
		return adapter.Descent
	}
	return adapter.NonDescent
}
