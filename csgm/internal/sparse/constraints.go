package sparse

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// constraints are the rows of a set, and cuts of its convex constraints.
type constraints struct {
	set *feasible.Set
	// rows are those of the matrix, which is brought up to date by update.
	rows   []constraint
	matrix *matrix.Matrix
	items  int  // Of the set that have been taken in.
	stale  bool // The rows have changed.

	// margins says, by item, how far inwards the cuts of a convex constraint are moved.
	margins map[int]float64

	firstKink int
	grad      []float64
}

// constraint is a row, or a cut of a convex constraint.
type constraint struct {
	*feasible.Item
	item int       // In the set.
	at   []float64 // Where a cut was made.

	multiplier float64 // In the last solution.
	idle       int     // Solutions since that was large.
}

// update takes in new items, and reports whether the matrix has changed.
func (c *constraints) update() bool {
	for ; c.items < len(c.set.Items); c.items++ {
		if it := &c.set.Items[c.items]; it.Convex == nil && it.Norm > 0 && (vec.Finite(it.Lower) || vec.Finite(it.Upper)) {
			c.rows, c.stale = append(c.rows, constraint{Item: it, item: c.items}), true
		}
	}
	if !c.stale && c.matrix != nil {
		return false
	}
	var i, j []int
	var v []float64
	for row, r := range c.rows {
		for k, value := range r.Values {
			if value != 0 {
				i, j, v = append(i, row), append(j, r.Column(k)), append(v, value)
			}
		}
	}
	c.matrix, c.stale = matrix.FromEntries(len(c.rows), c.set.N, i, j, v), false
	return true
}

// sides returns the kinks that keep a row within its limits, around the value at, with
// multipliers of at most the given size.
func sides(kinks []interior.Kink, row int, lower, upper, at, most float64) []interior.Kink {
	if lower == upper {
		return append(kinks, interior.Kink{Kink: sum.Kink{At: upper - at, Lower: -most, Upper: most}, Row: row})
	}
	if vec.Finite(lower) {
		kinks = append(kinks, interior.Kink{Kink: sum.Kink{At: lower - at, Lower: -most}, Row: row})
	}
	if vec.Finite(upper) {
		kinks = append(kinks, interior.Kink{Kink: sum.Kink{At: upper - at, Upper: most}, Row: row})
	}
	return kinks
}

// addKinks describes the bounds, and the rows from the given one on, around x. If they
// are elastic, the rows are no constraints, but cost their distance from being met.
func (c *constraints) addKinks(p *interior.Problem, x []float64, firstRow int, elastic bool) {
	p.Fixed = p.Fixed[:0]
	for i, lower := range c.set.Box.Lower {
		if upper := c.set.Box.Upper[i]; lower == upper {
			p.Fixed = append(p.Fixed, i)
		} else {
			p.Kinks = sides(p.Kinks, i, lower, upper, x[i], math.Inf(1))
		}
	}
	c.firstKink = len(p.Kinks)
	for k, r := range c.rows {
		most := math.Inf(1)
		if elastic {
			columns, values := c.matrix.Row(k)
			reach := 0.0
			for j, i := range columns {
				reach += values[j] * values[j] / p.Metric[i]
			}
			most = 1 / math.Sqrt(cmp.Or(reach, 1))
		}
		p.Kinks = sides(p.Kinks, firstRow+k, r.Lower, r.Upper-c.margins[r.item], r.Dot(x), most)
	}
}

// read sets the multipliers of the rows, which begin with the given one, from the solver's.
func (c *constraints) read(p *interior.Problem, s *interior.Solver, firstRow int) {
	for k := range c.rows {
		c.rows[k].multiplier = 0
	}
	for k := c.firstKink; k < len(p.Kinks); k++ {
		c.rows[p.Kinks[k].Row-firstRow].multiplier += s.Y(k)
	}
}

// terms returns the rows with their multipliers.
func (c *constraints) terms() (terms []feasible.Term) {
	for _, r := range c.rows {
		terms = append(terms, feasible.Term{Row: r.Item, Weight: r.multiplier})
	}
	return terms
}

// certify adds the rows to a certificate about x, as Model.Certify adds the terms.
func (c *constraints) certify(cert *model.Certificate, x []float64) (terms float64) {
	for _, r := range c.rows {
		limit := r.Upper + r.Margin
		if r.multiplier < 0 {
			limit = r.Lower
		}
		if r.multiplier == 0 || !vec.Finite(limit) {
			continue
		}
		for k, v := range r.Values {
			i, term := r.Column(k), r.multiplier*v
			cert.Slope[i], cert.Doubt[i] = cert.Slope[i]+term, cert.Doubt[i]+math.Abs(term)
		}
		slack := r.multiplier * (limit - r.Dot(x))
		cert.Error, cert.Owed, terms = cert.Error+slack, cert.Owed+max(0, -slack), terms+math.Abs(r.multiplier*limit)
		cert.Prices = append(cert.Prices, model.Price{Item: r.item, Value: r.multiplier})
	}
	return terms
}

// separate adds cuts of the convex constraints that y breaks, widens their margins, and
// reports whether there were any. x is the way back from a point outside a constraint's domain, or nil.
func (c *constraints) separate(y, x []float64) (added bool) {
	if !c.set.Curved() {
		return false
	}
	means := c.means()
	c.dropIdleCuts()
	c.grad = vec.Sized(c.grad, len(y))
	unit := c.set.Largest(y)
	for k := range c.set.Items {
		it, p := &c.set.Items[k], cut.Point{X: y, Grad: c.grad}
		if it.Convex == nil {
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
		if r.at == nil || r.multiplier >= idleShare*most[r.item] {
			r.idle = 0
		}
	}
	before := len(c.rows)
	c.rows = slices.DeleteFunc(c.rows, func(r constraint) bool { return r.idle > maxIdle })
	c.stale = c.stale || len(c.rows) < before
}
