package adapter

import (
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// concluder is a Rule of this module that wants to know how its run ended.
type concluder interface {
	// Conclude receives the result with the number of its call, and returns the
	// status to report. The result is valid for good, and so is State.Current.
	Conclude(result cut.Point, call int, status optimize.Status) optimize.Status
}

// provingRule is a concluder whose MethodConverge rests on a proof.
type provingRule interface {
	concluder
	// Level receives the call that ends a run with GradientThreshold.
	Level(p cut.Point, call int, box Box)
}

func (r *run) conclude(status optimize.Status) optimize.Status {
	if c, ok := r.rule.(concluder); ok {
		return c.Conclude(cut.Point(r.best), r.bestCall, status)
	}
	return status
}

// level returns the status for the latest call, whose subgradient is zero or
// blocked by the box.
func (r *run) level(p *Point) optimize.Status {
	if rule, ok := r.rule.(provingRule); ok {
		rule.Level(cut.Point(*p), r.state.Calls, r.state.Box)
	}
	return optimize.GradientThreshold
}
