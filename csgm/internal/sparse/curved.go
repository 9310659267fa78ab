package sparse

import (
	"cmp"
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/program"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// The cuts of a curved constraint are moved inwards by a margin. If that costs too much of
// the predicted decrease, the step was too long for the curve.

const (
	// Margins may leave as little as keptShare of the predicted decrease, or else t shrinks by
	// curveFactor. A step that keeps more than half lets the next be curveFactor longer.
	keptShare, curveFactor = 0.3, 3
	// proofRounds of the solutions for one trial may gather cuts for a proof, where no step gains enough.
	proofRounds = 50
	// Those lengthen t by this factor whenever the trial is inside.
	proofFactor = 30
)

// planCurved is Plan within convex constraints.
func (m *Model) planCurved(x cut.Point, t float64, judge model.Judge) model.Plan {
	p, target := m.program, judge.Target(0)
	defer p.ClearMargins()
	t = min(t, cmp.Or(m.longest, t))
	free, gathered := 0.0, 0 // The predicted decrease without margins, and the rounds for a proof.
	for range program.MaxRounds {
		if !m.describe(x) || gathered > proofRounds || !m.set.Yield() {
			break
		}
		s := m.newSolution(x, judge)
		m.share = math.Inf(1)
		plan := s.plan(s.solveStep(t))
		if !p.HasMargins() && plan.Predicted <= target {
			m.share = m.judgeDuals(x, x, judge)
		}
		if m.share <= 1 {
			return model.Plan{Trial: m.trial}
		}
		if !p.HasMargins() {
			free = plan.Predicted
		}
		missed := p.Separate(plan.Trial, x.X)
		switch kept := plan.Predicted / free; {
		case !missed && plan.Predicted > target && kept >= keptShare:
			m.longest, plan.Outside = t, true // The check costs nothing, and covers a NaN.
			if kept > 0.5 {
				m.longest *= curveFactor
			}
			return plan
		case free <= target/keptShare:
			if !missed {
				t *= proofFactor
			}
			fallthrough
		case gathered > 0 && kept < keptShare:
			gathered++
			p.ClearMargins()
		case kept < keptShare:
			t /= curveFactor
			p.ClearMargins()
		}
	}
	copy(m.trial, x.X)
	return model.Plan{Trial: m.trial, Exhausted: true}
}
