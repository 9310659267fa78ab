// Package terms writes a convex function as a sum: of losses on the rows of a matrix, of norms
// and maxima, of linear and quadratic parts, and of blocks with oracles of your own.
//
//	f := terms.Sum(n, terms.Rows(a, terms.Squared(y)), terms.L1(nil).Times(0.1))
//	result, err := optimize.Minimize(f.Problem(), x0, nil, &csgm.Method{Terms: f})
//
// The sum is an ordinary optimize.Problem, which any method can take, and it works out
// the subgradient for you. Given the terms too, csgm keeps a model of each. It solves
// a sum of ready-made terms in a few calls, and one with blocks in a few dozen.
//
// A mistake in a term is an adapter.ErrSetting from Minimize. It names the term by its
// place among the arguments of [Sum], from 0. Terms keep their arguments without copying
// them, so do not change those afterwards.
package terms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Term is one part of a [Sum].
type Term struct{ term sum.Term }

func newTerm(t sum.Term) Term {
	t.Weight = 1
	return Term{t}
}

// Rows is Σ lossᵢ(aᵢ·x) over the rows aᵢ of a matrix. One that is a mat.NonZeroDoer, or
// the transpose of one, stays sparse.
func Rows(a mat.Matrix, loss Loss) Term {
	return newTerm(sum.Term{Kind: sum.Rows, Source: sum.Checked(a), Loss: loss.loss, Err: loss.err})
}

// L1 is Σ weights[i]·|xᵢ|. No weight may be negative, and nil is all ones.
func L1(weights []float64) Term {
	return newTerm(sum.Term{Kind: sum.L1, Loss: sum.Loss{Kink: sum.Kink{Lower: -1, Upper: 1}, Weights: weights}})
}

// Norm is Σ ‖r‖₂ over consecutive groups r of the rows of Ax − b. A nil a is the identity,
// and a nil b is all zeros. With no size all rows are one group, with one size each group
// has so many rows, and more sizes are those of the groups in turn.
func Norm(a mat.Matrix, b []float64, sizes ...int) Term { return grouped(sum.Norm, a, b, sizes) }

// Max is Σ max r, over groups r as in [Norm].
func Max(a mat.Matrix, b []float64, sizes ...int) Term { return grouped(sum.Max, a, b, sizes) }

// LogSumExp is Σ log Σ exp r, over groups r as in [Norm].
func LogSumExp(a mat.Matrix, b []float64, sizes ...int) Term {
	return grouped(sum.LogSumExp, a, b, sizes)
}

func grouped(kind sum.Kind, a mat.Matrix, b []float64, sizes []int) Term {
	t := sum.Term{Kind: kind, Loss: sum.Loss{Data: b}, Sizes: sizes}
	if a != nil {
		t.Source = sum.Checked(a)
	}
	return newTerm(t)
}

// Linear is c·x.
func Linear(c []float64) Term { return newTerm(sum.Term{Kind: sum.Linear, Vector: c}) }

// Quadratic is ½xᵀQx, for a symmetric Q that is positive semidefinite.
func Quadratic(q mat.Matrix) Term {
	return newTerm(sum.Term{Kind: sum.Quadratic, Source: sum.Checked(q)})
}

// Constant is the value v.
func Constant(v float64) Term { return newTerm(sum.Term{Kind: sum.Constant, Vector: []float64{v}}) }

// Oracle returns the value of block k and sets a subgradient. x holds the block's own
// variables, and grad, as long as x, comes zeroed. It must not keep either slice.
//
// Different blocks are called at the same time, but one block never twice at once. An
// error or a panic ends the run, unless the error is an [*Outside]. The context is done
// when the run's is, or when another block has failed.
type Oracle = func(ctx context.Context, k int, grad, x []float64) (float64, error)

// Blocks is a sum of convex functions, of which block k reads the variables vars[k].
// A nil vars[k] is all of them, and a nil vars is one such block.
func Blocks(vars [][]int, oracle Oracle) Term {
	if vars == nil {
		vars = [][]int{nil}
	}
	t := sum.Term{Kind: sum.Blocks, Vars: vars}
	if oracle != nil {
		t.Oracle = func(ctx context.Context, k int, grad, x []float64) (float64, error) {
			f, err := oracle(ctx, k, grad, x)
			if err == nil {
				return f, nil
			}
			if outside := (*Outside)(nil); errors.As(err, &outside) && outside != nil {
				return f, (*sum.OutsideError)(outside)
			}
			return f, err
		}
	}
	return newTerm(t)
}

// SetSolution is for the oracle of a block, at home or on a worker, with the context that it was
// given. It keeps a copy of the solution of the block's subproblem, which must have the same
// length at every call. csgm's TermProof.Solutions then has the mean of those that the proof rests on.
func SetSolution(ctx context.Context, solution []float64) {
	sum.CallOf(ctx).Solution = slices.Clone(solution)
}

// Outside is the error of a block that is +Inf at x, such as a subproblem that has no
// solution. It says that wherever the block is finite, Normal·x ≤ Limit in the block's
// own variables, which x must break. It is no failure: the value of the sum is +Inf, and
// csgm, if it has the terms, adds that constraint and goes on.
type Outside struct { //nolint:errname // It reads as what a block answers, and is no failure.
	Normal []float64
	Limit  float64
}

func (*Outside) Error() string { return "nonsmooth: the point is outside the domain of a block" }

// Times returns the term multiplied by a weight. That must not be negative, unless the
// term is Linear or Constant.
func (t Term) Times(weight float64) Term {
	t.term.Weight *= weight
	affine := t.term.Kind == sum.Linear || t.term.Kind == sum.Constant
	if !vec.Finite(t.term.Weight) || weight < 0 && !affine {
		t.term.Err = cmp.Or(t.term.Err, fmt.Errorf("has the weight %v, must have a finite one that is not negative", weight))
	}
	return t
}

// Workers returns the term with its blocks run on up to so many goroutines. The default,
// or 0, is one for each core, and one for each block that waits for a remote worker. The result is the same, bit for bit, for any number.
func (t Term) Workers(count int) Term {
	t.term.Workers = count
	if count < 0 {
		t.term.Err = cmp.Or(t.term.Err, fmt.Errorf("has %d workers, must have at least 1, or 0 for the default", count))
	}
	return t
}
