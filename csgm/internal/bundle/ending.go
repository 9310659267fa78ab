package bundle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Proof is what a run has shown about its result, as in csgm.Proof.
type Proof struct {
	F, Gap, Radius float64
	Multipliers    []float64
	model.Explanation
}

// ending is how a run ended.
type ending struct {
	over   bool
	result cut.Point
	calls  int
	status optimize.Status
	// final is set once the judge's certificate is the best there is, and about result.
	final       bool
	gap, radius float64

	level cut.Point // Where the subgradient was zero, if anywhere.
}

// Level implements adapter.Prover.
func (s *Solver) Level(p adapter.Point, call int) {
	s.ending.level = cut.Point{X: slices.Clone(p.X), F: p.F}
	s.judge.Latest.Reset(len(p.X))
	if _, _, err := s.settings.Terms.Read(cut.Point(p), s.warm.calls+call); err == nil {
		s.model.CertifyLevel(&s.judge.Latest, cut.Point(p), s.warm.calls+call)
	}
}

// Conclude implements adapter.Concluder. It refers the proof to the result, which the
// adapter's closing check may have moved.
func (s *Solver) Conclude(result adapter.Point, calls int, status optimize.Status) optimize.Status {
	e := &s.ending
	e.over, e.result, e.calls, e.status = true, cut.Point(result), calls, status
	e.gap, e.radius = math.Inf(1), max(1, vec.Norm(result.X))
	switch {
	case !vec.Finite(result.F):
		e.final = true
	case e.level.X != nil:
		s.settle(e.level, e.result)
	case status == optimize.MethodConverge:
		limit := s.settings.Tolerance.Promised(result.F)
		s.judge.Refer(s.x, s.reducedResult(), s.settings.Tolerance)
		e.radius, e.gap = s.judge.Ball(result.X, s.goal, e.radius*(s.goal.Radius/s.goal.Reach), limit)
		e.final, e.gap = true, e.gap+cut.Epsilon*math.Abs(s.constant)
		if !(e.gap <= limit) {
			return adapter.Stalled
		}
	case s.x.X == nil:
		e.final = true
	default: // Callers change their bounds between runs, and may ask for the proof after that.
		s.set.Box = adapter.Box{Lower: slices.Clone(s.set.Box.Lower), Upper: slices.Clone(s.set.Box.Upper)}
	}
	// The cuts of a sum are lowered to fit its values, and may then prove a minimum of neither.
	converged := status == optimize.MethodConverge || status == optimize.GradientThreshold
	if converged && s.settings.Function != nil && s.contradiction > s.settings.Tolerance.Promised(result.F) {
		return adapter.Stalled
	}
	return status
}

// reducedResult returns the result with its value as the loop has them.
func (s *Solver) reducedResult() cut.Point {
	result := s.ending.result
	if result.F -= s.constant; s.constant != 0 && slices.Equal(result.X, s.x.X) {
		result.F = s.x.F
	}
	return result
}

// settle makes the certificate, which is about the point from, the final one about the result.
func (s *Solver) settle(from, result cut.Point) {
	e := &s.ending
	s.judge.Refer(from, result, s.settings.Tolerance)
	e.final, e.gap = true, s.judge.Latest.Gap(s.set.Ball(e.result.X, e.radius), cut.Worst)
}

// Proof returns the proof of the run. If the run ended without one, the first call
// searches the cuts for the best there is.
func (s *Solver) Proof() Proof {
	e := &s.ending
	if !e.final {
		s.search(0, true)
		s.judge.Recall(s.x, e.radius)
		s.settle(s.x, s.reducedResult())
	}
	proof := Proof{F: e.result.F, Gap: e.gap + 2*s.OracleError(), Radius: e.radius}
	c := &s.judge.Latest
	if !vec.Finite(e.gap) {
		c = &model.Certificate{}
	}
	if s.model != nil {
		proof.Explanation = s.model.Explain(c)
		s.settings.Terms.Explain(&proof.Explanation, c)
	}
	if s.constraints > 0 {
		proof.Multipliers = make([]float64, s.constraints)
	}
	for _, p := range c.Prices {
		if p.Item < s.constraints {
			proof.Multipliers[p.Item] += p.Value
		}
	}
	return proof
}
