package sparse

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// master is an interior-point problem within a set, for a model or for a projection.
type master struct {
	set         *feasible.Set
	constraints constraints
	maxBytes    float64
	metric      []float64

	layout  *interior.Layout
	solver  *interior.Solver // Of the layout, or nil if none has been made yet.
	problem interior.Problem
	// firstRow is that of the constraints, which come last.
	firstRow int
	tops     int
	reached  bool // The solver has the metric.

	slope, outside float64 // As interior.Solver.Load returned them.

	scratch, snapped, zeroed []float64
}

func newMaster(set *feasible.Set, maxBytes float64) *master {
	return &master{set: set, constraints: constraints{set: set, margins: map[int]float64{}}, maxBytes: maxBytes, scratch: make([]float64, set.N)}
}

func (m *master) setMetric(metric []float64) { m.metric, m.reached = metric, false }

// layOut takes the rows of a model with so many tops. It returns nil if the run has ended.
func (m *master) layOut(q *matrix.Matrix, groups []interior.Group, tops int) *interior.Layout {
	m.constraints.update()
	n := m.set.N + tops
	m.firstRow, m.tops = n, tops
	for _, g := range groups {
		m.firstRow += g.A.Rows
	}
	m.layout = interior.Lay(n, q, append(groups, interior.Group{A: m.constraints.matrix, Hard: true}), m.maxBytes, m.set.Yield)
	m.solver, m.reached = nil, false
	return m.layout
}

// fits reports whether the layout can be solved.
func (m *master) fits() bool { return m.layout != nil && m.layout.Bytes <= m.maxBytes }

// begin empties the problem, for a step from x.
func (m *master) begin(x []float64) *interior.Problem {
	p := &m.problem
	p.Cost, p.Metric, p.Kinks, p.Maxima, p.Size = vec.Sized(p.Cost, len(x)), append(p.Metric[:0], m.metric...), p.Kinks[:0], p.Maxima[:0], 0
	clear(p.Cost)
	for i, v := range x {
		p.Size += m.metric[i] * v * v
	}
	p.Size = math.Sqrt(p.Size)
	return p
}

// load completes the problem with the constraints around x, and hands it to the solver.
func (m *master) load(x []float64, elastic bool) {
	m.constraints.addKinks(&m.problem, x, m.firstRow, elastic)
	if m.solver == nil {
		m.solver = interior.New(m.layout, m.set.Yield)
	}
	if !m.reached || len(m.problem.Maxima) > 0 {
		m.solver.SetMetric(m.problem.Metric)
		m.reached = true
	}
	m.slope, m.outside = m.solver.Load(&m.problem)
}

// size is that of the solver's step or, if that is larger, of the point that it starts from.
func (m *master) size() float64 { return max(m.solver.Length, m.problem.Size) }

// nearlyFeasible reports whether the step breaks the rows by so little that it can be mended.
func (m *master) nearlyFeasible() bool { return m.solver.Broken < mendable*m.size() }

// againIfThin makes an attempt and, if that fails only just outside the rows, a second one
// for a thin feasible set. It reports whether either succeeded.
func (m *master) againIfThin(attempt func() bool) bool {
	if attempt() {
		return true
	}
	s := m.solver
	if s.Broken == 0 || !m.nearlyFeasible() {
		return false
	}
	s.Thin = true
	defer func() { s.Thin = false }()
	return attempt()
}

func (m *master) readMultipliers() { m.constraints.read(&m.problem, m.solver, m.firstRow) }

// point sets y = x + d within the box, and returns by what share y breaks a row at worst.
// A variable that d takes to a bound is put exactly on it.
func (m *master) point(y, x, d []float64) (excess float64) {
	floats.AddTo(y, x, d[:len(x)])
	for i, lower := range m.set.Box.Lower {
		if upper := m.set.Box.Upper[i]; y[i] < lower || d[i] == lower-x[i] {
			y[i] = lower
		} else if y[i] > upper || d[i] == upper-x[i] {
			y[i] = upper
		}
	}
	excess = m.set.Excess(y)
	if excess > feasible.Tolerance && m.zeroCancelled(y, x) {
		if zeroed := m.set.Excess(m.zeroed); zeroed <= feasible.Tolerance {
			copy(y, m.zeroed)
			return zeroed
		}
	}
	return excess
}

// cancelled is the share of a variable below which what a step leaves of it may be noise.
const cancelled = 1e-9

// zeroCancelled sets zeroed to y with such variables at 0, and reports whether there are any.
// At the tip of a cone a row's terms are all noise, so no accuracy would meet it otherwise.
func (m *master) zeroCancelled(y, x []float64) (found bool) {
	m.zeroed = append(m.zeroed[:0], y...)
	box := m.set.Box
	for i, v := range y {
		if v != 0 && math.Abs(v) <= cancelled*math.Abs(x[i]) && (box.Lower == nil || box.Lower[i] <= 0 && 0 <= box.Upper[i]) {
			m.zeroed[i], found = 0, true
		}
	}
	return found
}

// snap is point for the solver's step with its active kinks met exactly. It reports
// whether that is feasible, and returns its Value.
func (m *master) snap(y, x []float64) (value float64, ok bool) {
	m.snapped = vec.Sized(m.snapped, len(m.problem.Cost))
	value, ok = m.solver.Snap(m.snapped)
	return value, ok && m.point(y, x, m.snapped) <= feasible.Tolerance
}

// progress tells when the steps of a solver have stopped gaining.
type progress struct {
	best        [3]float64
	steps, idle int
}

const (
	// A solver takes at most maxSteps, and at most maxIdleSteps in a row that bring no
	// measure below idleFactor times its best.
	maxSteps, maxIdleSteps, idleFactor = 300, 10, 0.9
)

// goesOn is told three measures that should vanish, after each step.
func (p *progress) goesOn(measures ...float64) bool {
	p.steps, p.idle = p.steps+1, p.idle+1
	for k, v := range measures {
		if p.steps <= 2 || v < idleFactor*p.best[k] {
			p.best[k], p.idle = v, 0
		}
	}
	return p.steps <= maxSteps && p.idle <= maxIdleSteps
}
