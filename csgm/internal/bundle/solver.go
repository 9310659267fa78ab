package bundle

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Settings are the fields of csgm.Method, already checked.
type Settings struct {
	Diagonal               bool
	Tolerance, OracleError float64
	Store                  int
	Reuse                  Reuse
}

// Solver is the method as an adapter.Rule. It serves one run.
//
// It moves to every trial that lowers the value, so its iterate is always the
// best point that it was told of.
type Solver struct {
	settings Settings
	set      *feasible.Set
	legacy   legacy

	state *adapter.State
	x     cut.Point
	call  int // The one that was made at x.

	store  *store
	model  model
	plan   plan
	stride stride
	goal   goal
	watch  watch
	prover prover
	ray    ray

	step    step
	purpose purpose // Of the next call.
	farT    float64 // The t of the last check far away.
	ending  ending
}

// New returns a solver over the set.
func New(set *feasible.Set, settings Settings) *Solver {
	s := &Solver{settings: settings, set: set, store: newStore(set.N, settings)}
	s.goal = goal{tolerance: settings.Tolerance, oracleError: settings.OracleError}
	s.plan = plan{store: s.store, set: set}
	s.prover = prover{plan: &s.plan, budget: math.MaxInt, scales: scales{set: set}}
	return s
}

// Tell implements adapter.Rule. It is the main loop.
func (s *Solver) Tell(trial adapter.Trial) (outcome adapter.Outcome) {
	st := &s.step
	*st = step{
		trial: cut.Point(trial.Point), fraction: trial.Fraction,
		promise: trial.Fraction * s.plan.promise, slope: trial.Fraction * s.plan.gain, gain: s.x.F - trial.F,
	}
	if st.overflows(s.goal.aim) {
		s.stride.backOff()
	} else {
		if s.store.makeRoom(s.model, s.plan.master) {
			outcome.Restart = adapter.NormRestart
		}
		if s.measure(st); s.purpose == descend {
			s.store.rest()
			s.noteShape(st)
			s.model.learn(st, &s.stride, s.goal.aim)
		}
		outcome.Kind = s.move(st)
	}
	if st.norm > runaway && st.gain > 0 && s.x.F < s.goal.first-math.Abs(s.goal.first) {
		i := vec.Wildest(s.x.X)
		outcome.Err = fmt.Errorf("%w: f = %.3g at x[%d] = %.3g", adapter.ErrUnbounded, s.x.F, i, s.x.X[i])
		return outcome
	}
	switch s.decide(st) {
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
	slope    float64 // the part of that which the aggregate slope made up,
	gain     float64 // and the decrease that came.

	piece        *piece  // The new cut.
	err          float64 // How far below f(x) it passes.
	clash        float64 // Its worst disagreement with the others, noise aside.
	terms        float64 // As in cut.Point.Magnitude.
	norm, length float64 // Of the trial, and of the way there.
}

func (st *step) descends() bool { return st.gain > descentShare*st.promise }

// ties reports whether the trial only found another piece of a maximum that is
// tight at x. Such steps are not too long, and get somewhere though f stays level.
func (st *step) ties() bool {
	return st.piece != nil && st.gain >= 0 && !st.descends() && math.Abs(st.err) < tieShare*st.promise
}

// overflows reports whether the value is so far above the others that its cut
// would swamp the arithmetic.
func (st *step) overflows(aim float64) bool { return !(-st.gain < 1e30*(st.promise+aim)) }

// measure stores the new cut, and compares it with the others.
func (s *Solver) measure(st *step) {
	st.piece = s.store.add(st.trial, s.legacy.calls+s.state.Calls)
	st.norm, st.length = s.model.admit(st.piece, s.x, st.trial)
	st.terms = st.piece.terms
	s.prover.see(st.trial.Grad, s.state.Calls)
	s.goal.highest = max(s.goal.highest, st.trial.F)
	st.clash = s.store.compare(s.x, st)
	st.err = st.piece.gap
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
	if s.stride.streak >= rayStreak {
		s.ray.step = floats.SubTo(vec.Sized(s.ray.step, s.set.N), st.trial.X, s.x.X)
	}
	if s.moveTo(st); st.descends() {
		return adapter.Descent
	}
	return adapter.NonDescent
}

func (s *Solver) moveTo(st *step) {
	s.store.move(st)
	s.model.moved()
	s.x, s.call = st.trial, s.legacy.calls+s.state.Calls
	s.goal.terms, s.goal.norm = st.terms, st.norm
	if s.set.Units != nil {
		s.goal.norm = s.set.Size(s.x.X)
	}
	s.store.setErrors(s.x)
}

// Propose implements adapter.Rule. Rounding in the metric can leave a trial just
// outside a constraint, and the objective must not see that.
func (s *Solver) Propose(y []float64) {
	if s.plan.wild { // A call at x does no harm, and a cycle restart follows it.
		copy(s.plan.y, s.x.X)
	}
	if copy(y, s.plan.y); !s.plan.fence.Breached && s.purpose != checkMidway {
		return
	}
	if _, err := s.set.Project(y); err != nil {
		s.set.Retreat(y, s.x.X)
	}
	if lost, _ := (cut.Point{X: s.plan.y, Grad: s.x.Grad}).Rise(y); lost > s.plan.promise/2 && s.purpose == descend {
		s.plan.troubles++
	}
}
