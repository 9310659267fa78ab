// Package dense is the model that learns a full matrix B by space dilation, and steps
// along −BBᵀp. Its master problem sees each slope g as its image Bᵀg.
package dense

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/halfspace"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/proof"
	"github.com/nonsmooth/nonsmooth/csgm/internal/store"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// B learns from a slope whose product with the aggregate is below this share
	// of the aggregate's square.
	turnShare = 0.8
	// ρ in B ← B(I − ρξξᵀ). More learns faster, and trusts one pair of cuts more.
	dilation = 0.55
	// A step that kept this share of its predicted decrease was foreseen, and teaches B nothing.
	foreseenShare = 0.8
	// A trial that is higher by this many predicted decreases may have run into a penalty.
	steepRise = 9

	// From smallFrom variables on, a full store saves few calls and makes a step far
	// slower, so the default is smallStore cuts, backed by an archive.
	smallFrom, smallStore = 500, 50
	// The archive holds at most this many numbers, which is a gigabyte.
	archiveEntries = 1 << 27
)

var rates = model.Rates{
	GoodShare: 0.5, Descent: 1.2, Good: 3, Streak: 6,
	Null: 0.84, CalmSteps: 300, MaxCalm: 10, Far: 0.55, FarError: 2.5,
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
	set    *feasible.Set
	store  *store.Store
	pool   *halfspace.Pool
	master *master.Problem
	b      *matrix

	plan   model.Plan // The last one.
	target float64

	axis, step []float64
	rows       [][]float64
	values     []float64
}

// New returns a model with room for so many cuts, or for the default if that is 0.
func New(set *feasible.Set, room int, oracleError float64) *Model {
	n := set.N
	size := store.Size{N: n, Room: cmp.Or(room, store.Full(n)), Points: true}
	if room == 0 && n >= smallFrom {
		size.Room = smallStore
	}
	if size.Room < store.Full(n) {
		size.Archive = min(store.Full(n), archiveEntries/n)
	}
	m := &Model{set: set, store: store.New(size, oracleError), master: master.New(n), b: newMatrix(n), axis: make([]float64, n), step: make([]float64, n)}
	m.plan.Trial, m.pool, m.master.Yield = make([]float64, n), halfspace.NewPool(set, m, true), set.Yield
	m.Prover = proof.New(set, m.store, m.pool)
	return m
}

// Bytes returns about the most memory that a model in n variables takes by default.
func Bytes(n int) float64 {
	square := float64(n) * float64(n)
	return 8 * (square + 2*min(2*square, archiveEntries))
}

// Tuning implements model.Model.
func (m *Model) Tuning() model.Tuning {
	h := m.store.Tuning()
	h.Kind, h.Rates = "dense", rates
	return h
}

// Restart implements model.Model.
func (m *Model) Restart(x cut.Point, call int, metric model.Metric) (speed float64) {
	m.store.Restart(x, call)
	m.takeUp(metric)
	return m.speed(metric)
}

// Resume implements model.Resumer.
func (m *Model) Resume(earlier model.Model, x cut.Point, call int, metric model.Metric) (speed float64, ok bool) {
	if !m.store.TakeOver(earlier.(*Model).store, call) {
		return 0, false
	}
	m.takeUp(metric)
	ok = m.store.Join(m, x, call)
	m.resetWeights()
	return m.speed(metric), ok
}

// takeUp sets B, and the master problem for the pieces of the store.
func (m *Model) takeUp(metric model.Metric) {
	m.pool.Clear()
	m.master.Clear()
	m.b.load(metric.Shape, metric.Units, func(i int) bool {
		lower, upper := m.set.Bounds(i)
		return lower == upper
	})
	m.plan.Predicted = 0
	for _, p := range m.store.Pieces {
		m.addRow(&p.Cut, p.Slope)
	}
	m.resetWeights()
}

func (m *Model) addRow(c *master.Cut, slope []float64) {
	c.Image = slices.Grow(c.Image[:0], len(slope))[:len(slope)]
	m.b.image(c.Image, slope)
	m.master.Add(c)
}

