package bundle

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kernel"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// B learns from a slope whose product with the aggregate is below this share
	// of the aggregate's square.
	turnShare = 0.8
	// ρ in B ← B(I − ρξξᵀ). More learns faster, and trusts one pair of cuts more.
	dilation = 0.55
	// A step that kept this share of its promise was foreseen, and teaches B nothing.
	foreseenShare = 0.8
	// Rounding that spoils the master problem is dilated away with these.
	mendDilation, loosenDilation = 0.9, 0.999
	// The mends of one step, and the steps of one cycle that mending fails, are limited.
	maxMends, maxTroubles = 30, 10

	// A cut that is steepSlope times as steep as those with weight is a penalty.
	// Trials keep clear of it by as much as costs clearShare of the promise, since
	// on its wrong side even a rounding error spoils the value.
	steepSlope, clearShare = 100, 0.003

	// runaway is the norm beyond which a point shows the function to be unbounded.
	runaway = 1e100
)

// dense turns the store into a step, in the metric of a full matrix B. The master
// problem sees each slope g as its image Bᵀg.
type dense struct {
	store  *store
	set    *feasible.Set
	b      *matrix
	master *master.Problem
	fence  *feasible.Fence

	y        []float64 // The next trial.
	promise  float64   // The decrease that the cuts predict there: t‖p‖² + e.
	gain     float64   // Its first term.
	aim      float64   // As in goal.
	wild     bool      // y has overflowed.
	troubles int

	axis, step []float64
	rows       [][]float64
	values     []float64
}

func newDense(s *store, set *feasible.Set, b *matrix) *dense {
	n := s.n
	d := &dense{store: s, set: set, b: b, master: master.New(n), y: make([]float64, n), axis: make([]float64, n), step: make([]float64, n)}
	d.fence = feasible.NewFence(set, d, 3*n+30, true)
	return d
}

// restore sets up the master problem for the pieces of the store, with all the
// weight on the one with the least error. Unless B is kept, it becomes I.
func (d *dense) restore(keep bool) {
	d.fence.Clear()
	d.master.Clear()
	box := d.set.Box
	d.b.restrict(keep, func(i int) bool { return box.Lower != nil && box.Lower[i] == box.Upper[i] })
	d.troubles, d.promise = 0, 0
	for _, p := range d.store.pieces {
		d.b.image(p.Image, p.slope)
		d.master.Add(&p.Cut)
	}
	if len(d.store.pieces) > 0 {
		d.recover()
	}
}

// Hold implements feasible.Holder. The image of a bound is its row of B.
func (d *dense) Hold(w *feasible.Wall) {
	if w.Normal == nil {
		w.Image, d.b.lent[w.Axis] = d.b.rows[w.Axis], true
	} else {
		w.Image = vec.Sized(w.Image, len(w.Normal))
		d.b.image(w.Image, w.Normal)
	}
	d.master.Add(&w.Cut)
}

// Drop implements feasible.Holder.
func (d *dense) Drop(w *feasible.Wall) {
	if d.master.Remove(&w.Cut); w.Normal == nil {
		d.b.lent[w.Axis] = false
	}
}

// admit takes in a new piece, and measures all along the step from x to y.
func (d *dense) admit(newest *piece, x, y cut.Point) {
	d.b.image(newest.Image, newest.slope)
	d.master.Add(&newest.Cut)

	pieces := d.store.pieces
	d.rows, d.values = d.rows[:0], vec.Sized(d.values, 2*len(pieces))
	for _, p := range pieces {
		d.rows = append(d.rows, p.slope)
	}
	rises, spreads := d.values[:len(pieces)], d.values[len(pieces):]
	kernel.Rises(rises, spreads, d.rows, floats.SubTo(d.step, y.X, x.X))
	for k, p := range pieces {
		p.rise, p.spread = rises[k], spreads[k]
	}
	d.fence.Rest()
}

// turns reports whether a piece has turned away from the aggregate, and keeps
// their difference as the axis of the next dilation.
func (d *dense) turns(p *piece) bool {
	d.master.Turn(d.axis, &p.Cut)
	return floats.Dot(d.axis, d.master.Sum) < (turnShare-1)*d.master.Square
}

