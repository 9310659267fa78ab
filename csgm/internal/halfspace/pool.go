// Package halfspace turns bounds and constraints into rows of an active-set master
// problem. Each is a half-space, which joins the problem only when a trial breaks it.
package halfspace

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// patience is the number of steps for which a half-space without weight is held.
const patience = 20

// maxTurns is how often a half-space may change sides within one step. Rounding can break
// an equation on either side in turn, for ever.
const maxTurns = 6

// spareCuts of convex constraints are held beyond three for each variable.
const spareCuts = 30

// Rounds is the most times that one step in n variables is solved again for new half-spaces.
func Rounds(n int) int { return 50*n + 100 }

// HalfSpace is a bound, a row or a cut of a convex constraint, as a half-space. One
// with two sides stands for the side that was last broken, which is its Sign.
type HalfSpace struct {
	master.Cut
	// Normal has length 1 in the units, or is nil for the bound on the variable Axis.
	Normal []float64
	// Item is its place in the set, and Length that of the item's own normal.
	Item   int
	Length float64

	lower, upper float64
	terms        float64   // Of the value that a convex constraint's limit came from.
	at           []float64 // Where that cut was made.
	held         bool
	idle, turns  int
}

// Limit returns the most that Sign·Normal·x may be, with the sign taken out.
func (w *HalfSpace) Limit() float64 {
	if w.Sign < 0 {
		return w.lower
	}
	return w.upper
}

// Slack returns how far inside the half-space x is.
func (w *HalfSpace) Slack(x []float64) float64 {
	if w.Normal == nil {
		return w.Sign * (w.Limit() - x[w.Axis])
	}
	return w.Sign * (w.Limit() - floats.Dot(w.Normal, x))
}

// Terms returns the size of what goes into the slack of a row or a cut.
func (w *HalfSpace) Terms(x []float64) float64 {
	return w.terms + cut.Point{X: x, F: w.Limit(), Grad: w.Normal}.Magnitude()
}

// Holder is a master problem in some metric.
type Holder interface {
	Hold(w *HalfSpace)
	Drop(w *HalfSpace)
}

// Pool is the half-spaces that a holder has been given. A half-space joins them only when a
// trial breaks it, so an idle row costs one product a step.
type Pool struct {
	Held []*HalfSpace
	// Outside is set if the last trial that gave no new half-space was not feasible.
	Outside bool

	set    *feasible.Set
	holder Holder
	room   int          // For cuts of convex constraints.
	bounds []HalfSpace  // One for each variable, unless the holder sees to the box.
	rows   []*HalfSpace // One for each item that is held.
	spare  []*HalfSpace
	broken []breach
	grad   []float64
	mean   []float64

	newest *HalfSpace // The latest cut,
	depth  float64    // and how far outside it its point was.

	from []float64
	// give is the share of its terms by which a half-space is widened. If it is negative,
	// from is feasible, and rows are widened by whatever rounding it breaks them.
	give float64
}

type breach struct {
	item     int
	distance float64
}

// NewPool returns a pool that takes in the bounds too if box is set.
func NewPool(set *feasible.Set, holder Holder, box bool) *Pool {
	f := &Pool{set: set, holder: holder, room: 3*set.N + spareCuts, rows: make([]*HalfSpace, len(set.Items)), give: -1}
	if set.Curved() {
		f.grad = make([]float64, set.N)
	}
	if box {
		f.bounds = make([]HalfSpace, len(set.Box.Lower))
	}
	return f
}

// Bound returns the half-space of variable i, which has no weight unless it is held. It is
// nil if the holder sees to the box.
func (f *Pool) Bound(i int) *HalfSpace {
	if f.bounds == nil {
		return nil
	}
	return &f.bounds[i]
}

// From sets the point from which steps are taken, and so the slacks.
func (f *Pool) From(x []float64) {
	f.from, f.newest = x, nil
	for len(f.rows) < len(f.set.Items) {
		f.rows = append(f.rows, nil)
	}
	for _, w := range f.Held {
		w.turns = 0
		f.measure(w)
	}
}

func (f *Pool) measure(w *HalfSpace) {
	w.Error = w.Slack(f.from)
	switch {
	case w.Normal == nil:
	case f.give >= 0:
		w.Error += f.give * w.Terms(f.from)
	case w.Error >= 0:
	case f.set.Items[w.Item].Convex == nil:
		w.Error = 0
	default:
		w.Error = min(0, w.Error+feasible.Rounding*w.Terms(f.from))
	}
}

