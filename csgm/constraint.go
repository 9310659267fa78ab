package csgm

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// ErrInfeasible means that no point meets the bounds and the Constraints. It comes
// with optimize.Failure before any call of the objective, wrapped in the names of
// constraints that conflict. It rests on a proof: multipliers that combine those
// constraints into one that no point within the bounds can meet.
var ErrInfeasible = feasible.ErrInfeasible

// ErrNoFeasiblePoint means that the search for a feasible start ended with neither a
// point nor a proof of [ErrInfeasible]. The set is then empty, or all but empty, or
// too ill-conditioned for double precision. A feasible start needs no search.
var ErrNoFeasiblePoint = feasible.ErrNoFeasiblePoint

// Constraint is a condition on x, from [Equal], [AtMost], [AtLeast], [Linear],
// [Limit] or [Convex]. It keeps its arguments and does not copy them: each run reads them as
// they then are.
type Constraint struct {
	// items returns its rows for n variables, or what is wrong with it.
	items func(n int) ([]feasible.Item, error)
}

// Equal is the constraint a·x = b.
func Equal(a []float64, b float64) Constraint { return row(a, b, b) }

// AtMost is the constraint a·x ≤ b.
func AtMost(a []float64, b float64) Constraint { return row(a, math.Inf(-1), b) }

// AtLeast is the constraint a·x ≥ b.
func AtLeast(a []float64, b float64) Constraint { return row(a, b, math.Inf(1)) }

func row(a []float64, lower, upper float64) Constraint {
	return Constraint{func(n int) ([]feasible.Item, error) {
		if len(a) != n {
			return nil, fmt.Errorf("has length %d, must have length %d like x", len(a), n)
		}
		return []feasible.Item{{Values: a, Lower: lower, Upper: upper, Row: -1}}, nil
	}}
}

// Linear is the constraint lower ≤ Ax ≤ upper. A nil slice or an infinite entry is
// no limit. A matrix that is a mat.NonZeroDoer, or the transpose of one, stays sparse.
func Linear(a mat.Matrix, lower, upper []float64) Constraint {
	return Constraint{func(n int) ([]feasible.Item, error) {
		if err := matrix.Mistake(a); err != nil {
			return nil, err
		}
		switch rows, columns := a.Dims(); {
		case columns != n:
			return nil, fmt.Errorf("has %d columns, must have %d like x", columns, n)
		case lower != nil && len(lower) != rows:
			return nil, fmt.Errorf("has %d lower limits, must have nil or %d like its rows", len(lower), rows)
		case upper != nil && len(upper) != rows:
			return nil, fmt.Errorf("has %d upper limits, must have nil or %d like its rows", len(upper), rows)
		}
		items := rowsOf(a)
		for i := range items {
			items[i].Row, items[i].Lower, items[i].Upper = i, entry(lower, i, math.Inf(-1)), entry(upper, i, math.Inf(1))
		}
		return items, nil
	}}
}

func entry(limits []float64, i int, none float64) float64 {
	if limits == nil {
		return none
	}
	return limits[i]
}

func rowsOf(a mat.Matrix) []feasible.Item {
	rows, _ := a.Dims()
	items := make([]feasible.Item, rows)
	add := func(i, j int, v float64) {
		items[i].Columns, items[i].Values = append(items[i].Columns, j), append(items[i].Values, v)
	}
	if sparse, ok := a.(mat.NonZeroDoer); ok {
		sparse.DoNonZero(add)
		return items
	}
	if transposed, ok := a.(mat.Untransposer); ok {
		if sparse, ok := transposed.Untranspose().(mat.NonZeroDoer); ok {
			sparse.DoNonZero(func(j, i int, v float64) { add(i, j, v) })
			return items
		}
	}
	for i := range items {
		if dense, ok := a.(mat.RawRowViewer); ok {
			items[i].Values = dense.RawRowView(i)
		} else {
			items[i].Values = mat.Row(nil, i, a)
		}
	}
	return items
}

// Convex is the constraint c(x) ≤ 0 for a convex function c, which may have kinks.
// c is called within the bounds, far more often than the objective, and on the
// method's goroutine.
func Convex(c adapter.Oracle) Constraint {
	return Constraint{func(int) ([]feasible.Item, error) {
		if c == nil {
			return nil, errors.New("has a nil function, must have one")
		}
		return []feasible.Item{{Convex: c, Row: -1}}, nil
	}}
}

// Limit is the constraint f(x) ≤ upper for a sum of terms: a ball, a variance, a CVaR or a
// likelihood. It has one entry in [Proof].Multipliers. The sparse metric solves it exactly if its
// terms are ready-made. One with a Custom loss or with Blocks acts as [Convex] does.
func Limit(f *terms.Function, upper float64) Constraint {
	return Constraint{func(n int) ([]feasible.Item, error) {
		inner := (*sum.Function)(f)
		switch {
		case f == nil:
			return nil, errors.New("has a nil function, must have one")
		case !(upper > math.Inf(-1)):
			return nil, fmt.Errorf("has the limit %v, must have a finite one, or +Inf for none", upper)
		case inner.Check(n) != nil:
			return nil, fmt.Errorf("is a Limit in which %s", strings.TrimPrefix(inner.Check(n).Error(), adapter.ErrSetting.Error()+": "))
		case math.IsInf(upper, 1):
			return []feasible.Item{{Lower: math.Inf(-1), Upper: upper, Row: -1}}, nil
		}
		return []feasible.Item{feasible.NewLimit(inner, upper)}, nil
	}}
}

// feasibleSet checks the constraints for n variables.
func feasibleSet(constraints []Constraint, n int) (*feasible.Set, error) {
	var all []feasible.Item
	for k, c := range constraints {
		if c.items == nil {
			return nil, badField("Constraints[%d] is the zero value, must come from Equal, AtMost, AtLeast, Linear, Limit or Convex", k)
		}
		items, err := c.items(n)
		if err != nil {
			return nil, badField("Constraints[%d] %v", k, err)
		}
		for i := range items {
			items[i].Constraint = k
			if err := checkRow(&items[i]); err != nil {
				return nil, err
			}
		}
		all = append(all, items...)
	}
	return feasible.New(n, all), nil
}

func checkRow(it *feasible.Item) error {
	switch bad := slices.IndexFunc(it.Values, func(v float64) bool { return !vec.Finite(v) }); {
	case bad >= 0:
		return badField("%v has the coefficient %v, must have finite ones", it, it.Values[bad])
	case !(it.Lower < math.Inf(1) && it.Upper > math.Inf(-1)):
		return badField("%v has the limits %v and %v, must have finite ones, or -Inf below and +Inf above for none", it, it.Lower, it.Upper)
	case it.Lower > it.Upper:
		return badField("%v has the lower limit %v, must not exceed the upper limit %v", it, it.Lower, it.Upper)
	}
	return nil
}
