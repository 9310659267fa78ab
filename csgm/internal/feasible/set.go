// Package feasible is the set of points that meet the bounds and the constraints.
// It says whether a point is in it, projects with a solver that it is given, and
// checks a proof that the set is empty.
package feasible

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// These are the errors of the same names in package csgm.
var (
	ErrInfeasible      = errors.New("nonsmooth: no point meets the constraints")
	ErrNoFeasiblePoint = errors.New("nonsmooth: no feasible point was found, and no proof that there is none")
)

// Box is the bounds.
type Box = adapter.Box

// These are shares of the size of a constraint's terms.
const (
	// Tolerance is by how much a feasible point may break it. Callers are promised
	// 1e-9, which leaves room for their own rounding.
	Tolerance = 2e-10
	// Rounding is by how much a point may break a row and not be moved.
	Rounding = cut.Cancelled
	// leastTerms stands in for terms that all vanish, as those of x₁ ≤ x₂ do at 0.
	// It is relative to the normal and to the largest variable, up to 1.
	leastTerms = 1e-4
)

// Item is one row, Lower ≤ a·x ≤ Upper, or one convex constraint, c(x) ≤ 0.
type Item struct {
	// Values are the entries of a: all of them if Columns is nil.
	Values       []float64
	Columns      []int
	Lower, Upper float64
	Convex       adapter.Oracle
	// Terms, if not nil, are ready-made ones that make up a convex constraint: c = Terms − Upper.
	Terms *sum.Function
	// Sizes, if not nil, are those of the terms that each of Values was summed from.
	Sizes []float64

	// Constraint is its place in the caller's list, and Row its place in a matrix, or −1.
	Constraint, Row int
	// Name is that of a row that the objective has given, and is otherwise empty. The
	// true limit of such a row is Margin above Upper.
	Name   string
	Margin float64

	// Norm is that of a, in the units.
	Norm float64
}

func (it *Item) String() string {
	if it.Name != "" {
		return it.Name
	}
	if it.Row < 0 {
		return fmt.Sprintf("Constraints[%d]", it.Constraint)
	}
	return fmt.Sprintf("Constraints[%d] row %d", it.Constraint, it.Row)
}

// Dot returns a·x.
func (it *Item) Dot(x []float64) (product float64) {
	if it.Columns == nil {
		return floats.Dot(it.Values, x[:len(it.Values)])
	}
	for k, i := range it.Columns {
		product += it.Values[k] * x[i]
	}
	return product
}

// AddTo adds a multiple of a to dst.
func (it *Item) AddTo(dst []float64, weight float64) {
	for k, v := range it.Values {
		dst[it.Column(k)] += weight * v
	}
}

// Column returns the variable of Values[k].
func (it *Item) Column(k int) int {
	if it.Columns == nil {
		return k
	}
	return it.Columns[k]
}

// Breach returns by how much x breaks the row, positive above and negative below,
// and that as a share of its terms. unit is the largest variable, up to 1.
func (it *Item) Breach(x []float64, unit float64) (by, share float64) {
	at := it.Dot(x)
	limit := min(max(at, it.Lower), it.Upper)
	by = at - limit
	if by == 0 {
		return 0, 0
	}
	return by, math.Abs(by) / it.terms(x, limit, unit)
}

func (it *Item) terms(x []float64, limit, unit float64) float64 {
	terms := math.Abs(limit) + leastTerms*unit*it.Norm
	for k, v := range it.Values {
		terms += math.Abs(v * x[it.Column(k)])
	}
	return terms
}

// Evaluate calls the convex constraint at p.X, and returns by what share of its
// terms that breaks it: NaN if the answer is of no use.
func (s *Set) Evaluate(it *Item, p *cut.Point, unit float64) (share float64) {
	p.F = it.Convex(p.Grad, p.X)
	if p.F <= 0 {
		return 0
	}
	terms := p.Magnitude() + math.Abs(it.Upper) + leastTerms*unit*s.Steepness(p.Grad)
	if !vec.Finite(terms) {
		return math.NaN()
	}
	// Callers may well read the promise as absolute, so large terms do not loosen it.
	return p.F / max(min(1, terms), leastTerms*terms)
}

// Set is the feasible set in N variables.
type Set struct {
	N     int
	Box   Box
	Items []Item
	// Units are those in which the rows are balanced, or nil if that is all ones.
	// Lengths and tolerances are measured in them.
	Units []float64
	// Yield is called during long work, which is cut short once it is false.
	Yield func() bool
	// Projectors make the solvers for Project, which tries the next if one fails.
	Projectors []NewProjector

	grad, scaled []float64
	projection   projection
}

