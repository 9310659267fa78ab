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
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
)

// QuadraticShare is by how much of its size an entry of Q may miss being symmetric or
// convex, as one does that was computed in single precision or read from text.
const QuadraticShare = 1e-6

// A dense Q is kept so if this share of its entries is not 0.
const denseShare = 0.5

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
	Norm      Kind = "Norm"
	Max       Kind = "Max"
	LogSumExp Kind = "LogSumExp"
)

// Oracle is terms.Oracle.
type Oracle = func(ctx context.Context, k int, grad, x []float64) (float64, error)

// Term is Weight times a function of its Kind. The other fields are for some kinds only.
type Term struct {
	Kind   Kind
	Weight float64
	// Err is a mistake that its constructor has found.
	Err error

	// Source returns the caller's matrix, checked. It is nil for the identity. A is what it returned.
	Source func() (*matrix.Matrix, error)
	A      *matrix.Matrix
	Loss   Loss
	// Sizes are those of the groups of rows, as given. Group g begins at the row Starts[g].
	Sizes, Starts []int
	// Vector is the c of Linear, or the one value of Constant.
	Vector []float64

	// Vars has each block's variables. A nil entry is all of them until it is checked.
	Vars    [][]int
	Oracle  Oracle
	Workers int

	// First is the number of its first row, or block, among those of the whole function.
	First int
}

// Checked returns the Source of a matrix. A term that is in several sums is checked and copied once.
func Checked(a mat.Matrix) func() (*matrix.Matrix, error) {
	return sync.OnceValues(func() (*matrix.Matrix, error) { return matrix.From(a) })
}

// HasRows reports whether the term is a function of the products of rows with x.
func (t *Term) HasRows() bool { return t.Kind == Rows || t.Kind == L1 || t.Grouped() }

// check completes the term for n variables, or says what is wrong with it.
func (t *Term) check(n int) error {
	switch {
	case t.Kind == "":
		return errors.New("is the zero value, must come from Rows, Blocks or another function of package terms")
	case t.Err != nil:
		return t.Err
	case t.Kind == Linear && len(t.Vector) != n:
		return fmt.Errorf("has length %d, must have length %d like x", len(t.Vector), n)
	case t.Kind == Linear || t.Kind == Constant:
		return finite(t.Vector)
	case t.Kind == Blocks:
		return t.checkBlocks(n)
	case t.Source == nil:
		t.Source = Checked(matrix.Identity(n))
	}
	var err error
	t.A, err = t.Source()
	switch {
	case err != nil:
		return err
	case t.A.Cols != n:
		return fmt.Errorf("has %d columns, must have %d like x", t.A.Cols, n)
	case t.Kind == Quadratic:
		return t.checkQuadratic()
	case t.Grouped():
		return cmp.Or(t.checkGroups(), t.Loss.check(t.A.Rows))
	case t.Loss.Custom == nil && t.Loss.Kink == (Kink{}):
		return errNoLoss
	}
	return t.Loss.check(t.A.Rows)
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
	symmetric, entries := true, 0
	q.DoNonZero(func(i, j int, v float64) {
		mirrored := q.At(j, i)
		symmetric, entries = symmetric && v == mirrored, entries+1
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
	if t.A.Dense() && float64(entries) < denseShare*float64(q.Stored()) {
		t.A = t.A.Compressed()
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
