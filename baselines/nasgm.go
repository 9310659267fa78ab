package baselines

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

var _ optimize.Method = (*NASGM)(nil)

// NASGM is a non-monotone averaging subgradient method. It always steps
//
//	x ← x − λp,   p = the mean of the subgradients since the last restart.
//
// When ‖p‖ ≤ η (a norm restart), or the path since the last restart is longer
// than d (a distance restart), λ, η and d are multiplied by Ratio and p = g(x).
// It has converged at a norm restart with η and d both below about 1e-8.
//
// This is a reconstruction from the few words in Konnov's paper, which gives
// Ratio and no other value. It may differ from the method that he ran.
type NASGM struct {
	adapter.Options

	// Step is the first λ. The default is R/L.
	Step float64
	// Eta is the first η. The default is 0.4·L.
	Eta float64
	// Distance is the first d. The default is 4·R.
	Distance float64
	// Ratio lies in (0, 1). The default is 0.9.
	Ratio float64
}

// Run implements optimize.Method.
func (m *NASGM) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.Drive(&averaging{method: m}, operation, result, tasks)
}

type averaging struct {
	method *NASGM
	state  *adapter.State

	lambda, eta, d, l float64
	p, projected      []float64
	count, path       float64 // Since the last restart.
}

func (a *averaging) Init(n int) error {
	m := a.method
	a.p, a.projected = make([]float64, n), make([]float64, n)
	return cmp.Or(checkSize("Step", m.Step), checkSize("Eta", m.Eta), checkSize("Distance", m.Distance), checkBelow("Ratio", m.Ratio, 1))
}

func (a *averaging) Start(s *adapter.State) {
	m := a.method
	r, l := scale(s)
	a.state, a.l = s, l
	a.lambda, a.eta, a.d = cmp.Or(m.Step, r/l), cmp.Or(m.Eta, 0.4*l), cmp.Or(m.Distance, 4*r)
	a.restart(s.Box.Project(a.projected, s.Current))
}

func (a *averaging) restart(g []float64) {
	copy(a.p, g)
	a.count, a.path = 1, 0
}

func (a *averaging) Propose(y []float64) { floats.AddScaledTo(y, a.state.Current.X, -a.lambda, a.p) }

func (a *averaging) Tell(t adapter.Trial) adapter.Outcome {
	g := a.state.Box.Project(a.projected, t.Point)
	a.path += t.Fraction * a.lambda * vec.Norm(a.p)
	a.count++
	vec.Mix(a.p, 1/a.count, g)
	o := adapter.Outcome{Kind: move(a.state, t)}
	switch {
	case vec.Norm(a.p) <= a.eta:
		o = normRestart(o.Kind, a.eta, max(a.d, a.path), a.l)
	case a.path > a.d:
		o.Restart = adapter.DistanceRestart
	default:
		return o
	}
	ratio := cmp.Or(a.method.Ratio, 0.9)
	a.lambda, a.eta, a.d = ratio*a.lambda, ratio*a.eta, ratio*a.d
	a.restart(g)
	return o
}
