package csgm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
)

const (
	// driftLimit is the relative error in p·BBᵀp = ‖p̃‖² at which the images of
	// p are computed afresh, for one more pass over B.
	driftLimit = 1e-4
	// B only shrinks. It is multiplied by 1/faint once ‖g̃‖ < faint·‖g‖, long
	// before anything underflows.
	faint = 0x1p-64
)

// images is a vector v with ṽ = Bᵀv and BBᵀv. All three are linear in v and
// follow a dilation in O(n), so only a new subgradient needs a pass over B.
type images struct {
	all               []float64 // The three, end to end.
	raw, mapped, back []float64
}

func newImages(size int) images {
	all := make([]float64, 3*size)
	return images{all: all, raw: all[:size], mapped: all[size : 2*size], back: all[2*size:]}
}

// dense is a full matrix B, dilated as in Shor's r-algorithm.
type dense struct {
	n      int
	box    adapter.Box
	factor *factor
	// The aggregate, and the subgradients at the trial and at the iterate.
	p, g, atIterate images
}

func newDense(n int) *dense {
	f := newFactor(n)
	return &dense{n: n, factor: f, p: newImages(f.size), g: newImages(f.size), atIterate: newImages(f.size)}
}

func (d *dense) reset(box adapter.Box, at adapter.Point) float64 {
	d.box = box
	d.factor.identity()
	d.mirror(d.atIterate.raw, at)
	copy(d.atIterate.mapped, d.atIterate.raw)
	copy(d.atIterate.back, d.atIterate.raw)
	return d.restart(at)
}

func (d *dense) restart(adapter.Point) float64 {
	copy(d.p.all, d.atIterate.all)
	return floats.Dot(d.p.mapped, d.p.mapped)
}

// mirror copies the subgradient at a point, reversing the components that push
// through a bound. The bound then looks like a kink, which B can learn.
func (d *dense) mirror(dst []float64, at adapter.Point) {
	copy(dst, at.Grad)
	for i, lo := range d.box.Lower {
		switch hi := d.box.Upper[i]; {
		case lo == hi:
			dst[i] = 0
		case at.X[i] <= lo:
			dst[i] = -math.Abs(dst[i])
		case at.X[i] >= hi:
			dst[i] = math.Abs(dst[i])
		}
	}
}

func (d *dense) propose(y, x []float64, lambda float64) {
	pp := floats.Dot(d.p.mapped, d.p.mapped)
	if !(math.Abs(floats.Dot(d.p.raw, d.p.back)-pp) <= driftLimit*pp) {
		d.factor.apply(d.p)
	}
	floats.AddScaledTo(y, x, -lambda, d.p.back[:d.n])
}

func (d *dense) measure(x []float64, trial adapter.Trial) measurement {
	d.mirror(d.g.raw, trial.Point)
	d.factor.apply(d.g)
	m := measurement{rescale: 1, length: math.Sqrt(floats.Dot(d.p.raw, d.p.raw))}
	m.pd, m.gd, m.dd = displacement(x, trial.X, d.p.raw, d.g.raw)
	d.products(&m)
	return m
}

func (d *dense) products(m *measurement) {
	m.pp, m.pg, m.gg = floats.Dot(d.p.mapped, d.p.mapped), floats.Dot(d.p.mapped, d.g.mapped), floats.Dot(d.g.mapped, d.g.mapped)
}

func (d *dense) learn(m *measurement, rho float64, moved bool) {
	if rho == 0 {
		d.keep(moved)
		return
	}
	d.factor.dilate(rho, d.p, d.g)
	d.factor.follow(d.p)
	d.factor.follow(d.g)
	if !moved {
		d.factor.follow(d.atIterate)
	}
	d.keep(moved)
	if m.gg < faint*faint*floats.Dot(d.g.raw, d.g.raw) {
		m.rescale = 1 / faint
		d.factor.scale(m.rescale, d.p, d.g, d.atIterate)
	}
	d.products(m)
}

func (d *dense) keep(moved bool) {
	if moved {
		copy(d.atIterate.all, d.g.all)
	}
}

func (d *dense) aggregate(t float64) { blend(d.p.all, t, d.g.all) }
