package feasible

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A pass gains some twelve digits, and a point can be 1e154 away.
	maxPasses = 16
	// Weights prove that nothing is feasible within some distance of x. They are
	// tried as a proof that the set is empty once that is this many times the distance that they lead.
	emptyRatio = 1e3
	// surroundShare is how far out the cuts of surround lie, and how much they weigh.
	surroundShare = 0.01
)

// Rounds is the most times that one step in n variables is solved again for new walls.
func Rounds(n int) int { return 50*n + 100 }

// Projector moves a point to the nearest one within a fence.
type Projector interface {
	Holder
	// Begin starts with no walls, for a point that is about this far outside.
	Begin(distance float64)
	// Nearest sets y for the walls held. It returns the squared distance from x
	// that their weights lead, and the one that they prove.
	Nearest(y, x []float64) (led, proved float64)
	// Box reports whether the projector wants bounds as walls.
	Box() bool
}

// projection is what Project keeps from one call to the next.
type projection struct {
	set       *Set // In its units, or nil if it has none.
	newSolver func(*Set) Projector
	solver    Projector
}

// Project moves x to the nearest feasible point, in the units, and reports whether it
// moved. If it fails, x is in the box and no more.
func (s *Set) Project(x []float64) (moved bool, err error) {
	if moved = s.Box.Clip(x); s.Holds(x) {
		return moved, nil
	}
	p, y := s.projection, slices.Clone(x)
	set := cmp.Or(p.set, s)
	if p.solver == nil {
		p.solver = p.newSolver(set)
	}
	for i, unit := range s.Units {
		y[i] /= unit
	}
	if err := set.project(y, p.solver); err != nil {
		return moved, err
	}
	for i := range x {
		x[i] = y[i] * s.Unit(i)
	}
	return true, nil
}

func (s *Set) project(y []float64, p Projector) error {
	from := slices.Clone(y)
	// Rows that repeat each other are never quite consistent, so they give a little.
	give := 4 * cut.Epsilon
	for pass := 0; ; pass++ {
		broken := s.firstBroken(y)
		if broken == nil {
			return nil
		}
		if pass == maxPasses || !s.Yield() {
			return fmt.Errorf("%w: the last point tried breaks %v", ErrNoFeasiblePoint, broken)
		}
		distance, err := s.distance(broken, y)
		if err != nil {
			return err
		}
		copy(from, y)
		f := NewFence(s, p, 3*s.N+30, p.Box())
		f.give, f.from = give, from
		if p.Begin(distance); f.approach(p, y) {
			s.snap(y, from)
			continue
		}
		at := from
		if give == tolerance/2 {
			at, pass = nil, maxPasses-1
		}
		terms := f.terms()
		if err := s.refute(terms, at); err != nil {
			return err
		}
		if around := f.surround(); around != nil {
			if err := s.refute(append(terms, around...), at); err != nil {
				return err
			}
		}
		give = min(300*give, tolerance/2)
		copy(y, from)
	}
}

// snap clears the variables of y that are only the rounding of the step there, unless
// y is feasible. A tolerance relative to the terms would never be met near the origin.
func (s *Set) snap(y, from []float64) {
	if s.Holds(y) {
		return
	}
	step := floats.Distance(y, from, math.Inf(1))
	for i, v := range y {
		if math.Abs(v) < rounding*step {
			y[i] = 0
		}
	}
	s.Box.Clip(y)
}

// distance returns how far x is from the boundary of an item that it breaks.
func (s *Set) distance(it *Item, x []float64) (float64, error) {
	p, slope := cut.Point{X: x, Grad: s.grad}, it.norm
	switch {
	case it.Convex == nil:
		p.F, _ = it.breach(x, 0)
	case math.IsNaN(s.evaluate(it, &p, 0)):
		return 0, fmt.Errorf("%w: %v gives %v, or a subgradient that is not finite, on the way to a feasible start", adapter.ErrOracle, it, p.F)
	default:
		slope = vec.Norm(p.Grad)
	}
	if slope == 0 {
		return 0, fmt.Errorf("%w: %v holds nowhere", ErrInfeasible, it)
	}
	return math.Abs(p.F) / slope, nil
}

