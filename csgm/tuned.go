package csgm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

const (
	// maxCycles ends a run in which every cycle gains a little.
	maxCycles = 30
	// proofGain is the relative gain of a cycle below which a proof is tried.
	proofGain = 1e-4
	// At a minimum on a kink, B ends up shortening every subgradient. If no cycle
	// has got them below the share learned of their length, the steps may have
	// vanished before B knew the way on. Then slower cycles follow, until the
	// idle ones have had the n steps that B needs, or number unlearnedCycles.
	learned, unlearnedCycles = 1e-2, 4
)

// phase is the part of the self-tuning schedule that lasts from one start at
// the best point to the next.
type phase interface {
	stepper
	// review returns the restart that is due, and whether the phase is over.
	review(s *step) (restart optimize.Status, over bool)
}

// progress is how far a run has brought the value down.
type progress struct {
	first, best float64
	slope       float64 // ‖g⁰‖, up to 1.
}

// scale is what tolerances on the value are relative to. It is the decrease so
// far, which no constant added to f changes, but at most |f| or 1, so that a
// far start does not loosen it. The other terms keep it above rounding, and
// above zero.
func (p *progress) scale() float64 {
	size := math.Abs(p.best)
	return max(min(p.first-p.best, max(size, 1)), 1e-3*size, 1e-12*p.slope)
}

// tuned is the self-tuning schedule: cycles with ever more patient rates, until
// they gain nothing.
type tuned struct {
	phase
	plan     plan
	state    *adapter.State
	progress progress

	cycle        cycle
	proof        proof
	cycles, idle int
	idleSteps    int
	unlearned    bool      // Of the cycles since the last gain, and that one.
	origin       []float64 // x⁰
	from         []float64 // Where this cycle began,
	before       float64   // with what value,
	firstStep    float64   // and with what step length.
}

func newTuned(p plan) *tuned { return &tuned{plan: p} }

func (t *tuned) begin(state *adapter.State, gg float64) {
	x := state.Current
	t.state, t.origin, t.from = state, slices.Clone(x.X), make([]float64, len(x.X))
	t.progress = progress{first: x.F, best: x.F, slope: min(1, math.Sqrt(gg))}
	t.firstStep = max(1, floats.Norm(x.X, 2))
	t.startCycle(x)
}

func (t *tuned) startCycle(at adapter.Point) {
	copy(t.from, at.X)
	t.before = at.F
	t.cycle = cycle{rates: t.plan.rates(t.cycles), progress: &t.progress, before: at.F, confirms: t.cycles > 0, h: t.firstStep}
	t.phase = &t.cycle
	t.cycles++
}

func (t *tuned) conclude(s *step) adapter.Outcome {
	t.progress.best = min(t.progress.best, s.trial.F)
	restart, over := t.review(s)
	if !over {
		return adapter.Outcome{Restart: restart}
	}
	best := lower(t.state.Best, s.trial)
	gain := (t.before - best.F) / t.progress.scale()
	if t.phase == &t.proof && t.proof.holds {
		return adapter.Outcome{Stop: optimize.MethodConverge}
	}
	if t.phase == &t.cycle && t.plan.needsProof && gain <= proofGain {
		t.proof = newProof(&t.cycle, best)
		t.phase = &t.proof
		return adapter.Outcome{Restart: adapter.CycleRestart}
	}
	if stop := t.verdict(gain, s); stop != optimize.NotTerminated {
		return adapter.Outcome{Stop: stop}
	}
	if travelled := floats.Distance(best.X, t.origin, 2); travelled > 0 {
		t.firstStep = max(t.plan.reach*floats.Distance(best.X, t.from, 2), t.plan.keep*min(t.firstStep, t.plan.reach*travelled))
	}
	t.startCycle(best)
	return adapter.Outcome{Restart: adapter.CycleRestart}
}

// verdict says whether the run is over after a cycle with this relative gain,
// whose last step was s.
func (t *tuned) verdict(gain float64, s *step) optimize.Status {
	t.idleSteps += t.cycle.steps
	if t.idle++; gain > t.plan.idleGain || t.cycles == 1 {
		t.idle, t.idleSteps, t.unlearned = 0, 0, !t.plan.needsProof
	}
	if t.cycle.rescaled || math.Sqrt(s.gg) <= learned*floats.Norm(s.trial.Grad, 2) {
		t.unlearned = false
	}
	idle := t.idle >= t.plan.idleCycles && (!t.unlearned || t.idleSteps >= len(t.origin) || t.idle >= unlearnedCycles)
	switch {
	case idle && (t.plan.needsProof || t.cycle.blocked()):
		return adapter.Stalled
	case idle:
		return optimize.MethodConverge
	case t.cycles >= maxCycles:
		return adapter.RestartLimit
	}
	return optimize.NotTerminated
}
