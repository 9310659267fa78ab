package feasible

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A pass gains some twelve digits, and a point can be 1e154 away.
	maxPasses = 16
	// Weights prove that nothing is feasible within some distance of x. The set is
	// taken as empty once that is this many times the distance that they lead.
	emptyRatio = 1e3
	// maxNamed constraints are listed in an error.
	maxNamed = 8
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

// Project moves x to the nearest feasible point, and reports whether it moved. If
// it fails, x is in the box and no more.
func (s *Set) Project(x []float64, p Projector) (moved bool, err error) {
	if moved = s.Box.Clip(x); s.Holds(x) {
		return moved, nil
	}
	from, y := slices.Clone(x), slices.Clone(x)
	// Rows that repeat each other are never quite consistent, so they give a little.
	give := 4 * cut.Epsilon
	for range maxPasses {
		broken := s.firstBroken(y)
		if broken == nil {
			copy(x, y)
			return true, nil
		}
		distance, err := s.distance(broken, y)
		if err != nil {
			return moved, err
		}
		copy(from, y)
		f := NewFence(s, p, 3*s.N+30, p.Box())
		f.give, f.from = give, from
		if p.Begin(distance); f.approach(p, y) {
			continue
		}
		if give == tolerance/2 {
			return moved, f.conflict()
		}
		give = min(300*give, tolerance/2)
		copy(y, from)
	}
	return moved, fmt.Errorf("%w: none was found that meets %v and the others to within rounding", ErrInfeasible, s.firstBroken(from))
}

// distance returns how far x is from the boundary of an item that it breaks.
func (s *Set) distance(it *Item, x []float64) (float64, error) {
	p, slope := cut.Point{X: x, Grad: s.grad}, it.norm
	switch {
	case it.Convex == nil:
		p.F, _ = it.breach(x, 0)
	case math.IsNaN(it.evaluate(&p, 0)):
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
	for k := 0; k < Rounds(len(y)) && f.Separate(y); k++ {
		if led, proved := p.Nearest(y, f.from); !(proved <= emptyRatio*led) {
			return false
		}
	}
	f.set.Box.Clip(y)
	return true
}

// conflict names the walls whose weights cancel.
func (f *Fence) conflict() error {
	most := 0.0
	for _, w := range f.Walls {
		most = max(most, w.Weight)
	}
	var items, bounds []string
	for _, w := range f.Walls {
		switch {
		case !(w.Weight > 1e-6*most):
		case w.Normal != nil:
			items = append(items, f.set.Items[w.Item].String())
		case w.Sign < 0:
			bounds = append(bounds, fmt.Sprintf("Lower[%d]", w.Axis))
		default:
			bounds = append(bounds, fmt.Sprintf("Upper[%d]", w.Axis))
		}
	}
	slices.Sort(items)
	names := append(slices.Compact(items), bounds...)
	if f.bounds == nil && f.set.Box.Lower != nil {
		names = append(names, "the bounds")
	}
	if len(names) > maxNamed {
		names = append(names[:maxNamed], fmt.Sprintf("and %d more", len(names)-maxNamed))
	}
	return fmt.Errorf("%w: these conflict: %s", ErrInfeasible, strings.Join(names, ", "))
}

// Exact is the projector for any number of walls. It takes O(n²) memory.
type Exact struct {
	master *master.Problem
	level  master.Cut
	t      float64
}

// NewExact returns the projector for n variables.
func NewExact(n int) *Exact {
	return &Exact{master: master.New(n), level: master.Cut{Image: make([]float64, n), Sign: 1, Piece: true}}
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
	e.master.Solve(e.t)
	floats.AddScaledTo(y, x, -e.t, e.master.Sum)
	return e.t * e.master.Square, -e.master.Error
}
