package dense

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/halfspace"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/store"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// Rounding that spoils the master problem is dilated away with this ρ.
	repairDilation = 0.9
	// A step is repaired at most maxRepairs times, while a stored cut refutes it by
	// refutedShare of its predicted decrease and refutedTarget of the target gap.
	maxRepairs, refutedShare, refutedTarget = 30, 0.1, 0.01

	// A cut that is steepSlope times as steep as those with weight is a penalty.
	// Trials keep clear of it by as much as costs clearShare of the last predicted decrease, since
	// on its wrong side even a rounding error spoils the value.
	steepSlope, clearShare = 100, 0.003
	// If that takes maxTilt of the new predicted decrease, the step is solved again, clearRounds
	// times at most.
	maxTilt, clearRounds = 0.3, 4
)

// Foresee implements model.Checker.
func (m *Model) Foresee(_ cut.Point, t float64) model.Plan {
	m.keepClear()
	m.master.Solve(t)
	return model.Plan{Predicted: t*m.master.Square + m.master.Error, Gain: t * m.master.Square}
}

// Plan implements model.Model. It solves again for as long as the trial breaks a bound
// or a constraint.
func (m *Model) Plan(x cut.Point, t float64, judge model.Judge) model.Plan {
	p := &m.plan
	m.target, p.Faults, p.Outside = judge.Target(0), 0, true
	m.pool.From(x.X)
	for range halfspace.Rounds(m.set.N) {
		m.solve(t)
		for k := 0; m.repair(t); k++ {
			m.solve(t)
			if k == maxRepairs {
				p.Faults++
				break
			}
		}
		m.b.times(m.step, m.master.Sum)
		p.Overflowed = !vec.InRange(floats.AddScaledTo(p.Trial, x.X, -t, m.step))
		if p.Overflowed || !m.pool.Separate(p.Trial) {
			p.Outside = m.pool.Outside
			break
		}
		if !m.set.Yield() {
			break
		}
	}
	return *p
}

// keepClear gives the master problem the errors, those of steep cuts lowered, and
// returns what that may cost.
func (m *Model) keepClear() (cost float64) {
	mean := 0.0
	for _, p := range m.store.Pieces {
		mean += p.Weight * p.Norm
	}
	cost = clearShare * m.plan.Predicted
	for _, p := range m.store.Pieces {
		p.Error = p.Err
		if p.Norm > steepSlope*mean {
			p.Error -= cost * (p.Norm / mean)
		}
	}
	return cost
}

// solve finds the weights and the predicted decrease, again if keeping clear took too much of it.
func (m *Model) solve(t float64) {
	plan := &m.plan
	for range clearRounds {
		cost := m.keepClear()
		m.master.Solve(t)
		plan.Gain = t * m.master.Square
		plan.Predicted = plan.Gain
		for _, p := range m.store.Pieces {
			plan.Predicted += p.Weight * p.Err
		}
		for _, h := range m.pool.Held {
			plan.Predicted += h.Weight * h.Error
		}
		if tilt := plan.Predicted - plan.Gain - m.master.Error; tilt < maxTilt*plan.Predicted || cost == 0 {
			return
		}
		plan.Predicted = min(plan.Predicted, cost)
	}
}

// repair reports whether rounding has left the master's answer refuted by a stored
// piece. It then dilates as if the oracle had just returned that piece.
func (m *Model) repair(t float64) bool {
	var refuter *store.Piece
	worst := max(refutedShare*m.plan.Predicted, refutedTarget*m.target)
	for _, p := range m.store.Pieces {
		if by := m.plan.Gain + m.master.Error - p.Error - t*p.Along; by > worst {
			refuter, worst = p, by
		}
	}
	if refuter == nil {
		return false
	}
	m.turns(refuter)
	m.dilate(repairDilation)
	if len(m.master.Active) > m.set.N+1 {
		m.resetWeights()
	}
	return true
}
