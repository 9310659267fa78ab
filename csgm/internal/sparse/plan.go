package sparse

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A search for a proof gives up once the model goes this many target gaps below x.
	hopeless = 100
	// Learned rows are trusted to the end only while that gains at most so many times |f|.
	trusted = 3
	// A layout takes about as long as so many steps of the solver.
	layoutSteps = 3
)

// Plan implements model.Model.
func (m *Model) Plan(x cut.Point, t float64, judge model.Judge) (plan model.Plan) {
	copy(m.trial, x.X)
	m.share, m.work, m.diverging = math.Inf(1), 0, false
	if m.moved && (m.onFace || !m.exact()) { // The weights that found x may already prove it.
		m.share = m.judgeDuals(x, x, judge)
	}
	m.moved = false
	switch {
	case m.share <= 1:
		return model.Plan{Trial: m.trial}
	case m.set.NeedsCuts():
		plan = m.planCurved(x, t, judge)
	case !m.describe(x):
		return model.Plan{Trial: m.trial, Exhausted: true}
	default:
		plan = m.solve(x, t, judge)
	}
	plan.Work = m.work
	return plan
}

// describe sets up the master problem around x, and reports whether it fits in memory.
func (m *Model) describe(x cut.Point) bool {
	before := m.program.Layout
	fits := m.program.Describe(x.X, m.centre(), false)
	if m.program.Layout != before {
		m.work += layoutSteps * m.program.Layout.StepWork()
	}
	return fits
}

// solve finds a trial within the linear rows, or duals that prove x.
func (m *Model) solve(x cut.Point, t float64, judge model.Judge) model.Plan {
	s, target := solution{Model: m, x: x, judge: judge}, judge.Target(0)
	if m.complete && !m.distrusted {
		most := math.Inf(1)
		if m.reader != nil && !m.exact() { // Cuts from far away would be mostly rounding.
			most = trusted * max(m.lastPredicted, math.Abs(x.F))
		}
		if end := s.solveExactly(t, most); end != tooFar || m.exact() {
			return s.plan(end, target)
		}
		m.complete = false // The model has no minimum, but f may.
	}
	end := s.solveStep(t)
	if s.predicted <= target && !m.unproved {
		if end := s.solveExactly(t, hopeless*target); end != tooFar {
			return s.plan(end, target)
		}
		m.unproved, m.share = true, math.Inf(1)
		end = s.solveStep(t)
	}
	plan := s.plan(end, target)
	plan.Gain = min(plan.Predicted, m.program.Solver.Length*m.program.Solver.Length/t)
	return plan
}

// plan returns the trial of a solution, and leaves the model its duals unless it has better.
func (s *solution) plan(end outcome, target float64) model.Plan {
	if end == proved {
		final := s.exact() && !s.finalTried && s.predicted >= 0 && s.movesZeros()
		s.finalTried, s.onFace = s.finalTried || final, true
		return model.Plan{Trial: s.trial, Final: final}
	}
	if solver := s.program.Solver; vec.Finite(solver.Gap) && (math.IsInf(s.share, 1) || s.share > 1 && s.predicted > hopeless*target) {
		s.program.ReadDuals(s.x.X)
	}
	plan := model.Plan{Trial: s.trial, Predicted: s.predicted, Gain: s.predicted, Outside: s.excess > feasible.Tolerance}
	if end == unfinished {
		plan.Faults, plan.Exhausted = 1, s.predicted <= target
	}
	return plan
}

// judgeDuals returns the gap that the duals prove at y, as a share of the target gap.
func (m *Model) judgeDuals(x, y cut.Point, judge model.Judge) float64 {
	m.Certify(&m.certificate, x)
	m.certificate.Move(x, y)
	return judge.Share(&m.certificate, y)
}
