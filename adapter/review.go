package adapter

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/internal/audit"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// review returns the status that the run deserves, given the one it ended with.
func (r *run) review(status optimize.Status) (optimize.Status, error) {
	if r.link.Closed || status == optimize.FunctionNegativeInfinity || status == CallLimit {
		return status, nil
	}
	rule, proves := r.rule.(Prover)
	if proves && rule.Trusted() {
		return status, nil
	}
	claimed := r.best.F - audit.ProbeGain*r.Scale() - r.audit.Declared
	if proves && status == optimize.MethodConverge {
		claimed = math.Inf(-1) // Its proof says how much a probe may gain.
	}
	switch doubtful, err := r.audit.Close(r, r.origin.X, r.state.Calls); {
	case err != nil:
		return optimize.Failure, fmt.Errorf("%w: %w", ErrSubgradient, err)
	case math.IsInf(r.best.F, -1):
		return optimize.FunctionNegativeInfinity, nil
	case !status.Early() && (doubtful || r.best.F < claimed):
		return Stalled, nil
	}
	return status, nil
}

// Best implements audit.Run.
func (r *run) Best() cut.Point { return r.best }

// Probe implements audit.Run.
func (r *run) Probe(base cut.Point, step []float64) (p cut.Point, usable bool) {
	y := r.pool.spare(base, r.best, cut.Point(r.state.Current))
	if !vec.InRange(floats.AddTo(y.X, base.X, step)) {
		return cut.Point{}, false
	}
	if _, err := r.confine(y.X); err != nil || !r.call(y) {
		return cut.Point{}, false
	}
	r.observe(y, Outcome{Kind: Probe})
	r.keepPace()
	return *y, vec.Finite(y.F) && vec.InRange(y.Grad)
}
