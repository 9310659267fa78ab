package program

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/termwise"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// ExactPart is the Block of the portion of a certificate that stands for all but the blocks.
const ExactPart = -1

// ReadDuals takes the solver's multipliers, for a step from x.
func (p *Program) ReadDuals(x []float64) {
	duals := p.Solver.Objective()
	y := floats.AddTo(make([]float64, len(x)), x, p.basis.Step(p.Solver.Z[:len(x)]))
	p.Objective.Read(duals, y)
	for _, b := range p.Blocks {
		b.Read(duals)
	}
	p.constraints.read(&p.Problem, duals)
	for k := range p.limits {
		duals, p.limits[k].multiplier = p.Solver.Limit(k)
		p.limits[k].Read(duals, y)
	}
}

// ClearMultipliers sets those of the constraints to 0.
func (p *Program) ClearMultipliers() {
	for k := range p.constraints.rows {
		p.constraints.rows[k].multiplier = 0
	}
	for k := range p.limits {
		p.limits[k].multiplier = 0
	}
}

// SaveDuals keeps a copy of all that ReadDuals sets.
func (p *Program) SaveDuals() {
	p.saved = p.saved[:0]
	p.eachDual(func(v *float64) { p.saved = append(p.saved, *v) })
}

// RestoreDuals takes that copy back.
func (p *Program) RestoreDuals() {
	saved := p.saved
	p.eachDual(func(v *float64) { *v, saved = saved[0], saved[1:] })
}

func (p *Program) eachDual(visit func(v *float64)) {
	lists := [][]float64{p.Objective.Slopes, p.Objective.Tangent}
	for k := range p.limits {
		visit(&p.limits[k].multiplier)
		lists = append(lists, p.limits[k].Slopes, p.limits[k].Tangent)
	}
	for _, list := range lists {
		for i := range list {
			visit(&list[i])
		}
	}
	for _, b := range p.Blocks {
		for weight := range b.Weights() {
			visit(weight)
		}
	}
	for k := range p.constraints.rows {
		visit(&p.constraints.rows[k].multiplier)
	}
}

// Certify sets c from the duals, about a point where the objective has given an answer
// unless it has no terms. A limit adds its multiplier times the cut that its own slopes give.
func (p *Program) Certify(c *model.Certificate, x cut.Point, centre *sum.Answer) {
	c.Reset(p.set.N)
	if centre == nil {
		centre = &sum.Answer{Point: x}
	}
	c.Portions = append(c.Portions, model.Portion{Block: ExactPart})
	p.Objective.CertifyPolynomial(c, centre, 1)
	for k, b := range p.Blocks {
		c.Rounding += b.Certify(c, k)
	}
	c.Rounding += p.constraints.certify(c, x.X)
	binding := slices.DeleteFunc(slices.Clone(p.limits), func(l limit) bool { return !(l.multiplier > 0) })
	for _, l := range binding {
		l.evaluate(x.X)
		l.CertifyPolynomial(c, l.centre, l.multiplier)
		upper := p.set.Items[l.item].Upper
		slack := l.multiplier * (upper - l.centre.F)
		c.Error, c.Owed, c.Rounding = c.Error+slack, c.Owed+max(0, -slack), c.Rounding+l.multiplier*(math.Abs(upper)+math.Abs(l.centre.F))
		c.Prices = append(c.Prices, model.Price{Item: l.item, Value: l.multiplier})
	}
	p.Objective.Rebase(c, x.X)
	p.Objective.CertifyRows(c, centre, 1)
	for _, l := range binding {
		l.CertifyRows(c, l.centre, l.multiplier)
	}
	termwise.Complete(c, x)
	c.Slopes = append(c.Slopes, p.Objective.Slopes...)
	if p.basis == nil && (len(p.Blocks) > 0 || len(p.Objective.Learned) > 0 || p.squares == nil) {
		return
	}
	size, squares := cmp.Or(max(p.Objective.ProductSize(centre), p.Problem.Size), 1), p.squares
	if p.basis != nil {
		squares = p.Problem.Metric
	}
	for _, square := range squares {
		c.Reach = append(c.Reach, size/math.Sqrt(square))
	}
}

// Conflict returns the constraints with their multipliers, which may prove that no point
// meets them all. The last step was from x.
func (p *Program) Conflict(x []float64) (terms []feasible.Term) {
	for _, r := range p.constraints.rows {
		terms = append(terms, feasible.Term{Row: r.Item, Weight: r.multiplier})
	}
	for _, l := range p.limits {
		var c model.Certificate
		c.Reset(len(x))
		l.CertifyPolynomial(&c, l.centre, 1)
		l.CertifyRows(&c, l.centre, 1)
		it := &p.set.Items[l.item]
		row := it.CutAt(cut.Point{X: x, F: l.centre.F - c.Error - it.Upper, Grad: c.Slope})
		row.Upper += cut.Allowance(len(x), c.Rounding+cut.Point{X: x, F: l.centre.F, Grad: c.Doubt}.Magnitude())
		row.Columns, row.Values, row.Sizes, row.Norm = nil, c.Slope, c.Doubt, vec.Norm(c.Doubt)
		terms = append(terms, feasible.Term{Row: row, Weight: l.multiplier})
	}
	return terms
}

// Surround returns feasible.Set.Surround for each convex constraint that has a multiplier.
func (p *Program) Surround() (terms []feasible.Term) {
	means := p.constraints.means()
	for _, l := range p.limits {
		means[l.item] = mean{point: l.Tangent, total: l.multiplier}
	}
	for _, item := range slices.Sorted(maps.Keys(means)) {
		terms = append(terms, p.set.Surround(item, means[item].point, means[item].total)...)
	}
	return terms
}
