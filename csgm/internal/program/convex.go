package program

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/cuts"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// The cuts of a curved constraint leave every solution a little outside. More cuts would
// close in on it, but each takes a whole solution. So the cuts are also moved inwards, by
// a margin that grows with each miss.

const (
	// A miss adds this many times itself to the margin.
	marginGrowth = 1.5
	// MaxRounds is the most times that one problem is solved again with more cuts.
	MaxRounds = 100
)

// Separate adds cuts of the convex constraints that y breaks, widens their margins, and
// reports whether there were any. x is the way back from a point outside a constraint's domain, or nil.
func (p *Program) Separate(y, x []float64) bool { return p.constraints.separate(y, x) }

// HasMargins reports whether any cuts are moved inwards.
func (p *Program) HasMargins() bool { return len(p.constraints.margins) > 0 }

// ClearMargins moves them back.
func (p *Program) ClearMargins() { clear(p.constraints.margins) }

func (c *constraints) separate(y, x []float64) (added bool) {
	if !c.set.NeedsCuts() {
		return false
	}
	means := c.means()
	c.dropIdleCuts()
	c.grad = vec.Sized(c.grad, len(y))
	unit := c.set.Largest(y)
	for k := range c.set.Items {
		it, p := &c.set.Items[k], cut.Point{X: y, Grad: c.grad}
		if it.Convex == nil || it.Terms != nil {
			continue
		}
		share := c.set.Evaluate(it, &p, unit)
		if share <= feasible.Tolerance || math.IsNaN(share) && (x == nil || !c.set.FindEdge(it, &p, x, unit)) {
			continue
		}
		added = c.addCut(k, p) || added
		c.margins[k] += marginGrowth * p.F
		if mean := means[k]; mean.count > 1 {
			if p := (cut.Point{X: mean.point, Grad: c.grad}); it.CutsOff(&p, y) {
				c.addCut(k, p)
			}
		}
	}
	return added
}

func (c *constraints) addCut(item int, p cut.Point) bool {
	row := c.set.Items[item].CutAt(p)
	if row.Norm > 0 {
		c.rows, c.stale = append(c.rows, constraint{Item: row, item: item, at: slices.Clone(p.X)}), true
	}
	return row.Norm > 0
}

// mean is that of the points of an item's cuts, by their multipliers.
type mean struct {
	point []float64
	total float64
	count int
}

func (c *constraints) means() map[int]mean {
	means := map[int]mean{}
	for _, r := range c.rows {
		if r.at != nil && r.multiplier > 0 {
			m := means[r.item]
			if m.point == nil {
				m.point = make([]float64, len(r.at))
			}
			m.total, m.count = m.total+r.multiplier, m.count+1
			vec.Mix(m.point, r.multiplier/m.total, r.at)
			c.set.Box.Clip(m.point)
			means[r.item] = m
		}
	}
	return means
}

// dropIdleCuts drops those that have long had next to none of their constraint's multiplier.
func (c *constraints) dropIdleCuts() {
	most := map[int]float64{}
	for _, r := range c.rows {
		most[r.item] = max(most[r.item], r.multiplier)
	}
	for k := range c.rows {
		r := &c.rows[k]
		r.idle++
		if r.at == nil || r.multiplier >= cuts.IdleShare*most[r.item] {
			r.idle = 0
		}
	}
	before := len(c.rows)
	c.rows = slices.DeleteFunc(c.rows, func(r constraint) bool { return r.idle > cuts.MaxIdle })
	c.stale = c.stale || len(c.rows) < before
}
