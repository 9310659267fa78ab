package adapter

import (
	"context"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/internal/protocol"
)

// WithContext returns p with a Status that ends the run once ctx is done: after the
// oracle call in progress, or in the midst of a long step of csgm. Minimize then returns
// the best point so far with optimize.Failure and ctx.Err(). Any Status that p has still applies.
//
// If ctx is done before the run begins, Minimize returns a nil Result.
func WithContext(ctx context.Context, p optimize.Problem) optimize.Problem {
	inner, offer := p.Status, &protocol.Offer{Context: ctx}
	p.Status = func() (optimize.Status, error) {
		offer.Renew()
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
