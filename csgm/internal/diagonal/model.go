package diagonal

import (
	"cmp"
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/halfspace"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/proof"
	"github.com/nonsmooth/nonsmooth/csgm/internal/store"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// The default is defaultStore cuts, or as many of at least leastStore as hold
	// storeEntries numbers.
	defaultStore, leastStore, storeEntries = 10, 4, 4_000_000
	// The archive holds at most archiveEntries numbers, a quarter of a gigabyte. With
	// room for fewer than leastArchive cuts there is none, and cuts keep no points.
	archiveEntries, leastArchive = 1 << 25, 1000
	// A search may take searchWork multiplications, and stepWork for each variable and
	// call so far, which is about what the steps have taken.
	searchWork, stepWork = 3e8, 50
)

// rates are gentle, for a few cuts make the outcome of one step a matter of chance.
// They were fitted to the large problems of docs/benchmarks.md.
var rates = model.Rates{
	GoodShare: 0.65, Descent: 1.07, Good: 1.65, Streak: 3.8,
	Null: 0.74, CalmSteps: 30, MaxCalm: 120, Far: 1, Spent: 0.75, SpentShare: 0.08,
}

var _ interface {
	model.Model
	model.Resumer
	model.Learner
	model.Searcher
	model.Checker
} = (*Model)(nil)

// Model implements model.Model.
type Model struct {
	proof.Prover
	set     *feasible.Set
	store   *store.Store
	pool    *halfspace.Pool
	problem *Problem
	rows    int // The most that the set may have.
}

// New returns a model with room for so many cuts, or for the default if that is 0. It
// must take the set, and has room for it to gain rows if narrowing is set.
func New(set *feasible.Set, room int, oracleError float64, narrowing bool) *Model {
	n := set.N
	size := store.Size{N: n, Points: archiveEntries/n >= leastArchive, MergeLightest: true}
	size.Room = min(cmp.Or(room, min(max(storeEntries/n, leastStore), defaultStore)), MaxRows-FewRows)
	if size.Points && size.Room < store.Full(n) {
		size.Archive = min(store.Full(n), archiveEntries/n)
	}
	m := &Model{set: set, store: store.New(size, oracleError)}
	m.rows = len(set.Items)
	if narrowing {
		m.rows = FewRows
	}
	m.problem = newProblem(n, size.Room+m.rows, set.Box, NewMetric(n, set.Box.Lower == nil))
	m.pool = halfspace.NewPool(set, m, false)
	m.Prover = proof.New(set, m.store, m.pool)
	return m
}

// Tuning implements model.Model.
func (m *Model) Tuning() model.Tuning {
	h := m.store.Tuning()
	h.Kind, h.Rates, h.Gradual = "diagonal", rates, true
	h.MaxItems = m.rows
	return h
}

// Restart implements model.Model.
func (m *Model) Restart(x cut.Point, call int, metric model.Metric) (speed float64) {
	m.store.Restart(x, call)
	m.takeUp(x.X, metric)
	return metric.Steepness(x.Grad)
}

// Resume implements model.Resumer.
func (m *Model) Resume(earlier model.Model, x cut.Point, call int, metric model.Metric) (speed float64, ok bool) {
	if !m.store.TakeOver(earlier.(*Model).store, call) {
		return 0, false
	}
	m.takeUp(x.X, metric)
	ok = m.store.Join(m, x, call)
	m.problem.Moved()
	m.resetWeights()
	return metric.Steepness(x.Grad), ok
}

// takeUp sets the metric, and the master problem for the pieces of the store.
func (m *Model) takeUp(x []float64, metric model.Metric) {
	m.pool.Clear()
	m.problem.Clear()
	m.problem.Metric.Reset(metric.Units)
	if metric.Shape != nil {
		m.problem.Metric.Load(metric.Shape)
	}
	for _, p := range m.store.Pieces {
		m.problem.Add(&p.Cut, p.Slope)
	}
	copy(m.problem.Y, x)
	m.resetWeights()
}

