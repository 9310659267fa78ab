package diagonal

import (
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/halfspace"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
)

// FewRows is the most rows that a set may have if it is to take O(n) memory.
const FewRows = 32

// Takes reports whether the set is a box and a few rows.
func Takes(s *feasible.Set) bool { return len(s.Items) <= FewRows && !s.Curved() }

// nearest is the projector for a box and a few rows. It takes O(n) memory for each.
type nearest struct {
	problem *Problem
	level   master.Cut
	zero    []float64
	t       float64
	begun   bool
}

// NewProjector is a feasible.NewProjector for a set that the model Takes.
func NewProjector(s *feasible.Set) feasible.Projector {
	p := &nearest{problem: newProblem(s.N, len(s.Items)+1, s.Box, nil), level: master.Cut{Sign: 1, Piece: true}, zero: make([]float64, s.N)}
	return halfspace.NewProjector(s, p, false)
}

// Begin implements halfspace.Solver.
func (p *nearest) Begin(distance float64) {
	p.t, p.begun = distance, false
	p.problem.Clear()
	p.problem.Add(&p.level, p.zero)
	p.problem.Master.Begin(&p.level)
}

// Hold implements halfspace.Holder.
func (p *nearest) Hold(w *halfspace.HalfSpace) { p.problem.Add(&w.Cut, w.Normal) }

// Drop implements halfspace.Holder.
func (p *nearest) Drop(w *halfspace.HalfSpace) { p.problem.Remove(&w.Cut) }

// Nearest implements halfspace.Solver.
func (p *nearest) Nearest(y, x []float64) (led, proved float64) {
	if !p.begun {
		copy(p.problem.Y, x)
	}
	p.begun = true
	s := p.problem.Solve(x, p.t)
	copy(y, p.problem.Y)
	return s.Square / p.t, -s.Error - s.Gain + s.Square/p.t
}