// approach adds walls until y breaks none. It reports false if they conflict.
func (f *Fence) approach(p Projector, y []float64) bool {
	var led, proved float64
	for k := 0; k < Rounds(len(y)) && f.set.Yield() && f.Separate(y); k++ {
		if led, proved = p.Nearest(y, f.from); !(proved <= emptyRatio*led) {
			return false
		}
	}
	f.set.Box.Clip(y)
	return !f.Breached || math.Abs(proved-led) <= led/emptyRatio // The two agree at the nearest point.
}

// terms returns the rows and cuts that have weight.
func (f *Fence) terms() (terms []Term) {
	for _, w := range f.Walls {
		if w.Normal == nil || !(w.Weight > 0) {
			continue
		}
		it := &f.set.Items[w.Item]
		if it.Convex == nil {
			terms = append(terms, Term{it, w.Sign * w.Weight / w.Length})
			continue
		}
		p := cut.Point{X: w.at, Grad: make([]float64, len(w.at))}
		p.F = it.Convex(p.Grad, p.X)
		terms = append(terms, Term{it.cutAt(p), w.Weight / w.Length})
	}
	return terms
}

// cutAt returns the row that a convex constraint implies by its answer p.
func (it *Item) cutAt(p cut.Point) *Item {
	return &Item{
		Values: p.Grad, Lower: math.Inf(-1), Upper: floats.Dot(p.Grad, p.X) - p.F + rounding*p.Magnitude(),
		Constraint: it.Constraint, Row: it.Row, norm: vec.Norm(p.Grad),
	}
}

// surround returns light cuts from all around the mean point of each convex constraint
// that has weight. A few cuts of a curved constraint come near to cancelling the other
// rows, but it takes some from every side to do so exactly.
func (f *Fence) surround() (terms []Term) {
	for k := range f.set.Items {
		it := &f.set.Items[k]
		total, count := f.findMean(k)
		if count == 0 {
			continue
		}
		way := surroundShare * cmp.Or(floats.Norm(f.mean, math.Inf(1)), 1)
		for side := 0; side < 2*len(f.mean) && f.set.Yield(); side++ {
			p := cut.Point{X: slices.Clone(f.mean), Grad: make([]float64, len(f.mean))}
			p.X[side/2] += way * float64(1-2*(side%2))
			f.set.Box.Clip(p.X)
			if p.F = it.Convex(p.Grad, p.X); vec.Finite(p.F) && vec.InRange(p.Grad) {
				terms = append(terms, Term{it.cutAt(p), surroundShare * total / float64(2*len(f.mean))})
			}
		}
	}
	return terms
}

// Exact is the projector for any number of walls. It takes O(n²) memory.
type Exact struct {
	master *master.Problem
	level  master.Cut
	t      float64
}

// NewExact returns the projector for a set that has its box.
func NewExact(s *Set) Projector {
	e := &Exact{master: master.New(s.N), level: master.Cut{Image: make([]float64, s.N), Sign: 1, Piece: true}}
	e.master.Yield = s.Yield
	return e
}

// Begin implements Projector. The master problem gets one piece, which is level.
func (e *Exact) Begin(distance float64) {
	e.t = distance
	e.master.Clear()
	e.master.Add(&e.level)
	e.master.Begin(&e.level)
}

// Hold implements Holder.
func (e *Exact) Hold(w *Wall) {
	w.Image = w.Normal
	e.master.Add(&w.Cut)
}

// Drop implements Holder.
func (e *Exact) Drop(w *Wall) { e.master.Remove(&w.Cut) }

// Box implements Projector.
func (*Exact) Box() bool { return true }

// Nearest implements Projector.
func (e *Exact) Nearest(y, x []float64) (led, proved float64) {
	m := e.master
	// Once the weights cancel, further rounds would only lose them in rounding.
	m.Start(e.t)
	for more := true; more; {
		more = m.Improve(e.t) && -m.Error <= emptyRatio*e.t*m.Square
	}
	floats.AddScaledTo(y, x, -e.t, m.Sum)
	return e.t * m.Square, -m.Error
}