// resetWeights puts all the weight on the piece with the least error.
func (m *Model) resetWeights() { m.problem.Master.Begin(&m.store.Nearest().Cut) }

// Shape implements model.Learner.
func (m *Model) Shape() []float64 { return m.problem.Metric.Save() }

// Plan implements model.Model. It solves again for as long as the trial breaks a row.
func (m *Model) Plan(x cut.Point, t float64, _ model.Judge) model.Plan {
	for _, p := range m.store.Pieces {
		p.Error = p.Err
	}
	m.pool.From(x.X)
	for {
		s, y := m.problem.Solve(x.X, t), m.problem.Y
		plan := model.Plan{Trial: y, Predicted: s.Gain + s.Error, Gain: s.Gain}
		// A pass over memory is spared where the step is plainly in range.
		plan.Overflowed = !(s.Square < cut.Runaway*cut.Runaway) && !vec.InRange(y)
		if plan.Overflowed || !m.pool.Separate(y) || !m.set.Yield() {
			plan.Outside = m.pool.Outside
			return plan
		}
	}
}

// Foresee implements model.Checker.
func (m *Model) Foresee(x cut.Point, t float64) model.Plan { return m.Plan(x, t, nil) }

// Learn implements model.Model. The metric learns as the cut is admitted.
func (m *Model) Learn(x cut.Point, step model.Step) model.Lesson {
	lesson, length := m.store.Add(m, step)
	if step.Trial.F < x.F {
		m.store.Move(step.Trial, lesson.Terms, length)
		m.problem.Moved()
	} else {
		m.store.Stay()
	}
	return lesson
}

// Search implements model.Searcher. Without an archive there is nothing to find.
func (m *Model) Search(c *model.Certificate, x cut.Point, r model.Request) (calls int) {
	if !vec.Finite(c.Gap(r.Region, cut.Best)) {
		m.resetWeights()
		m.Certify(c, x)
	}
	if !m.store.Size().Points {
		return 0
	}
	n := m.set.N
	work := m.Improve(c, x, r, int(min(searchWork+stepWork*float64(n)*float64(r.Calls), math.MaxInt/2)))
	return max(r.Calls/4, work/(2*stepWork*n))
}

// Admit implements store.Holder.
func (m *Model) Admit(x, y cut.Point) (norm, length float64) {
	newest := m.store.Newest()
	m.pool.Rest()
	m.problem.Add(&newest.Cut, newest.Slope)
	sizes := m.problem.Measure(x.X, y.X, y.Grad)
	pieces := m.store.Pieces
	for _, row := range m.problem.Rows {
		if row.Piece {
			pieces[0].Rise, pieces[0].Spread = row.Rise, row.Spread
			pieces = pieces[1:]
		}
	}
	newest.Norm, newest.Terms = math.Sqrt(sizes.Slope), math.Abs(y.F)+sizes.Terms
	if newest.Norm < 1/cut.Runaway { // Its square may have underflowed.
		newest.Norm = vec.Norm(y.Grad)
	}
	return math.Sqrt(sizes.Point), math.Sqrt(sizes.Step)
}

// Merge implements store.Holder.
func (m *Model) Merge(a, b *store.Piece, share float64) {
	m.problem.Blend(&a.Cut, b.Slope, share)
	m.problem.Master.Merge(&a.Cut, &b.Cut, share)
}

// Remove implements store.Holder.
func (m *Model) Remove(p *store.Piece) { m.problem.Remove(&p.Cut) }

// Hold implements halfspace.Holder.
func (m *Model) Hold(h *halfspace.HalfSpace) { m.problem.Add(&h.Cut, h.Normal) }

// Drop implements halfspace.Holder.
func (m *Model) Drop(h *halfspace.HalfSpace) { m.problem.Remove(&h.Cut) }
