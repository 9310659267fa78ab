package csgm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// euclidean is the metric of the paper, B = I.
type euclidean struct {
	box       adapter.Box
	p, g      []float64
	projected []float64
}

func newEuclidean(n int) *euclidean {
	return &euclidean{p: make([]float64, n), projected: make([]float64, n)}
}

func (e *euclidean) reset(box adapter.Box, at adapter.Point) float64 {
	e.box = box
	return e.restart(at)
}

func (e *euclidean) restart(at adapter.Point) float64 {
	copy(e.p, e.box.Project(e.projected, at))
	return floats.Dot(e.p, e.p)
}

func (e *euclidean) propose(y, x []float64, lambda float64) {
	floats.AddScaledTo(y, x, -lambda, e.p)
}

func (e *euclidean) measure(x []float64, trial adapter.Trial) measurement {
	e.g = e.box.Project(e.projected, trial.Point)
	m := measurement{rescale: 1}
	m.pd, m.gd, m.dd = displacement(x, trial.X, e.p, e.g)
	m.pp, m.pg, m.gg = floats.Dot(e.p, e.p), floats.Dot(e.p, e.g), floats.Dot(e.g, e.g)
	m.length = math.Sqrt(m.pp)
	return m
}

func (*euclidean) learn(*measurement, float64, bool) {}

func (e *euclidean) aggregate(t float64) { blend(e.p, t, e.g) }

// displacement returns the products of d = y − x with p, g and itself.
func displacement(x, y, p, g []float64) (pd, gd, dd float64) {
	for i, from := range x {
		d := y[i] - from
		pd, gd, dd = pd+p[i]*d, gd+g[i]*d, dd+d*d
	}
	return pd, gd, dd
}

// blend sets p = (1 − t)p + tg.
func blend(p []float64, t float64, g []float64) {
	floats.Scale(1-t, p)
	floats.AddScaled(p, t, g)
}
