package sparse

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A search for a proof gives up once the model goes this many target gaps below x.
	hopeless = 100
	// Learned rows are trusted to the end only while that gains at most so many times |f|.
	trusted = 3
)

// Plan implements model.Model.
func (m *Model) Plan(x cut.Point, t float64, judge model.Judge) model.Plan {
	if m.trial == nil {
		m.trial, m.candidate = make([]float64, m.set.N), make([]float64, m.set.N)
	}
	copy(m.trial, x.X)
	m.share = math.Inf(1)
	if m.moved { // The weights that found x may already prove it.
		m.moved, m.share = false, m.judgeDuals(x, x, judge)
	}
	switch {
	case m.share <= 1:
		return model.Plan{Trial: m.trial}
	case m.set.Curved():
		return m.planCurved(x, t, judge)
	case !m.describe(x):
		return model.Plan{Trial: m.trial, Exhausted: true}
	}
	return m.solve(x, t, judge)
}

// solve finds a trial within the linear rows, or duals that prove x.
func (m *Model) solve(x cut.Point, t float64, judge model.Judge) model.Plan {
	s, target := solution{Model: m, x: x, judge: judge}, judge.Target(0)
	if m.straight && !m.patient {
		most := math.Inf(1)
		if m.reader != nil && !m.exact() { // Cuts from far away would be mostly rounding.
			most = trusted * max(m.lastPredicted, math.Abs(x.F))
		}
		if end := s.toTheEnd(t, most); end != tooFar || m.exact() {
			return s.plan(end, target)
		}
		m.straight = false // The model has no minimum, but f may.
	}
	end := s.step(t)
	if s.predicted <= target && !m.unproved {
		if end := s.toTheEnd(t, hopeless*target); end != tooFar {
			return s.plan(end, target)
		}
		m.unproved, m.share = true, math.Inf(1)
		end = s.step(t)
	}
	plan := s.plan(end, target)
	plan.Gain = min(plan.Predicted, m.master.solver.Length*m.master.solver.Length/t)
	return plan
}

// plan returns the trial of a solution, and leaves the model its duals unless it has better.
func (s *solution) plan(end outcome, target float64) model.Plan {
	if end == proved {
		return model.Plan{Trial: s.trial}
	}
	if solver := s.master.solver; vec.Finite(solver.Gap) && (math.IsInf(s.share, 1) || s.share > 1 && s.predicted > hopeless*target) {
		s.readDuals(s.x.X)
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

// rowGroups returns the rows of the terms. Those of L1 are the variables themselves.
func (m *Model) rowGroups() (groups []interior.Group) {
	for _, r := range m.rows {
		if r.Kind != sum.L1 {
			groups = append(groups, interior.Group{A: r.A})
		}
	}
	return groups
}

// describe sets up the master problem around x, and reports whether it fits in memory.
func (m *Model) describe(x cut.Point) bool {
	var cuts []interior.Group
	tops := 0
	for _, b := range m.blocks {
		if len(b.cuts) > 1 {
			cuts, tops = b.appendRows(cuts, m.set.N+tops), tops+1
		}
	}
	if m.master.constraints.update() || tops > 0 || m.master.tops > 0 || m.master.layout == nil {
		m.master.layOut(m.q, append(m.rowGroups(), cuts...), tops)
	}
	if !m.master.fits() {
		return false
	}
	p, row := m.master.begin(x.X), m.set.N+tops
	copy(p.Cost, m.linear)
	if m.q != nil {
		m.q.AddTransposed(p.Cost, x.X)
	}
	m.leastSlopes = vec.Sized(m.leastSlopes, len(m.duals.slopes))
	for k := range m.rows {
		r := &m.rows[k]
		r.firstRow = 0
		if r.Kind != sum.L1 {
			r.firstRow, row = row, row+r.A.Rows
		}
		r.addKinks(p, m.centre(), m.leastSlopes)
	}
	for _, b := range m.blocks {
		row = b.addKinks(p, row)
	}
	m.master.load(x.X, false)
	return true
}

// readDuals takes the solver's multipliers.
func (m *Model) readDuals(x []float64) {
	s := m.master.solver
	for k := range m.rows {
		m.rows[k].readSlopes(m.duals.slopes, &m.master.problem, s)
	}
	for _, b := range m.blocks {
		b.readWeights(s)
	}
	m.master.readMultipliers()
	floats.AddTo(m.duals.tangent, x, s.Z[:len(x)])
}

// eachDual visits all the numbers that readDuals sets.
func (m *Model) eachDual(visit func(v *float64)) {
	for _, list := range [][]float64{m.duals.slopes, m.duals.tangent} {
		for i := range list {
			visit(&list[i])
		}
	}
	for _, b := range m.blocks {
		for _, c := range b.cuts {
			visit(&c.weight)
		}
	}
	for k := range m.master.constraints.rows {
		visit(&m.master.constraints.rows[k].multiplier)
	}
}
