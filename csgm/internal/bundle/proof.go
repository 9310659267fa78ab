package bundle

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Proof is what a run has shown about its result, as in csgm.Proof.
type Proof struct {
	F, Gap, Radius float64
	Calls          []int
	Weights        []float64
	Multipliers    []float64
	Contradiction  float64
}

// ending is how a run ended.
type ending struct {
	result cut.Point
	calls  int
	status optimize.Status
	// settled is set once the prover's certificate is final, and is about result.
	settled     bool
	gap, radius float64

	level cut.Point // Where the subgradient was zero, if anywhere.
}

// Level is told of a call whose subgradient is zero, or blocked by the box.
func (s *Solver) Level(at adapter.Point, call int) {
	p := cut.Point(at)
	s.ending.level = cut.Point{X: append([]float64(nil), p.X...), F: p.F}
	s.prover.best.reset(len(p.X))
	s.prover.best.add(1, evidence{slope: p.Grad, terms: p.Magnitude(), source: source(s.legacy.calls + call)})
}

// Conclude is told the result of the run, and returns the status that it deserves.
func (s *Solver) Conclude(best adapter.Point, calls int, status optimize.Status) optimize.Status {
	e, result := &s.ending, cut.Point(best)
	e.result, e.calls, e.gap, e.radius = result, calls, math.Inf(1), max(1, vec.Norm(result.X))
	// Callers change their bounds between runs, and may ask for the proof after that.
	if e.status = status; status != optimize.MethodConverge && !s.store.lean {
		s.set.Box = adapter.Box{Lower: slices.Clone(s.set.Box.Lower), Upper: slices.Clone(s.set.Box.Upper)}
	}
	switch {
	case !vec.Finite(result.F):
		e.settled = true
	case e.level.X != nil:
		s.settle(e.level)
	case status == optimize.MethodConverge:
		e.radius *= s.goal.radius / s.goal.reach
		s.settle(s.x)
		limit := max(cmp.Or(s.goal.tolerance, defaultLimit)*max(1, math.Abs(result.F))-2*s.goal.oracleError, 2*s.goal.oracleError)
		least := s.goal.radius * cut.Likely
		if scale := s.prover.region(result.X, &s.prover.best.Sum, &s.goal, s.goal.aim).Scale; scale != nil {
			least *= floats.Min(scale)
		}
		for e.gap > limit && e.radius > least {
			e.radius = max(least, e.radius/2)
			e.gap = s.prover.best.gap(s.prover.ball(result.X, e.radius), cut.Worst)
		}
		if !(e.gap <= limit) {
			return adapter.Stalled
		}
	case s.model == nil:
		e.settled = true
	case s.store.lean && s.set.Box.Lower != nil:
		s.seekLast()
	}
	return status
}

// settle refers the certificate, which is about the point from, to the result.
func (s *Solver) settle(from cut.Point) {
	e, c := &s.ending, &s.prover.best
	c.Move(from, e.result)
	c.Error = s.store.errorOf(c.Error)
	e.settled, e.gap = true, c.gap(s.prover.ball(e.result.X, e.radius), cut.Worst)
}

// seekLast settles on the best certificate there is.
func (s *Solver) seekLast() {
	s.prover.search(s.x, &s.goal, 0, true)
	s.prover.keep(s.x, s.ending.radius)
	s.prover.best, s.prover.record = s.prover.record, s.prover.best
	s.settle(s.x)
}

// Proof returns the proof of the run. If the run ended without one, the first
// call searches the cuts for the best there is.
func (s *Solver) Proof() Proof {
	e := &s.ending
	if !e.settled {
		s.seekLast()
	}
	proof := Proof{F: e.result.F, Gap: e.gap + 2*s.goal.oracleError, Radius: e.radius, Contradiction: s.store.worst}
	if len(s.set.Items) > 0 {
		proof.Multipliers = make([]float64, len(s.set.Items))
	}
	if vec.Finite(e.gap) {
		proof.Calls, proof.Weights = s.store.lineage.expand(s.prover.best.portions)
		floats.Scale(1/floats.Sum(proof.Weights), proof.Weights)
		for _, p := range s.prover.best.prices {
			proof.Multipliers[p.item] += p.value
		}
	}
	return proof
}
