package feasible

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// surroundShare is how far out the cuts of Surround lie, and how much they weigh.
const surroundShare = 0.01

// NewLimit returns the convex constraint f(x) ≤ upper. Where a term of f fails, it is NaN.
func NewLimit(f *sum.Function, upper float64) Item {
	it := Item{Lower: math.Inf(-1), Upper: upper, Row: -1}
	if f.ReadyMade() {
		it.Terms = f
	}
	var answer *sum.Answer
	it.Convex = func(grad, x []float64) float64 {
		if answer == nil {
			answer = f.NewAnswer()
		}
		if f.Evaluate(context.Background(), answer, x) != nil {
			return math.NaN()
		}
		copy(grad, answer.Grad)
		return answer.F - upper
	}
	return it
}

// CutAt returns the row that a convex constraint implies by its answer p.
func (it *Item) CutAt(p cut.Point) *Item {
	row := &Item{
		Lower: math.Inf(-1), Upper: floats.Dot(p.Grad, p.X) - p.F + Rounding*p.Magnitude(),
		Columns: []int{}, Constraint: it.Constraint, Row: it.Row, Norm: vec.Norm(p.Grad),
	}
	for i, g := range p.Grad {
		if g != 0 {
			row.Columns, row.Values = append(row.Columns, i), append(row.Values, g)
		}
	}
	return row
}

// CutsOff calls a convex constraint at p.X, and reports whether y breaks the cut there.
func (it *Item) CutsOff(p *cut.Point, y []float64) bool {
	p.F = it.Convex(p.Grad, p.X)
	rise, spread := p.Rise(y)
	return p.F+rise > Rounding*(spread+p.Magnitude())
}

// FindEdge is for a point p outside the domain of a convex constraint. It looks on the
// way there from the feasible x for one that is inside the domain and not feasible.
func (s *Set) FindEdge(it *Item, p *cut.Point, x []float64, unit float64) bool {
	step := floats.SubTo(make([]float64, len(p.X)), p.X, x)
	p.X = make([]float64, len(step))
	for inside, outside := 0.0, 1.0; outside-inside > cut.Epsilon; {
		middle := (inside + outside) / 2
		floats.AddScaledTo(p.X, x, middle, step)
		switch share := s.Evaluate(it, p, unit); {
		case share > Tolerance:
			return true
		case math.IsNaN(share):
			outside = middle
		default:
			inside = middle
		}
	}
	return false
}

// Surround returns light cuts of a convex constraint from all around a point, beside
// others of the given weight. A few cuts of a curved constraint come near to cancelling
// the other rows of a conflict, but it takes some from every side to do so exactly.
func (s *Set) Surround(item int, centre []float64, weight float64) (terms []Term) {
	it, way := &s.Items[item], surroundShare*cmp.Or(floats.Norm(centre, math.Inf(1)), 1)
	p := cut.Point{X: make([]float64, s.N), Grad: make([]float64, s.N)}
	for side, entries := 0, 0; side < 2*s.N && entries < probeWork && s.Yield(); side++ {
		copy(p.X, centre)
		p.X[side/2] += way * float64(1-2*(side%2))
		s.Box.Clip(p.X)
		p.F = it.Convex(p.Grad, p.X)
		if vec.Finite(p.F) && vec.InRange(p.Grad) {
			row := it.CutAt(p)
			terms, entries = append(terms, Term{row, surroundShare * weight / float64(2*s.N)}), entries+len(row.Values)
		}
	}
	return terms
}

// BrokenConvex returns the answer at x of the first item that x breaks, if that is a convex
// constraint. Its Grad is valid until another method is called.
func (s *Set) BrokenConvex(x []float64) (p cut.Point, found bool) {
	it := s.firstBroken(x)
	if it == nil || it.Convex == nil {
		return p, false
	}
	return cut.Point{X: x, F: it.Convex(s.grad, x), Grad: s.grad}, true
}
