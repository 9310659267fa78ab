// Package sum is a function written as a sum of terms: what package terms builds, and
// what csgm reads. It checks the terms, and evaluates each apart from the others.
package sum

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// QuadraticShare is by how much of its size an entry of Q may miss being symmetric or
// convex, as one does that was computed in single precision or read from text.
const QuadraticShare = 1e-6

// Kind says what a term is, by the name of its constructor.
type Kind string

// The kinds of term.
const (
	Rows      Kind = "Rows"
	L1        Kind = "L1"
	Linear    Kind = "Linear"
	Quadratic Kind = "Quadratic"
	Constant  Kind = "Constant"
	Blocks    Kind = "Blocks"
)

// Oracle is terms.Oracle.
type Oracle = func(ctx context.Context, k int, grad, x []float64) (float64, error)

// Term is Weight times a function of its Kind. The other fields are for some kinds only.
type Term struct {
	Kind   Kind
	Weight float64
	// Err is a mistake that its constructor has found.
	Err error

	// Source is the caller's matrix of Rows or Quadratic. A is that once checked, and
	// the identity for L1.
	Source mat.Matrix
	A      *matrix.Matrix
	Loss   Loss
	// Vector is the c of Linear, or the one value of Constant.
	Vector []float64

	// Vars has each block's variables. A nil entry is all of them until it is checked.
	Vars    [][]int
	Oracle  Oracle
	Workers int

	// First is the number of its first row, or block, among those of the whole function.
	First int
}

// Loss is a convex function for each row.
type Loss struct {
	// Custom is the function, if it is not ready-made.
	Custom func(i int, z float64) (f, slope float64)
	// Kink is that of every row, but for its place, which is At[i], or 0 if At is nil.
	Kink Kink
	At   []float64
	// Labelled turns the kink round where At is negative. Weights, if not nil, scale it.
	Labelled bool
	Weights  []float64
}

// Kink is the function max y·(z − At) − ½Softness·y² over Lower ≤ y ≤ Upper. That is two
// lines that meet at At or, with Softness, a parabola between them.
type Kink struct{ At, Lower, Upper, Softness float64 }

// Eval returns the value and a slope.
func (k Kink) Eval(z float64) (f, slope float64) {
	z -= k.At
	switch {
	case k.Softness > 0:
		slope = min(max(z/k.Softness, k.Lower), k.Upper)
	case z > 0:
		slope = k.Upper
	case z < 0:
		slope = k.Lower
	}
	return slope * (z - k.Softness*slope/2), slope
}

// Kink returns the ready-made loss of row i, times the weight of the term.
func (t *Term) Kink(i int) Kink {
	l, k, weight := &t.Loss, t.Loss.Kink, t.Weight
	if l.At != nil {
		k.At = l.At[i]
	}
	if l.Labelled && k.At < 0 {
		k.Lower, k.Upper = -k.Upper, -k.Lower
	}
	if l.Weights != nil {
		weight *= l.Weights[i]
	}
	if weight == 0 {
		return Kink{At: k.At}
	}
	return Kink{k.At, weight * k.Lower, weight * k.Upper, k.Softness / weight}
}

// HasRows reports whether the term is a sum of losses.
func (t *Term) HasRows() bool { return t.Kind == Rows || t.Kind == L1 }

// check completes the term for n variables, or says what is wrong with it.
func (t *Term) check(n int) error {
	switch {
	case t.Kind == "":
		return errors.New("is the zero value, must come from Rows, L1, Linear, Quadratic, Constant or Blocks")
	case t.Err != nil:
		return t.Err
	case t.Kind == Linear && len(t.Vector) != n:
		return fmt.Errorf("has length %d, must have length %d like x", len(t.Vector), n)
	case t.Kind == Linear || t.Kind == Constant:
		return finite(t.Vector)
	case t.Kind == Blocks:
		return t.checkBlocks(n)
	case t.Kind == L1:
		t.Source = matrix.Identity(n)
	}
	var err error
	t.A, err = matrix.From(t.Source)
	switch {
	case err != nil:
		return err
	case t.A.Cols != n:
		return fmt.Errorf("has %d columns, must have %d like x", t.A.Cols, n)
	case t.Kind == Quadratic:
		return t.checkQuadratic()
	}
	return t.Loss.check(t.A.Rows)
}

func finite(values []float64) error {
	if i := slices.IndexFunc(values, func(v float64) bool { return !vec.Finite(v) }); i >= 0 {
		return fmt.Errorf("has the value %v at index %d, must have finite ones", values[i], i)
	}
	return nil
}

func (l *Loss) check(rows int) error {
	for _, data := range [][]float64{l.At, l.Weights} {
		if data != nil && len(data) != rows {
			return fmt.Errorf("has %d values for %d rows, must have one for each", len(data), rows)
		}
	}
	if l.Custom == nil && l.Kink == (Kink{}) {
		return errors.New("has no loss, must have one from Absolute, Quantile, Hinge, Squared, Huber, or Custom with a function")
	}
	if i := slices.IndexFunc(l.At, func(v float64) bool { return math.Abs(v) != 1 }); l.Labelled && i >= 0 {
		return fmt.Errorf("has the label %v at index %d, must have labels of 1 and -1", l.At[i], i)
	}
	if i := slices.IndexFunc(l.Weights, func(v float64) bool { return v < 0 }); i >= 0 {
		return fmt.Errorf("has the weight %v at index %d, must have none that is negative", l.Weights[i], i)
	}
	return cmp.Or(finite(l.At), finite(l.Weights))
}

func (t *Term) checkQuadratic() (err error) {
	q := t.A
	if q.Rows != q.Cols {
		return fmt.Errorf("has a matrix of %d by %d, must have a square one", q.Rows, q.Cols)
	}
	roots := make([]float64, q.Rows)
	for i := range roots {
		if q.At(i, i) < 0 {
			return fmt.Errorf("has %v at (%d, %d), must be convex", q.At(i, i), i, i)
		}
		roots[i] = math.Sqrt(q.At(i, i))
	}
	symmetric := true
	q.DoNonZero(func(i, j int, v float64) {
		mirrored := q.At(j, i)
		symmetric = symmetric && v == mirrored
		switch size := roots[i] * roots[j]; {
		case err != nil:
		case math.Abs(v-mirrored) > QuadraticShare*size:
			err = fmt.Errorf("has %v at (%d, %d) and %v at (%d, %d), must be symmetric", v, i, j, mirrored, j, i)
		case math.Abs(v) > (1+QuadraticShare)*size:
			err = fmt.Errorf("has %v at (%d, %d) beside the diagonal entries %v and %v, must be convex", v, i, j, q.At(i, i), q.At(j, j))
		}
	})
	if err == nil && !symmetric { // The value is the same, and only so is Qx its gradient.
		t.A = q.SymmetricPart()
	}
	return err
}

func (t *Term) checkBlocks(n int) error {
	if t.Oracle == nil {
		return errors.New("has a nil oracle, must have one")
	}
	all, lastIn := Span(n), make([]int, n)
	t.Vars = slices.Clone(t.Vars)
	for k, vars := range t.Vars {
		if vars == nil {
			t.Vars[k] = all
		}
		for _, i := range vars {
			switch {
			case i < 0 || i >= n:
				return fmt.Errorf("has the variable %d in block %d, must have ones from 0 to %d", i, k, n-1)
			case lastIn[i] == k+1:
				return fmt.Errorf("has the variable %d twice in block %d, must have each once", i, k)
			}
			lastIn[i] = k + 1
		}
	}
	return nil
}

// Span returns 0, …, n − 1.
func Span(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
