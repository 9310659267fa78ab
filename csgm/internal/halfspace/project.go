package halfspace

import (
	"iter"
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// EmptyRatio is when weights are tried as a proof that the set is empty: once they prove
// that nothing is feasible within so many times the distance that they lead.
const EmptyRatio = 1e3

// Solver finds the nearest point within the half-spaces that it holds.
type Solver interface {
	Holder
	// Begin starts with none, for a point that is about this far outside.
	Begin(distance float64)
	// Nearest sets y for the half-spaces held. It returns the squared distance from x
	// that their weights lead, and the one that they prove.
	Nearest(y, x []float64) (led, proved float64)
}

// projector gives a solver the half-spaces that its answer breaks, until it breaks none.
type projector struct {
	set    *feasible.Set
	solver Solver
	box    bool
	pool   *Pool
}

// NewProjector returns the projector that uses a solver, which is given the bounds as
// half-spaces if box is set.
func NewProjector(set *feasible.Set, solver Solver, box bool) feasible.Projector {
	return &projector{set: set, solver: solver, box: box}
}

func (p *projector) Approach(y, from []float64, distance, give float64) bool {
	p.pool = NewPool(p.set, p.solver, p.box)
	p.pool.give, p.pool.from = give, from
	p.solver.Begin(distance)
	return p.pool.approach(p.solver, y)
}

func (p *projector) Suspects() iter.Seq[[]feasible.Term] {
	return func(yield func([]feasible.Term) bool) {
		terms := p.pool.terms()
		if yield(terms) && p.set.Curved() {
			yield(append(terms, p.pool.surround()...))
		}
	}
}

// approach adds half-spaces until y breaks none. It reports false if they conflict.
func (f *Pool) approach(p Solver, y []float64) bool {
	var led, proved float64
	for k := 0; k < Rounds(len(y)) && f.set.Yield() && f.Separate(y); k++ {
		led, proved = p.Nearest(y, f.from)
		if !(proved <= EmptyRatio*led) {
			return false
		}
	}
	f.set.Box.Clip(y)
	return !f.Outside || math.Abs(proved-led) <= led/EmptyRatio // The two agree at the nearest point.
}

// terms returns the rows and cuts that have weight.
func (f *Pool) terms() (terms []feasible.Term) {
	for _, w := range f.Held {
		if w.Normal == nil || !(w.Weight > 0) {
			continue
		}
		it := &f.set.Items[w.Item]
		if it.Convex == nil {
			terms = append(terms, feasible.Term{Row: it, Weight: w.Sign * w.Weight / w.Length})
			continue
		}
		p := cut.Point{X: w.at, Grad: make([]float64, len(w.at))}
		p.F = it.Convex(p.Grad, p.X)
		terms = append(terms, feasible.Term{Row: it.CutAt(p), Weight: w.Weight / w.Length})
	}
	return terms
}

// surround returns feasible.Set.Surround for each convex constraint that has weight.
func (f *Pool) surround() (terms []feasible.Term) {
	for k := range f.set.Items {
		if total, count := f.findMean(k); count > 0 {
			terms = append(terms, f.set.Surround(k, f.mean, total)...)
		}
	}
	return terms
}
