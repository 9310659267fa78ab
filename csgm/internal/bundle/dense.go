package bundle

import (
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
	// maxMends limits those of one step.
	maxMends = 30

	// A cut that is steepSlope times as steep as those with weight is a penalty.
	// Trials keep clear of it by as much as costs clearShare of the promise, since
	// on its wrong side even a rounding error spoils the value.
	steepSlope, clearShare = 100, 0.003
)

// dense is the model in the metric of a full matrix B. The master problem sees each
// slope g as its image Bᵀg.
type dense struct {
	*plan
	b *matrix

	axis, step []float64
	rows       [][]float64
	values     []float64
}

func newDense(p *plan) *dense {
	n := p.set.N
	d := &dense{plan: p, b: newMatrix(n), axis: make([]float64, n), step: make([]float64, n)}
	p.y, p.master, p.fence = make([]float64, n), master.New(n), feasible.NewFence(p.set, d, 3*n+30, true)
	p.master.Yield = p.set.Yield
	return d
}

func (d *dense) restore(_, metric []float64) {
	d.fence.Clear()
	d.master.Clear()
	box := d.set.Box
	d.b.load(metric, d.units, func(i int) bool { return box.Lower != nil && box.Lower[i] == box.Upper[i] })
	d.troubles, d.promise = 0, 0
	for _, p := range d.store.pieces {
		d.b.image(p.Image, p.slope)
		d.master.Add(&p.Cut)
	}
	d.recover()
}

func (d *dense) save() []float64 { return d.b.save() }

func (*dense) blend(a, b *piece, share float64) { vec.Mix(a.slope, share, b.slope) }

func (d *dense) drop(p *piece) { d.master.Remove(&p.Cut) }

func (*dense) moved() {}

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

func (d *dense) admit(newest *piece, x, y cut.Point) (norm, length float64) {
	newest.describe(y)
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
	return vec.Norm(y.X), vec.Norm(d.step)
}

func (d *dense) learn(st *step, s *stride, aim float64) {
	turned, wall := d.turns(st.piece), false
	if st.gain < -wallRise*st.promise && st.promise > aim {
		promise, _ := d.foresee(cut.Point{}, s.t)
		wall = promise > st.promise/2
	}
	if s.adapt(&denseRates, st, aim, wall); turned && st.gain <= foreseenShare*st.promise {
		d.dilate(dilation)
	}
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

func (d *dense) foresee(_ cut.Point, t float64) (promise, gain float64) {
	d.keepClear()
	d.master.Solve(t)
	return t*d.master.Square + d.master.Error, t * d.master.Square
}

// propose solves again for as long as it breaks a bound or a constraint.
func (d *dense) propose(x cut.Point, t float64) {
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
		if !vec.Finite(floats.Dot(d.y, d.y)) {
			d.overflow(x.X)
			return
		}
		if d.wild = false; !d.fence.Separate(d.y) || !d.set.Yield() {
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
