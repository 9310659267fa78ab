package published

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// aggregate is the published method's p, with the newest subgradient g.
type aggregate struct {
	box       adapter.Box
	p, g      []float64
	projected []float64
}

func newAggregate(n int) *aggregate {
	return &aggregate{p: make([]float64, n), projected: make([]float64, n)}
}

// restart sets p to the subgradient at a point, and returns ‖p‖².
func (a *aggregate) restart(at adapter.Point) float64 {
	copy(a.p, a.box.Project(a.projected, at))
	return floats.Dot(a.p, a.p)
}

// measure takes in the subgradient at a trial reached from x.
func (a *aggregate) measure(x []float64, trial adapter.Point) measurement {
	a.g = a.box.Project(a.projected, trial)
	m := measurement{pp: floats.Dot(a.p, a.p), pg: floats.Dot(a.p, a.g), gg: floats.Dot(a.g, a.g)}
	for i, from := range x {
		d := trial.X[i] - from
		m.pd, m.gd, m.dd = m.pd+a.p[i]*d, m.gd+a.g[i]*d, m.dd+d*d
	}
	return m
}

// blend sets p = (1 − t)p + tg.
func (a *aggregate) blend(t float64) { vec.Mix(a.p, t, a.g) }

// measurement holds the products of p, g and the displacement d = y − x.
type measurement struct{ pp, pg, gg, pd, gd, dd float64 }

// nearest returns the t in [0, 1] that minimises ‖p + t(g − p)‖.
func (m *measurement) nearest() float64 {
	if span := m.pp - 2*m.pg + m.gg; span > 0 {
		if t := (m.pp - m.pg) / span; t < 1 {
			return max(0, t)
		}
	}
	return 1 // Also for equal subgradients, of which the newer is the better.
}

// mixed returns ‖p + t(g − p)‖².
func (m *measurement) mixed(t float64) float64 {
	return max(0, (1-t)*(1-t)*m.pp+2*t*(1-t)*m.pg+t*t*m.gg)
}
