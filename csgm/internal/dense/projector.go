package dense

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/halfspace"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
)

// nearest is the projector for any number of half-spaces. It takes O(n²) memory.
type nearest struct {
	master *master.Problem
	level  master.Cut
	t      float64
}

// NewProjector is a feasible.NewProjector.
func NewProjector(s *feasible.Set) feasible.Projector {
	e := &nearest{master: master.New(s.N), level: master.Cut{Image: make([]float64, s.N), Sign: 1, Piece: true}}
	e.master.Yield = s.Yield
	return halfspace.NewProjector(s, e, true)
}

// Begin implements halfspace.Solver. The master problem gets one piece, which is level.
func (e *nearest) Begin(distance float64) {
	e.t = distance
	e.master.Clear()
	e.master.Add(&e.level)
	e.master.Begin(&e.level)
}

// Hold implements halfspace.Holder.
func (e *nearest) Hold(w *halfspace.HalfSpace) {
	w.Image = w.Normal
	e.master.Add(&w.Cut)
}

// Drop implements halfspace.Holder.
func (e *nearest) Drop(w *halfspace.HalfSpace) { e.master.Remove(&w.Cut) }

// Nearest implements halfspace.Solver.
func (e *nearest) Nearest(y, x []float64) (led, proved float64) {
	m := e.master
	// Once the weights cancel, further rounds would only lose them in rounding.
	m.Start(e.t)
	for more := true; more; {
		more = m.Improve(e.t) && -m.Error <= halfspace.EmptyRatio*e.t*m.Square
	}
	floats.AddScaledTo(y, x, -e.t, m.Sum)
	return e.t * m.Square, -m.Error
}