// Separate gives the holder half-spaces that y breaks, and reports whether any was new.
// If none was, it has put y in the box, and on the bounds that have weight.
func (f *Pool) Separate(y []float64) bool {
	if f.separateBounds(y) {
		return true
	}
	for _, w := range f.Held {
		if w.Normal == nil && w.Weight > 0 {
			y[w.Axis] = w.Limit()
		}
	}
	if f.bounds != nil {
		f.set.Box.Clip(y)
	}
	f.Outside = false
	if len(f.set.Items) == 0 {
		return false
	}
	unit := f.set.Largest(y)
	return f.separateRows(y, unit) || f.separateConvex(y, unit)
}

func (f *Pool) separateBounds(y []float64) (added bool) {
	box := f.set.Box
	for i := range f.bounds {
		sign := 1.0
		if y[i] < box.Lower[i] {
			sign = -1
		} else if !(y[i] > box.Upper[i]) {
			continue
		}
		w := &f.bounds[i]
		if !w.held {
			w.Axis, w.lower, w.upper = i, box.Lower[i], box.Upper[i]
		}
		added = f.face(w, sign) || added
	}
	return added
}

// face has the holder hold one side of a half-space, and reports whether that is new.
func (f *Pool) face(w *HalfSpace, sign float64) bool {
	if w.held && (w.Sign == sign || w.Active() || w.turns >= maxTurns) {
		return false
	}
	w.Sign, w.turns = sign, w.turns+1
	f.measure(w)
	if !w.held {
		w.held, w.idle, w.turns, f.Held = true, 0, 0, append(f.Held, w)
		f.holder.Hold(w)
	}
	return true
}

// separateRows takes the farthest rows first, and no more than a vertex has.
func (f *Pool) separateRows(y []float64, unit float64) bool {
	f.broken = f.broken[:0]
	for k := range f.set.Items {
		if it := &f.set.Items[k]; it.Convex == nil {
			by, share := it.Breach(y, unit)
			f.Outside = f.Outside || !(share <= feasible.Tolerance)
			if share > feasible.Rounding && it.Norm > 0 {
				f.broken = append(f.broken, breach{k, by / it.Norm})
			}
		}
	}
	slices.SortStableFunc(f.broken, func(a, b breach) int { return cmp.Compare(math.Abs(b.distance), math.Abs(a.distance)) })
	added := 0
	for _, b := range f.broken {
		if f.rows[b.item] == nil {
			it := &f.set.Items[b.item]
			w := f.newHalfSpace(b.item, it.Norm, it.Lower, it.Upper)
			clear(w.Normal)
			for k, v := range it.Values {
				w.Normal[it.Column(k)] += v / it.Norm
			}
			f.rows[b.item] = w
		}
		if f.face(f.rows[b.item], math.Copysign(1, b.distance)) {
			added++
			if added == len(y) {
				break
			}
		}
	}
	return added > 0
}

func (f *Pool) newHalfSpace(item int, length, lower, upper float64) (w *HalfSpace) {
	if last := len(f.spare) - 1; last >= 0 {
		w, f.spare = f.spare[last], f.spare[:last]
	} else {
		w = &HalfSpace{Normal: make([]float64, f.set.N)}
	}
	w.Item, w.Length, w.lower, w.upper, w.terms = item, length, lower/length, upper/length, 0
	return w
}

// Rest is called once a step. It drops the half-spaces that have long had no weight.
func (f *Pool) Rest() {
	f.drop(func(w *HalfSpace) bool {
		w.idle++
		if w.Active() {
			w.idle = 0
		}
		return w.idle > patience
	})
}

// Clear drops every half-space.
func (f *Pool) Clear() { f.drop(func(*HalfSpace) bool { return true }) }

func (f *Pool) drop(gone func(*HalfSpace) bool) {
	f.Held = slices.DeleteFunc(f.Held, func(w *HalfSpace) bool {
		if !gone(w) {
			return false
		}
		f.holder.Drop(w)
		w.held = false
		if w.Normal != nil {
			f.rows[w.Item], f.spare = nil, append(f.spare, w)
		}
		return true
	})
}
