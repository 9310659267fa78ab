package sum

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Grouped reports whether the term is a function of groups of rows.
func (t *Term) Grouped() bool { return t.Kind == Norm || t.Kind == Max || t.Kind == LogSumExp }

// Groups yields the first row of each group, and the row after its last.
func (t *Term) Groups() iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for g, to := range t.Starts[1:] {
			if !yield(t.Starts[g], to) {
				return
			}
		}
	}
}

// Residuals sets r to the products of the rows from one on, less their data.
func (t *Term) Residuals(r, products []float64, from int) []float64 {
	copy(r, products[from:])
	if t.Loss.Data != nil {
		floats.Sub(r, t.Loss.Data[from:][:len(r)])
	}
	return r
}

// EvalGroup returns the value of a group with the residuals r, and overwrites them with slopes.
func (t *Term) EvalGroup(r []float64) (f float64) {
	switch t.Kind {
	case Norm:
		if f = vec.Norm(r); f > 0 {
			floats.Scale(t.Weight/f, r)
		}
	case Max:
		top := floats.MaxIdx(r)
		f = r[top]
		clear(r)
		r[top] = t.Weight
	default:
		top := floats.Max(r)
		for i, v := range r {
			r[i] = math.Exp(v - top)
		}
		total := floats.Sum(r)
		floats.Scale(t.Weight/total, r)
		f = top + math.Log(total)
	}
	return t.Weight * f
}

// GroupConjugate moves y into the set of a group's slopes, which is a ball or a simplex,
// and returns h(y): y·r − h(y) is nowhere above the group's value.
func (t *Term) GroupConjugate(y []float64) (h float64) {
	if t.Kind == Norm {
		if norm := vec.Norm(y); norm > t.Weight {
			floats.Scale(t.Weight/norm, y)
		}
		return 0
	}
	for i, v := range y {
		y[i] = max(v, tiny)
	}
	total := floats.Sum(y)
	for i, v := range y {
		y[i] = t.Weight * (v / total)
		if t.Kind == LogSumExp && t.Weight > 0 {
			h += entropy(y[i], t.Weight)
		}
	}
	return h
}

// checkGroups sets Starts from Sizes.
func (t *Term) checkGroups() error {
	rows, sizes := t.A.Rows, t.Sizes
	if i := slices.IndexFunc(sizes, func(size int) bool { return size < 1 || size > rows }); i >= 0 {
		return fmt.Errorf("has the size %d at index %d, must have sizes from 1 to its %d rows", sizes[i], i, rows)
	}
	switch {
	case rows == 0:
	case len(sizes) == 0:
		sizes = []int{rows}
	case len(sizes) == 1 && rows%sizes[0] != 0:
		return fmt.Errorf("has groups of %d for %d rows, must have a size that divides the rows, or a size for each group", sizes[0], rows)
	case len(sizes) == 1:
		sizes = slices.Repeat(sizes, rows/sizes[0])
	}
	t.Starts = make([]int, len(sizes)+1)
	for g, size := range sizes {
		t.Starts[g+1] = t.Starts[g] + size
	}
	if total := t.Starts[len(sizes)]; total != rows {
		return fmt.Errorf("has sizes that add up to %d, must have ones that add up to its %d rows", total, rows)
	}
	return nil
}
