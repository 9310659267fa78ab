package feasible

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// patience is the number of steps for which a wall without weight is held.
const patience = 20

// maxTurns is how often a wall may change sides within one step. Rounding can break
// an equation on either side in turn, for ever.
const maxTurns = 6

// Wall is a bound, a row or a cut of a convex constraint, as a half-space. One
// with two sides stands for the side that was last broken, which is its Sign.
type Wall struct {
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
func (w *Wall) Limit() float64 {
	if w.Sign < 0 {
		return w.lower
	}
	return w.upper
}

// Slack returns how far inside the wall x is.
func (w *Wall) Slack(x []float64) float64 {
	if w.Normal == nil {
		return w.Sign * (w.Limit() - x[w.Axis])
	}
	return w.Sign * (w.Limit() - floats.Dot(w.Normal, x))
}

// Terms returns the size of what goes into the slack of a row or a cut.
func (w *Wall) Terms(x []float64) float64 {
	return w.terms + cut.Point{X: x, F: w.Limit(), Grad: w.Normal}.Magnitude()
}

// Holder is a master problem in some metric.
type Holder interface {
	Hold(w *Wall)
	Drop(w *Wall)
}

// Fence is the walls that a holder has been given. A wall joins them only when a
// trial breaks it, so an idle row costs one product a step.
type Fence struct {
	Walls []*Wall
	// Breached is set if the last trial that gave no new wall was not feasible.
	Breached bool

	set    *Set
	holder Holder
	room   int     // For cuts of convex constraints.
	bounds []Wall  // One for each variable, unless the holder sees to the box.
	rows   []*Wall // One for each item that is held.
	spare  []*Wall
	broken []breach
	mean   []float64

	newest *Wall   // The latest cut,
	depth  float64 // and how far outside it its point was.

	from []float64
	// give is the share of its terms by which a wall is widened. If it is negative,
	// from is feasible, and rows are widened by whatever rounding it breaks them.
	give float64
}

type breach struct {
	item     int
	distance float64
}

// NewFence returns a fence that keeps room cuts, and takes in the box if asked.
func NewFence(set *Set, holder Holder, room int, box bool) *Fence {
	f := &Fence{set: set, holder: holder, room: room, rows: make([]*Wall, len(set.Items)), give: -1}
	if box {
		f.bounds = make([]Wall, len(set.Box.Lower))
	}
	return f
}

// Bound returns the wall of variable i, which has no weight unless it is held. It is
// nil if the holder sees to the box.
func (f *Fence) Bound(i int) *Wall {
	if f.bounds == nil {
		return nil
	}
	return &f.bounds[i]
}

// From sets the point from which steps are taken, and so the slacks.
func (f *Fence) From(x []float64) {
	f.from, f.newest = x, nil
	for _, w := range f.Walls {
		w.turns = 0
		f.measure(w)
	}
}

func (f *Fence) measure(w *Wall) {
	switch w.Error = w.Slack(f.from); {
	case w.Normal == nil:
	case f.give >= 0:
		w.Error += f.give * w.Terms(f.from)
	case w.Error >= 0:
	case f.set.Items[w.Item].Convex == nil:
		w.Error = 0
	default:
		w.Error = min(0, w.Error+rounding*w.Terms(f.from))
	}
}

// Separate gives the holder walls that y breaks, and reports whether any was new.
// If none was, it has put y in the box, and on the bounds that have weight.
func (f *Fence) Separate(y []float64) bool {
	if f.separateBounds(y) {
		return true
	}
	for _, w := range f.Walls {
		if w.Normal == nil && w.Weight > 0 {
			y[w.Axis] = w.Limit()
		}
	}
	if f.bounds != nil {
		f.set.Box.Clip(y)
	}
	if f.Breached = false; len(f.set.Items) == 0 {
		return false
	}
	unit := f.set.largest(y)
	return f.separateRows(y, unit) || f.separateConvex(y, unit)
}

func (f *Fence) separateBounds(y []float64) (added bool) {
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

// face has the holder hold one side of a wall, and reports whether that is new.
func (f *Fence) face(w *Wall, sign float64) bool {
	if w.held && (w.Sign == sign || w.Active() || w.turns >= maxTurns) {
		return false
	}
	w.Sign, w.turns = sign, w.turns+1
	if f.measure(w); !w.held {
		w.held, w.idle, w.turns, f.Walls = true, 0, 0, append(f.Walls, w)
		f.holder.Hold(w)
	}
	return true
}

// separateRows takes the farthest rows first, and no more than a vertex has.
func (f *Fence) separateRows(y []float64, unit float64) bool {
	f.broken = f.broken[:0]
	for k := range f.set.Items {
		if it := &f.set.Items[k]; it.Convex == nil {
			by, share := it.breach(y, unit)
			if f.Breached = f.Breached || !(share <= tolerance); share > rounding && it.norm > 0 {
				f.broken = append(f.broken, breach{k, by / it.norm})
			}
		}
	}
	slices.SortStableFunc(f.broken, func(a, b breach) int { return cmp.Compare(math.Abs(b.distance), math.Abs(a.distance)) })
	added := 0
	for _, b := range f.broken {
		if f.rows[b.item] == nil {
			it := &f.set.Items[b.item]
			w := f.newWall(b.item, it.norm, it.Lower, it.Upper)
			clear(w.Normal)
			for k, v := range it.Values {
				w.Normal[it.Column(k)] += v / it.norm
			}
			f.rows[b.item] = w
		}
		if f.face(f.rows[b.item], math.Copysign(1, b.distance)) {
			if added++; added == len(y) {
				break
			}
		}
	}
	return added > 0
}

func (f *Fence) separateConvex(y []float64, unit float64) (added bool) {
	if f.newest != nil && f.newest.Slack(y) < -f.depth/2 {
		f.Breached = true // Rounding keeps the holder from heeding more cuts.
		return false
	}
	for k := range f.set.Items {
		it := &f.set.Items[k]
		if it.Convex == nil {
			continue
		}
		p := cut.Point{X: y, Grad: f.set.grad}
		share := f.set.evaluate(it, &p, unit)
		if share <= tolerance {
			continue
		}
		if f.Breached = true; math.IsNaN(share) && (f.give >= 0 || !f.findEdge(it, &p, unit)) {
			continue
		}
		if w := f.addCut(k, p); w != nil {
			f.newest, f.depth, added = w, p.F/w.Length, true
			f.addMeanCut(k, y)
		}
	}
	return added
}

// addCut holds the cut of a convex constraint at p, unless that has no slope.
func (f *Fence) addCut(item int, p cut.Point) *Wall {
	length := f.set.steepness(p.Grad)
	if !(length > 0) {
		return nil
	}
	f.makeRoom()
	w := f.newWall(item, length, math.Inf(-1), floats.Dot(p.Grad, p.X)-p.F)
	floats.ScaleTo(w.Normal, 1/length, p.Grad)
	w.terms, w.at = p.Magnitude()/length, append(w.at[:0], p.X...)
	f.face(w, 1)
	return w
}

// addMeanCut tries the weighted mean of the points whose cuts hold y back. On a curved
// constraint the cut there has about the slope of their sum, and lies deeper.
func (f *Fence) addMeanCut(item int, y []float64) {
	if _, count := f.findMean(item); count < 2 {
		return
	}
	p := cut.Point{X: f.mean, Grad: f.set.grad}
	p.F = f.set.Items[item].Convex(p.Grad, p.X)
	if rise, spread := p.Rise(y); p.F+rise > rounding*(spread+p.Magnitude()) {
		f.addCut(item, p)
	}
}

// findMean sets mean to that of the points of an item's cuts, by their weights, and
// returns the multiplier that those add up to and their number.
func (f *Fence) findMean(item int) (total float64, count int) {
	if f.set.Items[item].Convex == nil {
		return 0, 0
	}
	f.mean = vec.Sized(f.mean, f.set.N)
	clear(f.mean)
	for _, w := range f.Walls {
		if w.Normal != nil && w.Item == item && w.Weight > 0 {
			floats.AddScaled(f.mean, w.Weight/w.Length, w.at)
			total, count = total+w.Weight/w.Length, count+1
		}
	}
	floats.Scale(1/total, f.mean)
	f.set.Box.Clip(f.mean)
	return total, count
}

// findEdge is for a point outside the domain of a convex constraint. It looks on
// the way there for one that is inside the domain and not feasible.
func (f *Fence) findEdge(it *Item, p *cut.Point, unit float64) bool {
	step := floats.SubTo(make([]float64, len(p.X)), p.X, f.from)
	p.X = make([]float64, len(step))
	for inside, outside := 0.0, 1.0; outside-inside > cut.Epsilon; {
		middle := (inside + outside) / 2
		floats.AddScaledTo(p.X, f.from, middle, step)
		switch share := f.set.evaluate(it, p, unit); {
		case share > tolerance:
			return true
		case math.IsNaN(share):
			outside = middle
		default:
			inside = middle
		}
	}
	return false
}

func (f *Fence) newWall(item int, length, lower, upper float64) (w *Wall) {
	if last := len(f.spare) - 1; last >= 0 {
		w, f.spare = f.spare[last], f.spare[:last]
	} else {
		w = &Wall{Normal: make([]float64, f.set.N)}
	}
	w.Item, w.Length, w.lower, w.upper, w.terms = item, length, lower/length, upper/length, 0
	return w
}

// makeRoom drops the cut that has had no weight for longest, if there are too many.
func (f *Fence) makeRoom() {
	var idlest *Wall
	cuts := 0
	for _, w := range f.Walls {
		if w.Normal == nil || f.rows[w.Item] != nil {
			continue
		}
		if cuts++; !w.Active() && w != f.newest && (idlest == nil || w.idle > idlest.idle) {
			idlest = w
		}
	}
	if cuts >= f.room {
		f.drop(func(w *Wall) bool { return w == idlest })
	}
}

// Rest is called once a step. It drops the walls that have long had no weight.
func (f *Fence) Rest() {
	f.drop(func(w *Wall) bool {
		if w.idle++; w.Active() {
			w.idle = 0
		}
		return w.idle > patience
	})
}

// Clear drops every wall.
func (f *Fence) Clear() { f.drop(func(*Wall) bool { return true }) }

func (f *Fence) drop(gone func(*Wall) bool) {
	f.Walls = slices.DeleteFunc(f.Walls, func(w *Wall) bool {
		if !gone(w) {
			return false
		}
		f.holder.Drop(w)
		if w.held = false; w.Normal != nil {
			f.rows[w.Item], f.spare = nil, append(f.spare, w)
		}
		return true
	})
}
