package program

import (
	"cmp"
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/basis"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// constraints are the rows of a set, and cuts of its convex constraints.
type constraints struct {
	set   *feasible.Set
	basis *basis.Basis
	// rows are those of the matrix, which is brought up to date by update.
	rows        []constraint
	inX, matrix *matrix.Matrix // The second is in the basis.
	items       int            // Of the set that have been taken in.
	stale       bool           // The rows have changed.

	// margins says, by item, how far inwards the cuts of a convex constraint are moved.
	margins map[int]float64

	grad []float64
}

// constraint is a row, a cut of a convex constraint, or the bounds of a variable that the basis mixes.
type constraint struct {
	*feasible.Item
	item int       // In the set, or −1 for bounds.
	at   []float64 // Where a cut was made.

	kink       int     // Its first, in the problem.
	multiplier float64 // In the last solution.
	idle       int     // Solutions since that was large.
}

func newConstraints(set *feasible.Set, b *basis.Basis) constraints {
	c := constraints{set: set, basis: b, margins: map[int]float64{}}
	for i, lower := range set.Box.Lower {
		if upper := set.Box.Upper[i]; b.Mixes(i) && (vec.Finite(lower) || vec.Finite(upper)) {
			c.rows = append(c.rows, constraint{Item: &feasible.Item{Columns: []int{i}, Values: []float64{1}, Lower: lower, Upper: upper}, item: -1})
		}
	}
	return c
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
	c.inX = matrix.FromEntries(len(c.rows), c.set.N, i, j, v)
	c.matrix, c.stale = c.basis.Rows(c.inX), false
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

// describe adds the bounds, and the rows from the given one on, around x. If they are
// elastic, the rows are no constraints, but cost their distance from being met.
func (c *constraints) describe(p *interior.Problem, x []float64, firstRow int, elastic bool) {
	kinks := p.Objective.Kinks
	for i, lower := range c.set.Box.Lower {
		if upper := c.set.Box.Upper[i]; lower == upper {
			p.Fixed = append(p.Fixed, i)
		} else if !c.basis.Mixes(i) {
			kinks = sides(kinks, i, lower, upper, x[i], math.Inf(1))
		}
	}
	for k := range c.rows {
		r, most := &c.rows[k], math.Inf(1)
		if elastic {
			square := 0.0
			for i, v := range c.matrix.Entries(k) {
				square += v * v / p.Metric[i]
			}
			most = 1 / math.Sqrt(cmp.Or(square, 1))
		}
		r.kink, kinks = len(kinks), sides(kinks, firstRow+k, r.Lower, r.Upper-c.margins[r.item], r.Dot(x), most)
	}
	p.Objective.Kinks = kinks
}

// kinks returns the range of those of row k. The rows have the last kinks of the problem.
func (c *constraints) kinks(p *interior.Problem, k int) (from, to int) {
	if k+1 < len(c.rows) {
		return c.rows[k].kink, c.rows[k+1].kink
	}
	return c.rows[k].kink, len(p.Objective.Kinks)
}

// read sets the multipliers of the rows from a solution.
func (c *constraints) read(p *interior.Problem, duals interior.Duals) {
	for k := range c.rows {
		c.rows[k].multiplier = 0
		for kink, end := c.kinks(p, k); kink < end; kink++ {
			c.rows[k].multiplier += duals.Kink(kink)
		}
	}
}

// pin puts the variables of y that the basis mixes on their active bounds.
func (c *constraints) pin(y []float64, p *interior.Problem, duals interior.Duals) {
	for k := 0; k < len(c.rows) && c.rows[k].item < 0; k++ {
		r := &c.rows[k]
		for kink, end := c.kinks(p, k); kink < end; kink++ {
			if duals.Active(kink) && p.Objective.Kinks[kink].Upper > 0 {
				y[r.Columns[0]] = r.Upper
			} else if duals.Active(kink) {
				y[r.Columns[0]] = r.Lower
			}
		}
	}
}

// certify adds the rows to a certificate about x, as Program.Certify adds the terms.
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
		if r.item >= 0 {
			cert.Prices = append(cert.Prices, model.Price{Item: r.item, Value: r.multiplier})
		}
	}
	return terms
}
