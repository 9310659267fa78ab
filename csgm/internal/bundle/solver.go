package bundle

import (
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Settings are the caller's choices, already checked.
type Settings struct {
	Tolerance   float64 // 0 aims high and settles for less.
	OracleError float64
	Store       int // 0 chooses.
}

// Solver is the method as an adapter.Rule. It serves one run.
//
// It moves to every trial that lowers the value, so its iterate is always the
// best point that it was told of.
type Solver struct {
	state *adapter.State
	x     cut.Point
	call  int // The one that was made at x.

	legacy  *legacy // Until the run starts.
	earlier int     // The calls of the runs whose cuts it has.

	set       *feasible.Set
	projector feasible.Projector
	store     *store
	model     *dense
	stride    stride
	goal      goal
	watch     watch
	prover    prover

	purpose purpose // Of the next call.
	farT    float64 // The t of the last check far away.
	ending  ending
}

// New returns a solver over the set.
func New(set *feasible.Set, settings Settings) *Solver {
	s := &Solver{set: set, store: newStore(set.N, settings.Store, settings.OracleError)}
	s.goal = goal{tolerance: settings.Tolerance, oracleError: settings.OracleError}
	s.prover = prover{store: s.store, set: set}
	return s
}

// Init implements adapter.Rule.
func (*Solver) Init(int) error { return nil }

// OracleError tells the adapter how far the oracle may be off.
func (s *Solver) OracleError() float64 { return s.goal.oracleError }

// Confine moves x to the nearest feasible point. The adapter calls it on the start
// before anything else, and on its probes.
func (s *Solver) Confine(x []float64, box adapter.Box) (moved bool, err error) {
	if s.set.Box.Lower == nil { // A copy, for callers change their bounds between runs.
		s.set.Box = adapter.Box{Lower: slices.Clone(box.Lower), Upper: slices.Clone(box.Upper)}
	}
	if s.projector == nil && len(s.set.Items) > 0 {
		s.projector = feasible.NewExact(len(x))
	}
	return s.set.Project(x, s.projector)
}

// Start implements adapter.Rule.
func (s *Solver) Start(state *adapter.State) {
	s.state, s.x, s.call = state, cut.Point(state.Current), s.earlier+state.Calls
	s.goal.begin(s.x)
	s.watch = newWatch(s.store, s.x.F)
	if s.legacy != nil {
		s.resumeFrom(s.legacy)
	} else {
		s.model = newDense(s.store, s.set, newMatrix(s.set.N))
		s.begin(true)
		s.stride.t = s.goal.reach / s.store.pieces[0].norm
	}
	s.legacy, s.prover.model = nil, s.model
	s.stretch()
}

// begin forgets every cut but the one at x, and the metric too if asked.
func (s *Solver) begin(afresh bool) {
	s.store.clear()
	s.store.add(s.x, s.call)
	s.model.restore(!afresh)
}

// Propose implements adapter.Rule. Rounding in the metric can leave a trial just
// outside a constraint, and the objective must not see that.
func (s *Solver) Propose(y []float64) {
	if copy(y, s.model.y); !s.model.fence.Breached && s.purpose != checkMidway {
		return
	}
	_, err := s.set.Project(y, s.projector)
	if err != nil {
		s.set.Retreat(y, s.x.X)
	}
	if vec.SquaredDistance(y, s.model.y) > vec.SquaredDistance(y, s.x.X) {
		s.model.troubles++
	}
}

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
	st.piece = s.store.add(st.trial, s.earlier+s.state.Calls)
	s.model.admit(st.piece, s.x, st.trial)
	st.clash = s.store.compare(s.x, st.trial)
}

// learn adapts the step length and the metric.
func (s *Solver) learn(st *step) {
	vec.T("%d f %.10g t %.2e prom %.2e ratio %.2g err %.2g act %d", s.state.Calls, s.x.F, s.stride.t, st.promise, st.gain/st.promise, st.piece.gap/st.promise, len(s.model.master.Active))
	turned := s.model.turns(st.piece)
	s.store.rest()
	s.stride.adapt(st, s.goal.aim, s.model)
	if turned && st.gain <= foreseenShare*st.promise {
		s.model.dilate(dilation)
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
	s.x, s.call = st.trial, s.earlier+s.state.Calls
	s.store.setErrors(s.x)
	if st.descends() {
		return adapter.Descent
	}
	return adapter.NonDescent
}
