package sum

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Function is a checked sum. It makes one evaluation at a time, and keeps the last.
type Function struct {
	n     int
	terms []Term
	err   error

	rows   int
	starts []int // Of each block's subgradient in an Answer, and then their total length.

	mu   sync.Mutex
	last *Answer
}

// Answer is an evaluation, term by term. Everything is multiplied by its term's weight.
type Answer struct {
	cut.Point
	// Each row has its product with X, and the value and a slope of its loss there.
	Products, Values, Slopes []float64
	// Rest is the value of all but the rows.
	Rest float64
	// Each block has a value, and a subgradient in its own variables.
	BlockValues []float64
	BlockGrads  [][]float64
	// Outside has an entry for each block that is +Inf and has said why.
	Outside []HalfSpace

	valid, fresh bool // It is complete, and its subgradient has not been handed out.
	errs         []error
	solutions    Solutions
	scratch      []float64 // For Qx.
}

// Solutions returns those that so many blocks have set, from the first on. The answer may be nil.
func (a *Answer) Solutions(first, count int) Solutions {
	if a == nil || !slices.ContainsFunc(a.solutions[first:][:count], func(s []float64) bool { return s != nil }) {
		return nil
	}
	return slices.Clone(a.solutions[first:][:count])
}

func (a *Answer) addRest(value float64) { a.F, a.Rest = a.F+value, a.Rest+value }

// New checks the terms of a function of n variables.
func New(n int, terms []Term) *Function {
	f := &Function{n: n, terms: terms, starts: []int{0}}
	if n < 1 || n > math.MaxInt32 {
		f.err = fmt.Errorf("%w: terms.Sum has n = %d, must have from 1 to %d variables", adapter.ErrSetting, n, math.MaxInt32)
		return f
	}
	for k := range terms {
		t := &terms[k]
		if err := t.check(n); err != nil {
			f.err = fmt.Errorf("%w: %s %w", adapter.ErrSetting, f.Name(k), err)
			break
		}
		t.First = len(f.starts) - 1
		for _, vars := range t.Vars {
			f.starts = append(f.starts, f.starts[len(f.starts)-1]+len(vars))
		}
		if t.HasRows() {
			t.First, f.rows = f.rows, f.rows+t.A.Rows
		}
	}
	return f
}

// Name returns how errors refer to term k.
func (f *Function) Name(k int) string {
	if f.terms[k].Kind == "" {
		return fmt.Sprintf("term %d", k)
	}
	return fmt.Sprintf("term %d (%s)", k, f.terms[k].Kind)
}

// Check returns what is wrong with the function, for a point of n variables.
func (f *Function) Check(n int) error {
	if f.err == nil && n != f.n {
		return fmt.Errorf("%w: x has length %d, must have length %d as terms.Sum says", adapter.ErrSetting, n, f.n)
	}
	return f.err
}

// N returns the number of variables.
func (f *Function) N() int { return f.n }

// Terms returns the terms, which must not be changed.
func (f *Function) Terms() []Term { return f.terms }

// Rows returns the number of rows in all the terms.
func (f *Function) Rows() int { return f.rows }

// Blocks returns the number of blocks in all the terms.
func (f *Function) Blocks() int { return len(f.starts) - 1 }

// ReadyMade reports whether no term calls the user's code.
func (f *Function) ReadyMade() bool {
	return !slices.ContainsFunc(f.terms, func(t Term) bool { return t.Kind == Blocks || t.Loss.Custom != nil })
}

// Value evaluates the function. It is NaN if there is an error.
func (f *Function) Value(ctx context.Context, x []float64) (float64, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.evaluate(ctx, x); err != nil {
		return math.NaN(), err
	}
	return f.last.F, nil
}

// Grad sets a subgradient: that of the last Value if it was at x, and only once, so that
// a later call sees a change in the data behind the oracles.
func (f *Function) Grad(ctx context.Context, grad, x []float64) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.has(x) || !f.last.fresh {
		if err := f.evaluate(ctx, x); err != nil {
			for i := range grad {
				grad[i] = math.NaN()
			}
			return err
		}
	}
	copy(grad, f.last.Grad)
	f.last.fresh = false
	return nil
}

// Take hands over the answer at x, in exchange for a spare one or nil. It evaluates
// the function unless the last evaluation was at x.
func (f *Function) Take(x []float64, spare *Answer) (*Answer, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.has(x) {
		if err := f.evaluate(context.Background(), x); err != nil {
			return spare, err
		}
	}
	answer := f.last
	answer.valid, f.last = false, spare
	return answer, nil
}

