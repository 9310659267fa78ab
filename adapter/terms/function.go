package terms

import (
	"context"
	"sync/atomic"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/internal/protocol"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Function is a sum of terms. It is safe for concurrent use, and makes one evaluation
// at a time.
type Function sum.Function

// Sum returns the sum of the terms, as a function of n variables.
func Sum(n int, terms ...Term) *Function {
	inner := make([]sum.Term, len(terms))
	for k, t := range terms {
		inner[k] = t.term
	}
	return (*Function)(sum.New(n, inner))
}

// Problem is ProblemContext with a context that is never done.
func (f *Function) Problem() optimize.Problem { return f.ProblemContext(context.Background()) }

// ProblemContext returns the function for optimize.Minimize. Func and Grad share one
// evaluation for each point. Where that fails they give NaN, and Status then ends the
// run with the error, so keep it if you wrap the Problem.
//
// The blocks are given the context. Once it is done, the run ends with its error and the
// best point so far.
func (f *Function) ProblemContext(ctx context.Context) optimize.Problem {
	inner := (*sum.Function)(f)
	offer := &protocol.Offer{Context: ctx}
	var failure atomic.Pointer[error] // The first since Status was last asked.
	note := func(err error) {
		if err != nil {
			kept := err
			failure.CompareAndSwap(nil, &kept)
		}
	}
	return optimize.Problem{
		Func: func(x []float64) float64 {
			value, err := inner.Value(ctx, x)
			note(err)
			return value
		},
		Grad: func(grad, x []float64) { note(inner.Grad(ctx, grad, x)) },
		Status: func() (optimize.Status, error) {
			offer.Renew()
			if err := failure.Swap(nil); err != nil && !protocol.BeforeRun() { // A call outside the run is not its fault.
				return optimize.Failure, *err
			}
			return optimize.NotTerminated, nil
		},
	}
}
