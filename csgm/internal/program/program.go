// Package program puts together a problem for package interior: the terms and blocks of an
// objective, within the bounds, the rows and the limits of a feasible set. It serves both the
// steps of the sparse model and the search for a feasible point.
package program

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/basis"
	"github.com/nonsmooth/nonsmooth/csgm/internal/cuts"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/termwise"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Program is a problem with its layout and its solver.
type Program struct {
	Objective *termwise.Sum
	Blocks    []*cuts.Block
	// Budget is what a layout may take.
	Budget kkt.Budget

	// These are as the last Describe left them.
	Layout  *kkt.Layout
	Problem interior.Problem
	Solver  *interior.Solver
	Origin  interior.Origin

	set         *feasible.Set
	basis       *basis.Basis
	constraints constraints
	limits      []limit

	// The blocks have their rows from blockRow on and their tops from firstTop on.
	blockRow, firstTop, constraintRow int
	stale, metricSet                  bool
	squares                           []float64 // The squared norm of each column in the rows of the objective, or nil.
	zeroed, saved                     []float64
}

// limit is a convex constraint that is known by its terms.
type limit struct {
	*termwise.Sum
	item       int
	centre     *sum.Answer
	multiplier float64
	firstRow   int
}

// New returns the program of a function, blocks aside, or of none if that is nil.
func New(set *feasible.Set, f *sum.Function, budget kkt.Budget) *Program {
	p := &Program{set: set, Budget: budget, stale: true}
	if f == nil {
		f = sum.New(set.N, nil)
	} else {
		functions := []*sum.Function{f}
		for _, it := range set.Items {
			if it.Terms != nil {
				functions = append(functions, it.Terms)
			}
		}
		p.basis = termwise.FindBasis(functions, set.Bounds, set.Yield)
	}
	p.Objective, p.constraints = termwise.New(f, p.basis), newConstraints(set, p.basis)
	for k, it := range set.Items {
		if it.Terms != nil {
			p.limits = append(p.limits, limit{Sum: termwise.New(it.Terms, p.basis), item: k, centre: it.Terms.NewAnswer()})
		}
	}
	p.Problem.Limits = make([]interior.Limit, len(p.limits))
	return p
}

// Rebased reports whether it is solved in other variables than x.
func (p *Program) Rebased() bool { return p.basis != nil }

// Constrained reports whether there is any constraint beside the bounds.
func (p *Program) Constrained() bool { return len(p.constraints.rows)+len(p.limits) > 0 }

// Select gives the solver only a part of the objective from now on.
func (p *Program) Select(s termwise.Selection) {
	old := &p.Objective.Selection
	p.stale = p.stale || s.Held != nil || s.Columns != nil || old.Held != nil || old.Columns != nil
	*old = s
	for _, l := range p.limits {
		l.Columns = s.Columns
	}
}

// Foresee lays the problem out with as many cuts as blocks usually come to have.
func (p *Program) Foresee() *kkt.Layout {
	p.lay(true)
	return p.Layout
}

// lay lays out the rows of the objective, of the limits, of the blocks and of the
// constraints, and then the row of each limit itself.
func (p *Program) lay(typical bool) {
	p.constraints.update()
	groups, quadratics, n := p.Objective.Groups(p.set.N)
	for k := range p.limits {
		p.limits[k].firstRow = countRows(groups)
		own, ownQuadratics, next := p.limits[k].Groups(n)
		groups, quadratics, n = append(groups, own...), append(quadratics, ownQuadratics...), next
	}
	var blockGroups []kkt.Group
	p.blockRow, p.firstTop = countRows(groups), n
	for _, b := range p.Blocks {
		if typical {
			blockGroups, n = append(blockGroups, b.TypicalRows(n)), n+1
		} else if b.Cuts() > 1 {
			blockGroups, n = b.AppendRows(blockGroups, n), n+1
		}
	}
	groups = append(groups, blockGroups...)
	p.constraintRow = countRows(groups)
	groups = append(groups, kkt.Group{A: p.constraints.matrix, Hard: true})
	for k := range p.limits {
		l := &p.Problem.Limits[k]
		l.Row, l.Gradient = n+countRows(groups), make([]float64, n)
		groups = append(groups, kkt.Group{A: matrix.NewDense(1, n, n, l.Gradient), Hard: true})
	}
	p.Layout, p.Solver, p.stale = kkt.Lay(n, quadratics, groups, p.Budget, p.set.Yield), nil, n > p.firstTop
}

func countRows(groups []kkt.Group) (rows int) {
	for _, g := range groups {
		rows += g.A.Rows
	}
	return rows
}

// Describe sets up the problem of a step from x, where the objective has given an answer unless
// it has no terms. It reports whether that fits the budget. If it is elastic, the constraints
// are none, but cost their distance from being met.
func (p *Program) Describe(x []float64, centre *sum.Answer, elastic bool) bool {
	hasCuts := slices.ContainsFunc(p.Blocks, func(b *cuts.Block) bool { return b.Cuts() > 1 })
	if p.constraints.update() || p.stale || hasCuts || !p.Layout.Fits {
		p.lay(false)
	}
	if !p.Layout.Fits {
		return false
	}
	n, problem := p.Layout.N, &p.Problem
	if centre == nil {
		centre = &sum.Answer{Point: cut.Point{X: x}}
	}
	p.Objective.Describe(&problem.Objective, centre, n)
	row, top := n+p.blockRow, p.firstTop
	for _, b := range p.Blocks {
		if b.Describe(&problem.Objective, row, top); b.Cuts() > 1 {
			row, top = row+b.Cuts(), top+1
		}
	}
	problem.Fixed, problem.Size = p.Objective.Unselected(problem.Fixed[:0]), 0
	p.constraints.describe(problem, x, n+p.constraintRow, elastic)
	for k := range p.limits {
		p.describeLimit(k, x, elastic)
	}
	for i, v := range p.basis.Coordinates(x) {
		problem.Size += problem.Metric[i] * v * v
	}
	problem.Size = math.Sqrt(problem.Size)
	if p.Solver == nil {
		p.Solver, p.metricSet = interior.New(p.Layout, p.set.Yield), false
	}
	p.Solver.LightRegularisation = p.Solver.LightRegularisation && p.Layout.CanRotate() // Those digits would be lacking again.
	if !p.metricSet {
		p.Solver.SetMetric(problem.Metric)
	}
	p.Origin, p.metricSet = p.Solver.Load(problem), true
	return p.set.Yield()
}

func (p *Program) describeLimit(k int, x []float64, elastic bool) {
	l, described := &p.limits[k], &p.Problem.Limits[k]
	l.evaluate(x)
	l.Describe(&described.Part, l.centre, p.Layout.N+l.firstRow)
	described.Room, described.Penalty = p.set.Items[l.item].Upper-l.centre.F, math.Inf(1)
	if elastic {
		square := 0.0
		for i, size := range l.Function.ColumnSizes() {
			square += (size*size + l.centre.Grad[i]*l.centre.Grad[i]) / p.Problem.Metric[i]
		}
		described.Penalty = 1 / math.Sqrt(cmp.Or(square, 1))
	}
}

func (l *limit) evaluate(x []float64) {
	_ = l.Function.Evaluate(context.Background(), l.centre, x) // Ready-made terms cannot fail.
}