func (f *Function) has(x []float64) bool {
	return f.last != nil && f.last.valid && slices.Equal(f.last.X, x)
}

// NewAnswer returns room for an evaluation.
func (f *Function) NewAnswer() *Answer {
	a := &Answer{
		Point:    cut.Point{X: make([]float64, f.n), Grad: make([]float64, f.n)},
		Products: make([]float64, f.rows), Values: make([]float64, f.rows), Slopes: make([]float64, f.rows),
		BlockValues: make([]float64, f.Blocks()), errs: make([]error, f.Blocks()), solutions: make(Solutions, f.Blocks()),
	}
	grads := make([]float64, f.starts[f.Blocks()])
	for k := range f.Blocks() {
		a.BlockGrads = append(a.BlockGrads, slices.Clip(grads[f.starts[k]:f.starts[k+1]]))
	}
	return a
}

// evaluate sets last.
func (f *Function) evaluate(ctx context.Context, x []float64) error {
	if err := cmp.Or(f.Check(len(x)), ctx.Err()); err != nil {
		return err
	}
	if f.last == nil {
		f.last = f.NewAnswer()
	}
	return f.add(ctx, f.last, x)
}

// Evaluate sets an answer of the caller's own.
func (f *Function) Evaluate(ctx context.Context, a *Answer, x []float64) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.add(ctx, a, x)
}

// add adds the terms in their order, whatever evaluated them.
func (f *Function) add(ctx context.Context, a *Answer, x []float64) error {
	a.F, a.Rest, a.valid, a.Outside = 0, 0, false, a.Outside[:0]
	copy(a.X, x)
	clear(a.Grad)
	for k := range f.terms {
		var err error
		switch t := &f.terms[k]; t.Kind {
		case Rows, L1, Norm, Max, LogSumExp:
			err = t.addRows(a)
		case Blocks:
			err = t.addBlocks(ctx, a, f.Name(k))
		case Linear:
			a.addRest(t.Weight * floats.Dot(t.Vector, x))
			floats.AddScaled(a.Grad, t.Weight, t.Vector)
		case Quadratic:
			a.scratch = vec.Sized(a.scratch, f.n)
			t.A.Mul(a.scratch, x)
			a.addRest(t.Weight * floats.Dot(a.scratch, x) / 2)
			floats.AddScaled(a.Grad, t.Weight, a.scratch)
		case Constant:
			a.addRest(t.Weight * t.Vector[0])
		}
		if err != nil {
			return fmt.Errorf("nonsmooth: %s, %w", f.Name(k), err)
		}
	}
	a.valid, a.fresh = true, true
	return nil
}

// Panicked returns what recover gave as an error.
func Panicked(cause any) error {
	if err, ok := cause.(error); ok {
		return fmt.Errorf("panic: %w", err)
	}
	return fmt.Errorf("panic: %v", cause)
}

// InUnits returns a ReadyMade function as one of x/units.
func (f *Function) InUnits(units []float64) *Function {
	scaled, diagonal := &Function{n: f.n, terms: slices.Clone(f.terms), rows: f.rows, starts: f.starts}, matrix.Diagonal(units)
	for k := range scaled.terms {
		switch t := &scaled.terms[k]; {
		case t.Kind == Linear:
			t.Vector = floats.MulTo(make([]float64, f.n), t.Vector, units)
		case t.Kind == Quadratic:
			t.A = t.A.Times(diagonal).Transposed().Times(diagonal)
		case t.HasRows():
			t.A = t.A.Times(diagonal)
		}
	}
	return scaled
}

// ColumnSizes returns for each variable how strongly the terms depend on it.
func (f *Function) ColumnSizes() []float64 {
	sizes := make([]float64, f.n)
	for k := range f.terms {
		switch t := &f.terms[k]; {
		case t.Kind == Linear:
			for j, c := range t.Vector {
				sizes[j] += t.Weight * c * t.Weight * c
			}
		case t.Kind == Quadratic:
			for j := range sizes {
				sizes[j] += t.Weight * t.A.At(j, j)
			}
		case t.HasRows():
			t.AddSquares(sizes, t.A)
		}
	}
	for j, square := range sizes {
		sizes[j] = math.Sqrt(square)
	}
	return sizes
}

// Entries returns the number of those in the terms' matrices, and of the blocks' variables.
func (f *Function) Entries() int {
	entries := f.starts[f.Blocks()]
	for _, t := range f.terms {
		if t.A != nil {
			entries += t.A.Stored()
		}
	}
	return entries
}