// resetWeights puts all the weight on the piece with the least error.
func (m *Model) resetWeights() { m.master.Begin(&m.store.Nearest().Cut) }

func (m *Model) speed(metric model.Metric) float64 {
	newest := m.store.Newest()
	if metric.Shape != nil {
		m.b.times(m.step, newest.Image)
		if size := m.set.Size(m.step); size > 0 {
			return size
		}
	}
	return metric.Steepness(newest.Slope)
}

// Shape implements model.Learner.
func (m *Model) Shape() []float64 { return m.b.save() }

// Learn implements model.Model.
func (m *Model) Learn(x cut.Point, step model.Step) model.Lesson {
	lesson, length := m.store.Add(m, step)
	gain := x.F - step.Trial.F
	if step.Planned {
		turned := m.turns(m.store.Newest())
		if gain < -steepRise*step.Predicted && step.Predicted > step.Target {
			lesson.Steep = m.Foresee(x, step.T).Predicted > step.Predicted/2
		}
		if turned && gain <= foreseenShare*step.Predicted {
			m.dilate(dilation)
		}
	}
	if gain > 0 {
		m.store.Move(step.Trial, lesson.Terms, length)
	} else {
		m.store.Stay()
	}
	return lesson
}

// turns reports whether a piece has turned away from the aggregate, and keeps
// their difference as the axis of the next dilation.
func (m *Model) turns(p *store.Piece) bool {
	m.master.Turn(m.axis, &p.Cut)
	return floats.Dot(m.axis, m.master.Sum) < (turnShare-1)*m.master.Square
}

// dilate shrinks the metric along the axis.
func (m *Model) dilate(rho float64) {
	if inverse := 1 / vec.Norm(m.axis); inverse > 0 && vec.Finite(inverse) {
		floats.Scale(inverse, m.axis)
		m.b.dilate(rho, m.axis)
		m.master.Dilate(rho, m.axis)
	}
}

// Search implements model.Searcher.
func (m *Model) Search(c *model.Certificate, x cut.Point, r model.Request) (calls int) {
	if !vec.Finite(c.Gap(r.Region, cut.Best)) {
		m.resetWeights()
		m.Certify(c, x)
	}
	n := m.set.N
	return min(n, 10+m.Improve(c, x, r, math.MaxInt)/n/(3*n+10*m.store.Size().Room))
}

// Admit implements store.Holder.
func (m *Model) Admit(x, y cut.Point) (norm, length float64) {
	newest, pieces := m.store.Newest(), m.store.Pieces
	newest.Describe(y)
	m.addRow(&newest.Cut, newest.Slope)

	m.rows, m.values = m.rows[:0], vec.Sized(m.values, 2*len(pieces))
	for _, p := range pieces {
		m.rows = append(m.rows, p.Slope)
	}
	rises, spreads := m.values[:len(pieces)], m.values[len(pieces):]
	kernel.Rises(rises, spreads, m.rows, floats.SubTo(m.step, y.X, x.X))
	for k, p := range pieces {
		p.Rise, p.Spread = rises[k], spreads[k]
	}
	m.pool.Rest()
	return vec.Norm(y.X), vec.Norm(m.step)
}

// Merge implements store.Holder.
func (m *Model) Merge(a, b *store.Piece, share float64) {
	vec.Mix(a.Slope, share, b.Slope)
	m.master.Merge(&a.Cut, &b.Cut, share)
}

// Remove implements store.Holder.
func (m *Model) Remove(p *store.Piece) { m.master.Remove(&p.Cut) }

// Hold implements halfspace.Holder. The image of a bound is its row of B.
func (m *Model) Hold(h *halfspace.HalfSpace) {
	if h.Normal != nil {
		m.addRow(&h.Cut, h.Normal)
		return
	}
	h.Image, m.b.lent[h.Axis] = m.b.rows[h.Axis], true
	m.master.Add(&h.Cut)
}

// Drop implements halfspace.Holder.
func (m *Model) Drop(h *halfspace.HalfSpace) {
	m.master.Remove(&h.Cut)
	if h.Normal == nil {
		m.b.lent[h.Axis] = false
	}
}
