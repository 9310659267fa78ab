package csgm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kernel"
	"github.com/nonsmooth/nonsmooth/csgm/internal/parallel"
)

const (
	// chunkLength is the least share of a vector worth handing to a core.
	chunkLength = 1 << 15
	maxChunks   = 64
	faint       = 0x1p-64
)

// diagonal is a diagonal B that takes the diagonal of each dilation. A step is
// two passes over memory: measure, then propose, which also carries out what
// learn and aggregate decided. So the weight of g and the norm that scales the
// step are those from before the dilation, which is mild enough for that.
type diagonal struct {
	box       adapter.Box
	b, p      []float64
	g         []float64 // The adapter's, or projected.
	projected []float64

	shrink, weight float64 // The pending updates of B and p.

	// Vectors are split into chunks by n alone, so that no sum depends on the
	// number of cores. The fields below are the arguments and results of a pass.
	measuring, advancing *parallel.Loop
	x, y                 []float64
	trial                adapter.Point
	lambda               float64
	sums                 []chunkSums
}

type chunkSums struct {
	kernel.Products
	pd, gd, dd float64
}

func newDiagonal(n int) *diagonal {
	chunks := min(max(1, n/chunkLength), maxChunks)
	d := &diagonal{b: make([]float64, n), p: make([]float64, n), sums: make([]chunkSums, chunks)}
	d.measuring, d.advancing = parallel.New(chunks, d.measureChunk), parallel.New(chunks, d.advanceChunk)
	return d
}

func (d *diagonal) reset(box adapter.Box, at adapter.Point) float64 {
	if d.box = box; box.Lower != nil && d.projected == nil {
		d.projected = make([]float64, len(d.p))
	}
	for i := range d.b {
		d.b[i] = 1
	}
	return d.restart(at)
}

func (d *diagonal) restart(at adapter.Point) float64 {
	d.shrink, d.weight = 0, 1
	return d.measure(at.X, adapter.Trial{Point: at}).gg
}

func (d *diagonal) propose(y, x []float64, lambda float64) {
	d.x, d.y, d.lambda = x, y, lambda
	d.advancing.Run()
}

func (d *diagonal) advanceChunk(i int) {
	from, to := parallel.Span(i, len(d.sums), len(d.p))
	kernel.Advance(d.y[from:to], d.x[from:to], d.b[from:to], d.p[from:to], d.g[from:to], d.shrink, d.weight, d.lambda)
}

func (d *diagonal) measure(x []float64, trial adapter.Trial) measurement {
	d.x, d.trial, d.g = x, trial.Point, trial.Grad
	if d.projected != nil {
		d.g = d.projected
	}
	d.measuring.Run()
	m := measurement{rescale: 1}
	for _, s := range d.sums {
		m.pp, m.pg, m.gg, m.length = m.pp+s.PP, m.pg+s.PG, m.gg+s.GG, m.length+s.Raw
		m.pd, m.gd, m.dd = m.pd+s.pd, m.gd+s.gd, m.dd+s.dd
	}
	m.length = math.Sqrt(m.length)
	if d.projected == nil {
		// Nothing was clipped, so y − x = −λB²p and neither need be read.
		lambda := trial.Fraction * d.lambda
		m.pd, m.gd, m.dd = -lambda*m.pp, -lambda*m.pg, lambda*m.dd*lambda
	}
	return m
}

func (d *diagonal) measureChunk(i int) {
	from, to := parallel.Span(i, len(d.sums), len(d.p))
	p, g, s := d.p[from:to], d.g[from:to], &d.sums[i]
	if d.projected == nil {
		s.Products = kernel.Measure(d.b[from:to], p, g)
		s.dd = s.Back
		return
	}
	box := adapter.Box{Lower: d.box.Lower[from:to], Upper: d.box.Upper[from:to]}
	box.Project(g, adapter.Point{X: d.trial.X[from:to], Grad: d.trial.Grad[from:to]})
	s.Products = kernel.Measure(d.b[from:to], p, g)
	s.pd, s.gd, s.dd = displacement(d.x[from:to], d.trial.X[from:to], p, g)
}

func (d *diagonal) learn(m *measurement, rho float64, _ bool) {
	if m.pp < faint*faint*m.length*m.length {
		m.rescale = 1 / faint
		floats.Scale(m.rescale, d.b)
		m.pp, m.pg, m.gg = m.pp/(faint*faint), m.pg/(faint*faint), m.gg/(faint*faint)
	}
	// The span of nearly equal vectors is rounding error, and no direction.
	if d.shrink = 0; m.span() > 1e-9*m.pp {
		d.shrink = min(rho/m.span(), math.MaxFloat64)
	}
}

func (d *diagonal) aggregate(t float64) { d.weight = t }
