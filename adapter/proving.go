package adapter

import (
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// concluder is a Rule of this module that wants to know how its run ended.
type concluder interface {
	// Conclude receives the result with the number of calls made, and returns the
	// status to report. The result is valid for good, and so is State.Current.
	Conclude(result cut.Point, calls int, status optimize.Status) optimize.Status
}

// provingRule is a concluder whose MethodConverge rests on a proof. Its proposals
// are feasible as they are.
type provingRule interface {
	concluder
	// Level receives the call that ends a run with GradientThreshold.
	Level(p cut.Point, call int)
	// Confine moves x to the nearest point of the box that meets the rule's own
	// constraints, and reports whether it moved.
	Confine(x []float64, box Box) (moved bool, err error)
	// OracleError returns how far a value or a cut may be off.
	OracleError() float64
}

func (r *run) conclude(status optimize.Status) optimize.Status {
	if c, ok := r.rule.(concluder); ok {
		return c.Conclude(r.best, r.state.Calls, status)
	}
	return status
}

// level returns the status for the latest call, whose subgradient is zero or
// blocked by the box.
func (r *run) level(p *cut.Point) optimize.Status {
	if rule, ok := r.rule.(provingRule); ok {
		rule.Level(*p, r.state.Calls)
	}
	return optimize.GradientThreshold
}

// confine makes x feasible.
func (r *run) confine(x []float64) (moved bool, err error) {
	if rule, ok := r.rule.(provingRule); ok {
		return rule.Confine(x, r.state.Box)
	}
	return r.state.Box.Clip(x), nil
}

// declared returns by how much a cut may pass above a value.
func (r *run) declared() float64 {
	if rule, ok := r.rule.(provingRule); ok {
		return 2 * rule.OracleError()
	}
	return 0
}
