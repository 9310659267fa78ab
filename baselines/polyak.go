package baselines

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

var _ optimize.Method = (*Polyak)(nil)

// Polyak is the subgradient method with Polyak's step, as it is commonly
// written for Lagrangian duals:
//
//	x ← x − γ·(f(x) − target)/‖g‖²·g.
//
// Without a Target it aims at δ below the best value. δ is R·L at first, grows
// by half after a step that gains at least δ/2, and is halved after Wait calls
// in a row without a new best value, when the method returns to the best point.
type Polyak struct {
	adapter.Options

	// Target, if not nil, is the least value or an estimate of it. Reaching it
	// ends the run with optimize.FunctionThreshold. One that is too low limits
	// the accuracy to about its own error.
	Target *float64
	// Relaxation is γ in (0, 2). The default is 1.
	Relaxation float64
	// Wait is positive. The default is 30.
	Wait int
}

// Run implements optimize.Method.
func (m *Polyak) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.Drive(&aiming{method: m}, operation, result, tasks)
}

type aiming struct {
	method *Polyak
	state  *adapter.State

	delta     float64
	waited    int
	projected []float64
}

func (a *aiming) Init(n int) error {
	m := a.method
	if m.Target != nil && !(math.Abs(*m.Target) <= math.MaxFloat64) {
		return fmt.Errorf("%w: Target = %v must be finite", adapter.ErrSetting, *m.Target)
	}
	a.projected = make([]float64, n)
	return cmp.Or(checkBelow("Relaxation", m.Relaxation, 2), checkSize("Wait", float64(m.Wait)))
}

func (a *aiming) Start(s *adapter.State) {
	r, l := scale(s)
	a.state, a.delta = s, r*l
}

func (a *aiming) Propose(y []float64) {
	x := a.state.Current
	excess := x.F - a.state.Best.F + a.delta
	if a.method.Target != nil {
		excess = max(0, x.F-*a.method.Target)
	}
	g := a.state.Box.Project(a.projected, x)
	length := vec.Norm(g)
	floats.AddScaledTo(y, x.X, -cmp.Or(a.method.Relaxation, 1)*excess/length/length, g)
}

func (a *aiming) Tell(t adapter.Trial) adapter.Outcome {
	o := adapter.Outcome{Kind: move(a.state, t)}
	if target := a.method.Target; target != nil {
		if t.F <= *target {
			o.Stop = optimize.FunctionThreshold
		}
		return o
	}
	a.delta *= t.Fraction
	gain := a.state.Best.F - t.F
	if a.waited++; gain > 0 {
		a.waited = 0
	}
	switch {
	case gain >= a.delta/2:
		a.delta *= 1.5
	case a.waited >= cmp.Or(a.method.Wait, 30):
		a.delta, a.waited, o.Restart = a.delta/2, 0, adapter.CycleRestart
	}
	return o
}