// dilate shrinks the metric along the axis.
func (d *dense) dilate(rho float64) {
	if length := vec.Norm(d.axis); length > 1e-300 && vec.Finite(length) {
		floats.Scale(1/length, d.axis)
		d.b.dilate(rho, d.axis)
		d.master.Dilate(rho, d.axis)
	}
}

// stillPromises solves the master problem and reports whether its promise is above
// a level. It plans no step.
func (d *dense) stillPromises(t, level float64) bool {
	d.keepClear()
	d.master.Solve(t)
	return t*d.master.Square+d.master.Error > level
}

// plan sets y, solving again for as long as it breaks a bound or a constraint.
func (d *dense) plan(x cut.Point, t float64) {
	d.fence.From(x.X)
	for range feasible.Rounds(len(d.y)) {
		d.solve(t)
		for k := 0; d.mend(t); k++ {
			if d.solve(t); k == maxMends {
				d.troubles++
				break
			}
		}
		d.b.times(d.step, d.master.Sum)
		floats.AddScaledTo(d.y, x.X, -t, d.step)
		if !vec.Finite(floats.Dot(d.y, d.y)) { // The adapter reports a true runaway.
			d.wild, d.fence.Breached = !(vec.Norm(x.X) >= runaway), false
			return
		}
		if d.wild = false; !d.fence.Separate(d.y) {
			return
		}
	}
	d.fence.Breached = true
}

// keepClear gives the master problem the errors, those of steep cuts lowered, and
// returns what that may cost.
func (d *dense) keepClear() (cost float64) {
	mean := 0.0
	for _, p := range d.store.pieces {
		mean += p.Weight * p.norm
	}
	cost = clearShare * d.promise
	for _, p := range d.store.pieces {
		if p.Error = p.err; p.norm > steepSlope*mean {
			p.Error -= cost * (p.norm / mean)
		}
	}
	return cost
}

// usable reports whether the plan is worth a call.
func (d *dense) usable() bool {
	return !d.wild && !math.IsNaN(d.promise) && d.troubles <= maxTroubles
}

// solve finds the weights and the promise, again if keeping clear took too much of it.
func (d *dense) solve(t float64) {
	for range 4 {
		cost := d.keepClear()
		d.master.Solve(t)
		d.gain = t * d.master.Square
		d.promise = d.gain
		for _, p := range d.store.pieces {
			d.promise += p.Weight * p.err
		}
		for _, b := range d.fence.Walls {
			d.promise += b.Weight * b.Error
		}
		if tilt := d.promise - d.gain - d.master.Error; tilt < 0.3*d.promise || cost == 0 {
			return
		}
		d.promise = min(d.promise, cost)
	}
}

// mend reports whether rounding has left the master's answer refuted by a stored
// piece. It then dilates as if the oracle had just returned that piece.
func (d *dense) mend(t float64) bool {
	var refuter *piece
	worst := max(0.1*d.promise, 0.01*d.aim)
	for _, p := range d.store.pieces {
		if by := d.gain + d.master.Error - p.Error - t*p.Along; by > worst {
			refuter, worst = p, by
		}
	}
	if refuter == nil {
		return false
	}
	d.turns(refuter)
	if d.dilate(mendDilation); len(d.master.Active) > len(d.y)+1 {
		d.recover()
	}
	return true
}

// recover puts all the weight on the piece with the least error.
func (d *dense) recover() {
	d.master.Begin(&slices.MinFunc(d.store.pieces, func(a, b *piece) int { return cmp.Compare(a.err, b.err) }).Cut)
}

// loosen is for an aggregate that is lost in the rounding of its largest term.
func (d *dense) loosen() {
	d.troubles++
	most := -1.0
	for _, c := range d.master.Active {
		if term := c.Weight * vec.Norm(c.Image); term > most {
			most = term
			copy(d.axis, c.Image)
		}
	}
	d.dilate(loosenDilation)
}
