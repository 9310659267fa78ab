package baselines

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

var _ optimize.Method = (*DSGM)(nil)

// DSGM is a descent subgradient method. It tries
//
//	y = x − εp/‖p‖.
//
// If f(y) ≤ f(x) − θε‖p‖, it moves to y and sets p = g(y). Otherwise it stays and
// sets p = Nr conv{p, g(y)}, the point of least norm between the two. When
// ‖p‖ ≤ η (a norm restart), ε and η are multiplied by Ratio and p = g(x). It has
// converged at a norm restart with ε and η both below about 1e-8.
//
// This is a reconstruction from the few words in Konnov's paper, which gives
// Ratio and no other value. It may differ from the method that he ran.
type DSGM struct {
	adapter.Options

	// Step is the first ε, a length. The default is R.
	Step float64
	// Eta is the first η. The default is 0.4·L.
	Eta float64
	// Theta is θ in (0, 1). The default is 0.3.
	Theta float64
	// Ratio lies in (0, 1). The default is 0.6.
	Ratio float64
}

// Run implements optimize.Method.
func (m *DSGM) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.Drive(&descent{method: m}, operation, result, tasks)
}

type descent struct {
	method *DSGM
	state  *adapter.State

	epsilon, eta, l float64
	p, projected    []float64
	length          float64 // ‖p‖
}

func (d *descent) Init(n int) error {
	m := d.method
	d.p, d.projected = make([]float64, n), make([]float64, n)
	return cmp.Or(checkSize("Step", m.Step), checkSize("Eta", m.Eta), checkBelow("Theta", m.Theta, 1), checkBelow("Ratio", m.Ratio, 1))
}

func (d *descent) Start(s *adapter.State) {
	r, l := scale(s)
	d.state, d.l = s, l
	d.epsilon, d.eta = cmp.Or(d.method.Step, r), cmp.Or(d.method.Eta, 0.4*l)
	d.restart(s.Current)
}

func (d *descent) restart(at adapter.Point) {
	copy(d.p, d.state.Box.Project(d.projected, at))
	d.length = vec.Norm(d.p)
}

func (d *descent) Propose(y []float64) {
	floats.AddScaledTo(y, d.state.Current.X, -d.epsilon/d.length, d.p)
}

func (d *descent) Tell(t adapter.Trial) adapter.Outcome {
	kind, at := adapter.Null, d.state.Current
	if t.F < at.F && t.F <= at.F-cmp.Or(d.method.Theta, 0.3)*t.Fraction*d.epsilon*d.length {
		kind, at = adapter.Descent, t.Point
		d.restart(at)
	} else {
		d.aggregate(d.state.Box.Project(d.projected, t.Point))
	}
	if d.length > d.eta {
		return adapter.Outcome{Kind: kind}
	}
	o := normRestart(kind, d.eta, d.epsilon, d.l)
	ratio := cmp.Or(d.method.Ratio, 0.6)
	d.epsilon, d.eta = ratio*d.epsilon, ratio*d.eta
	d.restart(at)
	return o
}

// aggregate sets p = Nr conv{p, g}.
func (d *descent) aggregate(g []float64) {
	pp, pg := d.length*d.length, floats.Dot(d.p, g)
	if span := pp - 2*pg + floats.Dot(g, g); span > 0 {
		vec.Mix(d.p, min(max((pp-pg)/span, 0), 1), g)
		d.length = vec.Norm(d.p)
	}
}
