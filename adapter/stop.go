package adapter

import (
	"context"

	"gonum.org/v1/gonum/optimize"
)

// WithContext returns p with a Status that ends the run, after the oracle call
// in progress, once ctx is done. Minimize then returns the best point so far
// with optimize.Failure and ctx.Err(). Any Status that p has still applies.
//
// If ctx is done before the run begins, Minimize returns a nil Result.
func WithContext(ctx context.Context, p optimize.Problem) optimize.Problem {
	inner := p.Status
	p.Status = func() (optimize.Status, error) {
		if err := ctx.Err(); err != nil {
			return optimize.Failure, err
		}
		if inner == nil {
			return optimize.NotTerminated, nil
		}
		return inner()
	}
	return p
}

// Target returns a Converger that ends a run with optimize.FunctionThreshold
// once the value is at or below f.
func Target(f float64) optimize.Converger { return target(f) }

type target float64

func (target) Init(int) {}

func (t target) Converged(loc *optimize.Location) optimize.Status {
	if loc.F <= float64(t) {
		return optimize.FunctionThreshold
	}
	return optimize.NotTerminated
}
