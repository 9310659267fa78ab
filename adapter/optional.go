package adapter

import (
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// Confiner is a [Rule] with constraints of its own. Its proposals must meet them
// and the box, since the adapter does not clip them.
type Confiner interface {
	// Confine moves x, which is the start or a probe of the closing check, to a
	// feasible point nearby, and reports whether it moved. For the start it is
	// called before Start, when s holds only the box.
	Confine(x []float64, s *State) (moved bool, err error)
	// Exclude is told of a point where the value is +Inf, and reports whether the rule
	// has a new constraint that keeps it out. The adapter then confines the start
	// again, or asks for a new proposal, where it would otherwise retreat.
	Exclude(x []float64) (excluded bool, err error)
}

// Concluder is a [Rule] that has the last word on how its run ended.
type Concluder interface {
	// Conclude receives the result with the number of calls made, and returns the
	// status to report. The status is NotTerminated if Minimize ended the run. The
	// slices of the result and of State.Current stay valid afterwards.
	Conclude(result Point, calls int, status optimize.Status) optimize.Status
}

// Prover is a [Concluder] whose MethodConverge rests on a proof. So when a probe of
// the closing check finds a lower point, Conclude decides whether the claim stands.
type Prover interface {
	Concluder
	// Level receives the call whose subgradient is zero, or blocked by the box. That
	// call ends the run with GradientThreshold, and is not passed to Tell.
	Level(p Point, call int)
	// OracleError returns how far a value or a cut may be off without being blamed.
	OracleError() float64
	// Trusted reports that the subgradients are known to be right, which spares the
	// calls of the closing check.
	Trusted() bool
}

func (r *run) conclude(status optimize.Status) optimize.Status {
	r.state.yield = nil
	if c, ok := r.rule.(Concluder); ok {
		return c.Conclude(Point(r.best), r.state.Calls, status)
	}
	return status
}

// level returns the status for the latest call, whose subgradient is zero or
// blocked by the box.
func (r *run) level(p *cut.Point) optimize.Status {
	if rule, ok := r.rule.(Prover); ok {
		rule.Level(Point(*p), r.state.Calls)
	}
	return optimize.GradientThreshold
}

// confine makes x feasible.
func (r *run) confine(x []float64) (moved bool, err error) {
	if rule, ok := r.rule.(Confiner); ok {
		return rule.Confine(x, &r.state)
	}
	return r.state.Box.Clip(x), nil
}

// exclude reports whether the rule has ruled out the latest call, for its value of +Inf.
func (r *run) exclude(p *cut.Point) (excluded bool, err error) {
	if rule, ok := r.rule.(Confiner); ok && math.IsInf(p.F, 1) && !r.link.Closed {
		return rule.Exclude(p.X)
	}
	return false, nil
}

// declared returns by how much a cut may pass above a value.
func (r *run) declared() float64 {
	if rule, ok := r.rule.(Prover); ok {
		return 2 * rule.OracleError()
	}
	return 0
}
