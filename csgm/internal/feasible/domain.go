package feasible

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// A start is moved into the domain of a loss by the first of these shares of its own size
// that the constraints allow. The last tells whether they allow any point of it at all.
var insideShares = [...]float64{1e-3, 1e-9, 1e-15, 0}

// An exponential that is this much above its best, as a logarithm, leaves the other rows no digits.
const farExponent = 30

// Enter is Project onto the part of the set where the objective, which may be nil, and the
// Terms of every item are finite.
func (s *Set) Enter(x []float64, objective *sum.Function) (moved bool, err error) {
	moved = s.Box.Clip(x)
	moved = s.shrink(x, objective) || moved
	var limits []Item
	for k := range s.Items {
		if it := &s.Items[k]; it.Terms != nil {
			moved = s.shrink(x, it.Terms) || moved
			limits = append(limits, domain(it.Terms, it.String()+", ")...)
		}
	}
	if !inside(limits, x) { // Until then those constraints have no value.
		linear := slices.DeleteFunc(slices.Clone(s.Items), func(it Item) bool { return it.Convex != nil })
		moved, err = true, s.moveInside(x, linear, limits)
	}
	if err != nil {
		return moved, err
	}
	projected, err := s.Project(x)
	if rows := domain(objective, ""); err == nil && !inside(rows, x) {
		return true, s.moveInside(x, s.Items, rows)
	}
	return moved || projected, err
}

// shrink scales x towards 0 if an exponential of f, which may be nil, overflows there or nearly
// does. It reports whether it has.
func (s *Set) shrink(x []float64, f *sum.Function) bool {
	if f == nil || floats.Norm(x, 1) == 0 {
		return false
	}
	largest := 0.0
	for _, t := range f.Terms() {
		if t.Loss.Kink.Curve != sum.Exponential {
			continue
		}
		products := make([]float64, t.A.Rows)
		t.A.Mul(products, x)
		for i, exponent := range products {
			kink := t.Kink(i)
			slope := -kink.Lower
			if math.IsInf(slope, 1) {
				exponent, slope = -exponent, kink.Upper
			}
			if kink.Curve == sum.Exponential && exponent > farExponent && exponent > farExponent+math.Log(slope/kink.Scale) {
				largest = max(largest, exponent)
			}
		}
	}
	if largest > 0 {
		floats.Scale(1/largest, x)
		s.Box.Clip(x)
	}
	return largest > 0
}

// domain returns the rows whose products must be positive.
func domain(f *sum.Function, owner string) (rows []Item) {
	if f == nil {
		return nil
	}
	for k, t := range f.Terms() {
		for i := 0; t.Loss.Kink.HasDomain() && i < t.A.Rows; i++ {
			columns, values := t.A.Row(i)
			kink := t.Kink(i)
			if atZero, _ := kink.Eval(0); !kink.HasDomain() || atZero == 0 && !slices.ContainsFunc(values, func(v float64) bool { return v != 0 }) {
				continue
			}
			row := Item{Values: values, Upper: math.Inf(1), Row: i, Name: fmt.Sprintf("the domain of %s%s", owner, f.Name(k))}
			for _, j := range columns {
				row.Columns = append(row.Columns, int(j))
			}
			if kink.Curve == sum.Entropy { // It is finite at 0.
				row.Lower = -math.SmallestNonzeroFloat64
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func inside(rows []Item, x []float64) bool {
	return !slices.ContainsFunc(rows, func(it Item) bool { return !(it.Dot(x) > it.Lower) })
}

// moveInside moves x to a point that meets the items, and is strictly inside the rows.
func (s *Set) moveInside(x []float64, items, rows []Item) (err error) {
	for _, share := range insideShares {
		within := New(s.N, slices.Concat(items, rows))
		for k := len(items); k < len(within.Items); k++ {
			within.Items[k].Lower = 0
		}
		within.Complete(s.Box, x, s.Yield)
		within.Projectors = s.Projectors
		for k := len(items); k < len(within.Items); k++ {
			row := &within.Items[k] // Near 0 a row of large entries gets no large product, which an exponential may share.
			row.Lower = share * max(min(1, row.Norm), row.Norm*within.Size(x))
		}
		within.forgetProjection()
		y := slices.Clone(x)
		if _, err = within.Project(y); err == nil && inside(rows, y) {
			copy(x, y)
			return nil
		}
	}
	if errors.Is(err, ErrInfeasible) {
		return err
	}
	return fmt.Errorf("%w: none is inside %v", ErrNoFeasiblePoint, &rows[slices.IndexFunc(rows, func(it Item) bool { return !inside([]Item{it}, x) })])
}