// New returns the set of the items, whose fields have been checked. It has no box yet.
func New(n int, items []Item) *Set {
	s := &Set{N: n, Items: items, Yield: func() bool { return true }}
	for k := range items {
		items[k].Norm = vec.Norm(items[k].Values)
		if items[k].Convex != nil && s.grad == nil {
			s.grad = make([]float64, n)
		}
	}
	return s
}

// Complete gives the set its box, its units as seen from the start, and its Yield.
func (s *Set) Complete(box Box, start []float64, yield func() bool) {
	s.Box, s.Yield = box, yield
	s.Units = s.findUnits(start)
	if s.Units == nil {
		return
	}
	s.scaled = make([]float64, s.N)
	s.projection.set = s.inUnits()
	for k := range s.Items {
		s.Items[k].Norm = s.projection.set.Items[k].Norm
	}
}

// Bounds returns those of variable i, which are infinite if there are none.
func (s *Set) Bounds(i int) (lower, upper float64) {
	if s.Box.Lower == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return s.Box.Lower[i], s.Box.Upper[i]
}

// Ball returns the part of the box within a radius of x.
func (s *Set) Ball(x []float64, radius float64) cut.Region {
	return cut.Region{Centre: x, Radius: radius, Lower: s.Box.Lower, Upper: s.Box.Upper}
}

// Curved reports whether any item is a convex constraint.
func (s *Set) Curved() bool { return s.grad != nil }

// NeedsCuts reports whether any is a convex constraint that is known only by its oracle.
func (s *Set) NeedsCuts() bool {
	return s.Curved() && slices.ContainsFunc(s.Items, func(it Item) bool { return it.Convex != nil && it.Terms == nil })
}

// HasLimits reports whether any is a convex constraint that is known by its terms.
func (s *Set) HasLimits() bool {
	return s.Curved() && slices.ContainsFunc(s.Items, func(it Item) bool { return it.Terms != nil })
}

// Holds reports whether x, which is in the box, is feasible.
func (s *Set) Holds(x []float64) bool { return len(s.Items) == 0 || s.firstBroken(x) == nil }

// Excess returns the largest share of its terms by which x breaks a row, or a constraint
// that is known by its terms.
func (s *Set) Excess(x []float64) (worst float64) {
	if len(s.Items) == 0 {
		return 0
	}
	unit := s.Largest(x)
	for k := range s.Items {
		if it := &s.Items[k]; it.Convex == nil {
			_, share := it.Breach(x, unit)
			worst = max(worst, share)
		} else if it.Terms != nil {
			worst = max(worst, s.Evaluate(it, &cut.Point{X: x, Grad: s.grad}, unit))
		}
	}
	if math.IsNaN(worst) {
		return math.Inf(1)
	}
	return worst
}

// Bounded counts the variables that have a bound.
func (s *Set) Bounded() (count int) {
	for i, lower := range s.Box.Lower {
		if vec.Finite(lower) || vec.Finite(s.Box.Upper[i]) {
			count++
		}
	}
	return count
}

// Narrow adds rows with an upper limit, which the objective has given at a point where it
// is +Inf. One that x meets within the tolerance is made a little tighter.
func (s *Set) Narrow(items []Item, x []float64) error {
	const tighter, inside = 5 * Tolerance, 1e-6
	for _, it := range items {
		row := make([]float64, s.N)
		it.AddTo(row, 1)
		it.Norm = s.Steepness(row)
		over, terms := it.Dot(x)-it.Upper, it.terms(x, it.Upper, s.Largest(x))
		if over < -inside*terms {
			return fmt.Errorf("%w: %v has Normal·x = %v and Limit = %v at a point that it calls Outside", adapter.ErrOracle, &it, it.Dot(x), it.Upper)
		}
		if over <= Tolerance*terms {
			it.Margin = tighter*cmp.Or(terms, it.Norm*leastTerms) - min(0, over)
			it.Upper -= it.Margin
		}
		s.Items = append(s.Items, it)
	}
	s.forgetProjection()
	return nil
}

// forgetProjection is for a set whose items have changed.
func (s *Set) forgetProjection() {
	s.projection = projection{}
	if s.Units != nil {
		s.projection.set = s.inUnits()
	}
}

func (s *Set) firstBroken(x []float64) *Item {
	unit := s.Largest(x)
	for k := range s.Items {
		it := &s.Items[k]
		var share float64
		if it.Convex == nil {
			_, share = it.Breach(x, unit)
		} else {
			share = s.Evaluate(it, &cut.Point{X: x, Grad: s.grad}, unit)
		}
		if !(share <= Tolerance) {
			return it
		}
	}
	return nil
}

// Retreat moves y towards the feasible x until it is feasible too.
func (s *Set) Retreat(y, x []float64) {
	const halvings = 60 // After which it is x but for rounding.
	for range halvings {
		floats.Scale(0.5, floats.AddTo(y, y, x))
		if s.Holds(y) {
			return
		}
	}
	copy(y, x)
}
