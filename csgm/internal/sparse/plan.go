package sparse

import (
	"math"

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
	m.work = 0
	if m.paused == nil {
		copy(m.trial, x.X)
		m.share = math.Inf(1)
		if m.moved && !m.exact() || m.onFace && m.called { // The weights that found the last trial may already prove x.
			m.share = m.judgeDuals(x, x, judge)
		}
	}
	m.moved, m.called = false, false
	switch {
	case m.share <= 1 && m.paused == nil && m.working.violated == 0:
		return model.Plan{Trial: m.trial}
	case m.set.NeedsCuts():
		plan = m.planCurved(x, t, judge)
	case m.exact() && !m.distrusted:
		plan = m.planExact(x, t, judge)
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
	s, target := m.newSolution(x, judge), judge.Target(0)
	if m.complete && !m.distrusted {
		most := math.Inf(1)
		if m.reader != nil { // Cuts from far away would be mostly rounding.
			most = trusted * max(m.lastPredicted, math.Abs(x.F))
		}
		s.open(t, most)
		if end := s.solveExactly(); end != tooFar {
			return s.plan(end)
		}
		m.complete = false // The model has no minimum, but f may.
	}
	end := s.solveStep(t)
	if s.predicted <= target && !m.unproved {
		s.open(t, hopeless*target)
		if end := s.solveExactly(); end != tooFar {
			return s.plan(end)
		}
		m.unproved, m.share = true, math.Inf(1)
		end = s.solveStep(t)
	}
	plan := s.plan(end)
	plan.Gain = min(plan.Predicted, m.program.Solver.Length*m.program.Solver.Length/t)
	return plan
}

// plan returns the trial of a solution, and leaves the model its duals unless it has better.
func (s *solution) plan(end outcome) model.Plan {
	if end == proved {
		final := s.exact() && !s.finalTried && s.movesZeros()
		s.finalTried, s.onFace = s.finalTried || final, true
		return model.Plan{Trial: s.trial, Final: final}
	}
	predicted, target := max(0, s.predicted-(s.x.F-s.centre.F)), s.judge.Target(0)
	plan := model.Plan{Trial: s.trial, Predicted: predicted, Gain: predicted, Outside: s.outside(), Final: end == paused || s.unbounded || end == solved && s.hasMoved()}
	if end != paused && vec.Finite(s.program.Solver.Gap) && (math.IsInf(s.share, 1) || s.share > 1 && predicted > hopeless*target) {
		s.program.ReadDuals(s.x.X)
	}
	if end == unfinished {
		plan.Faults, plan.Exhausted = 1, predicted <= target
	}
	return plan
}

// judgeDuals returns the gap that the duals prove at y, as a share of the target gap. Variables
// outside the working columns are priced, and left out.
func (m *Model) judgeDuals(x, y cut.Point, judge model.Judge) float64 {
	m.Certify(&m.certificate, x)
	if w := &m.working; w.columns != nil {
		w.violated = w.columns.Price(&m.certificate, m.program.Objective.Slopes, x.X, m.program.Problem.Metric)
	}
	m.certificate.Move(x, y)
	return judge.Share(&m.certificate, y)
}
