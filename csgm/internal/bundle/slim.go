package bundle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/diagonal"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// slim is the model that takes O(n) memory and time, in the metric of package diagonal.
type slim struct {
	*plan
	problem *diagonal.Problem
}

func newSlim(p *plan) *slim {
	set := p.set
	m := &slim{p, diagonal.New(set.N, p.store.room+len(set.Items), set.Box, diagonal.NewMetric(set.N, set.Box.Lower == nil))}
	p.y, p.master, p.fence = m.problem.Y, m.problem.Master, feasible.NewFence(set, m, 0, false)
	return m
}

// Hold implements feasible.Holder.
func (m *slim) Hold(w *feasible.Wall) { m.problem.Add(&w.Cut, w.Normal) }

// Drop implements feasible.Holder.
func (m *slim) Drop(w *feasible.Wall) { m.problem.Remove(&w.Cut) }

func (m *slim) restore(x, metric []float64) {
	m.fence.Clear()
	m.problem.Clear()
	if m.problem.Metric.Reset(m.units); metric != nil {
		m.problem.Metric.Load(metric)
	}
	for _, p := range m.store.pieces {
		m.problem.Add(&p.Cut, p.slope)
	}
	copy(m.y, x)
	m.troubles = 0
	m.recover()
}

func (m *slim) save() []float64 { return m.problem.Metric.Save() }

func (m *slim) blend(a, b *piece, share float64) { m.problem.Blend(&a.Cut, b.slope, share) }

func (m *slim) drop(p *piece) { m.problem.Remove(&p.Cut) }

func (m *slim) admit(newest *piece, x, y cut.Point) (norm, length float64) {
	m.fence.Rest()
	m.problem.Add(&newest.Cut, newest.slope)
	sizes := m.problem.Measure(x.X, y.X, y.Grad)
	k := 0
	for _, row := range m.problem.Rows {
		if row.Piece {
			m.store.pieces[k].rise, m.store.pieces[k].spread = row.Rise, row.Spread
			k++
		}
	}
	if newest.norm, newest.terms = math.Sqrt(sizes.Slope), math.Abs(y.F)+sizes.Terms; newest.norm < 1e-145 {
		newest.norm = vec.Norm(y.Grad)
	}
	return math.Sqrt(sizes.Point), math.Sqrt(sizes.Step)
}

// learn has only the stride to adapt, for admit has taught the metric.
func (m *slim) learn(st *step, s *stride, aim float64) { s.adapt(&slimRates, st, aim, false) }

func (m *slim) moved() { m.problem.Moved() }

func (m *slim) propose(x cut.Point, t float64) {
	for _, p := range m.store.pieces {
		p.Error = p.err
	}
	m.fence.From(x.X)
	for range 4*len(m.set.Items) + 1 {
		s := m.problem.Solve(x.X, t)
		if m.gain, m.promise, m.wild = s.Gain, s.Gain+s.Error, false; !(s.Square < 1e300) && !vec.Finite(floats.Dot(m.y, m.y)) {
			m.overflow(x.X)
			return
		}
		if !m.fence.Separate(m.y) {
			return
		}
	}
	m.fence.Breached = true
}

func (m *slim) foresee(x cut.Point, t float64) (promise, gain float64) {
	m.propose(x, t)
	return m.promise, m.gain
}

func (m *slim) loosen() { m.troubles++ }
