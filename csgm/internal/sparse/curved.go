package sparse

import (
	"cmp"
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// The cuts of a curved constraint leave every trial a little outside. More cuts would
// close in on it, but each takes a whole solution. So the cuts are also moved inwards, by
// a margin that grows with each miss. If that costs too much of the predicted decrease, the step
// was too long for the curve.

const (
	// A miss adds this many times itself to the margin.
	marginGrowth = 1.5
	// Margins may leave as little as keptShare of the predicted decrease, or else t shrinks by
	// curveFactor. A step that keeps more than half lets the next be curveFactor longer.
	keptShare, curveFactor = 0.3, 3
	// A trial is solved at most so many times.
	maxRounds = 100
	// proofRounds of them may gather cuts for a proof, where no step gains enough.
	proofRounds = 50
	// Those lengthen t by this factor whenever the trial is inside.
	proofFactor = 30
)

// planCurved is Plan within convex constraints.
func (m *Model) planCurved(x cut.Point, t float64, judge model.Judge) model.Plan {
	c, target := &m.master.constraints, judge.Target(0)
	defer clear(c.margins)
	t = min(t, cmp.Or(m.longest, t))
	free, gathered := 0.0, 0 // The predicted decrease without margins, and the rounds for a proof.
	for range maxRounds {
		if !m.describe(x) || gathered > proofRounds || !m.set.Yield() {
			break
		}
		s := solution{Model: m, x: x, judge: judge}
		m.share = math.Inf(1)
		plan := s.plan(s.step(t), target)
		if len(c.margins) == 0 && plan.Predicted <= target {
			m.share = m.judgeDuals(x, x, judge)
		}
		if m.share <= 1 {
			return model.Plan{Trial: m.trial}
		}
		if len(c.margins) == 0 {
			free = plan.Predicted
		}
		missed := c.separate(plan.Trial, x.X)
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
			clear(c.margins)
		case kept < keptShare:
			t /= curveFactor
			clear(c.margins)
		}
	}
	copy(m.trial, x.X)
	return model.Plan{Trial: m.trial, Exhausted: true}
}
