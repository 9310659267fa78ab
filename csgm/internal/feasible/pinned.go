package feasible

import (
	"github.com/nonsmooth/nonsmooth/csgm/internal/diagonal"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
)

// FewRows is the most rows that a set may have if it is to take O(n) memory.
const FewRows = 32

// Few reports whether the set is a box and a few rows.
func (s *Set) Few() bool { return len(s.Items) <= FewRows && s.grad == nil }

// Pinned is the projector for a box and a few rows. It takes O(n) memory for each.
type Pinned struct {
	problem *diagonal.Problem
	level   master.Cut
	zero    []float64
	t       float64
	begun   bool
}

// NewPinned returns the projector for a set that has its box, and Few rows.
func NewPinned(s *Set) Projector {
	return &Pinned{problem: diagonal.New(s.N, len(s.Items)+1, s.Box, nil), level: master.Cut{Sign: 1, Piece: true}, zero: make([]float64, s.N)}
}

// Begin implements Projector.
func (p *Pinned) Begin(distance float64) {
	p.t, p.begun = distance, false
	p.problem.Clear()
	p.problem.Add(&p.level, p.zero)
	p.problem.Master.Begin(&p.level)
}

// Hold implements Holder.
func (p *Pinned) Hold(w *Wall) { p.problem.Add(&w.Cut, w.Normal) }

// Drop implements Holder.
func (p *Pinned) Drop(w *Wall) { p.problem.Remove(&w.Cut) }

// Box implements Projector.
func (*Pinned) Box() bool { return false }

// Nearest implements Projector.
func (p *Pinned) Nearest(y, x []float64) (led, proved float64) {
	if !p.begun {
		copy(p.problem.Y, x)
	}
	p.begun = true
	s := p.problem.Solve(x, p.t)
	copy(y, p.problem.Y)
	return s.Square / p.t, -s.Error - s.Gain + s.Square/p.t
}
