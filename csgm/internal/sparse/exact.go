package sparse

// A model that is the function itself goes straight to its minimum. That may take long, so it
// is solved for a working set, and pauses now and then for a call at its best point so far.

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/termwise"
	"github.com/nonsmooth/nonsmooth/csgm/internal/workset"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

const (
	// A sample of the rows is solved to this share of the value.
	sampleGap = 1e-4
	// Rows join the band if a rough step, made this many times as long, would take them across their kinks.
	overshoot = 1.2
)

// working is the part of the function that the solver is given.
type working struct {
	rows    *workset.Rows    // Or nil for all,
	columns *workset.Columns // and likewise.
	// sampled is set once a sample has been solved, and selected while the rows or columns
	// belong to the centre.
	sampled, selected bool
	violated          int // Columns, at the last prices.
}

// beginWorking decides what working sets there are, for a start at x.
func (m *Model) beginWorking(x cut.Point) {
	if m.working = (working{}); !m.exact() || m.set.NeedsCuts() || m.reader.Far != nil || m.distrusted {
		m.selectAll()
		return
	}
	if m.working.rows = workset.NewRows(m.reader.Function, m.centre()); m.working.rows == nil && !m.program.Rebased() {
		m.working.columns = workset.NewColumns(m.reader.Function, m.set.Box.Lower, m.set.Box.Upper, x.X)
	}
	m.working.sampled = m.working.rows != nil && m.working.rows.Slack
	m.selectAll()
}

// selectAll gives the solver all but the rows that the reader has found far from their kinks.
func (m *Model) selectAll() {
	if m.reader != nil {
		m.program.Select(termwise.Selection{Held: m.reader.Far})
	}
}

// planExact is Plan for an exact model.
func (m *Model) planExact(x cut.Point, t float64, judge model.Judge) model.Plan {
	w, s := &m.working, m.paused
	for m.paused = nil; ; {
		if s == nil {
			if w.rows != nil && !w.sampled && !slices.ContainsFunc(x.X, func(v float64) bool { return v != 0 }) {
				return m.planSample(x, t, judge)
			}
			if m.selectWorking(x); !m.describe(x) {
				return model.Plan{Trial: m.trial, Exhausted: true}
			}
			s = m.newSolution(x, judge)
			s.stopsEarly = w.rows != nil
			s.open(t, math.Inf(1))
		}
		s.centre = x
		end := s.solveExactly()
		if end == paused {
			m.paused = s
		}
		switch {
		case end == paused || end != roughlySolved && (m.unbounded || !m.set.Yield()):
		case w.rows != nil:
			factor := 1.0
			if end == roughlySolved {
				factor = overshoot
			}
			selection, crossed, few := w.rows.Admit(m.centre(), m.trial, factor)
			if !few && !w.sampled {
				return m.planSample(x, t, judge)
			}
			if w.selected = few && !s.hasMoved(); crossed > 0 {
				m.program.Select(selection)
				s = nil
				continue
			}
			if end == roughlySolved { // The band will do, so the same solution goes on.
				continue
			}
		case w.columns != nil && (w.violated > 0 || end != solved && end != proved):
			w.selected, s = false, nil
			continue
		}
		w.selected = w.selected && w.columns != nil
		return s.plan(end)
	}
}

// selectWorking gives the solver the working set around x, unless it has it.
func (m *Model) selectWorking(x cut.Point) {
	w := &m.working
	switch {
	case w.selected:
	case w.rows != nil:
		m.program.Select(w.rows.Band(m.centre(), m.program.Problem.Metric))
	case w.columns != nil:
		m.Certify(&m.certificate, x)
		w.columns.Price(&m.certificate, m.program.Objective.Slopes, x.X, m.program.Problem.Metric)
		columns := w.columns.Grow(x.X)
		if m.program.Select(termwise.Selection{Columns: columns}); columns == nil {
			w.columns, w.violated = nil, 0
		}
	}
	w.selected, m.share = true, math.Inf(1)
}

// planSample returns the solution of a sample of the rows as the trial.
func (m *Model) planSample(x cut.Point, t float64, judge model.Judge) model.Plan {
	m.working.sampled, m.working.selected = true, false
	m.program.Select(m.working.rows.Sample())
	if !m.describe(x) {
		return model.Plan{Trial: m.trial, Exhausted: true}
	}
	s := m.newSolution(x, rough{judge, sampleGap * math.Abs(x.F)})
	s.sample = true
	s.open(t, math.Inf(1))
	s.solveExactly()
	m.onFace = false
	return model.Plan{Trial: m.trial, Predicted: s.predicted, Outside: s.outside(), Final: true}
}

// rough is a judge with a wider target.
type rough struct {
	model.Judge
	gap float64
}

func (r rough) Target(decrease float64) float64 {
	return max(r.Judge.Target(decrease), r.gap-sampleGap*decrease)
}
