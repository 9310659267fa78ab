package adapter

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

func startError(p *cut.Point) error {
	if !vec.Finite(p.F) {
		return optimize.ErrFunc(p.F)
	}
	if vec.InRange(p.Grad) {
		return nil
	}
	i := vec.Wildest(p.Grad)
	if !vec.Finite(p.Grad[i]) {
		return optimize.ErrGrad{Grad: p.Grad[i], Index: i}
	}
	return fmt.Errorf("%w: at the start, Grad[%d] = %v is too large to square; scale the function down", ErrOracle, i, p.Grad[i])
}

func (r *run) overflowError(y *cut.Point) error {
	if i := vec.Wildest(r.best.X); math.Abs(r.best.X[i]) > cut.Runaway && r.best.F < r.origin.F {
		return fmt.Errorf("%w: f = %.3g at x[%d] = %.3g", ErrUnbounded, r.best.F, i, r.best.X[i])
	}
	i := vec.Wildest(y.X)
	return fmt.Errorf("nonsmooth: the method diverged to x[%d] = %v: its step is too long or the subgradient is wrong", i, y.X[i])
}

func (r *run) oracleError(y *cut.Point, calls int) error {
	if r.best.F < -cut.Runaway && r.best.F < r.origin.F {
		return fmt.Errorf("%w: f = %.3g before the oracle overflowed", ErrUnbounded, r.best.F)
	}
	last := fmt.Sprintf("f = %v", y.F)
	if vec.Finite(y.F) && vec.InRange(y.Grad) {
		last = "a zero subgradient above the best value"
	} else if vec.Finite(y.F) {
		i := vec.Wildest(y.Grad)
		last = fmt.Sprintf("Grad[%d] = %v", i, y.Grad[i])
	}
	return fmt.Errorf("%w: %d calls in a row failed, ever nearer to a good point; the last gave %s", ErrOracle, calls, last)
}
