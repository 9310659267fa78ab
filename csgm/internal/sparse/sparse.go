// Package sparse is the model that keeps cuts for each term of a sum, in a fixed diagonal
// metric. One call then teaches it as much as there are terms, and ready-made losses need
// no teaching at all. Its master problem is large and sparse, and goes to package
// interior, which takes thousands of constraints at no extra cost.
//
// A function that comes as one oracle is a sum of one block.
package sparse

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/answers"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A run has settled, and is stuck, after so many calls without a gain, and as many
	// again for each variable of the widest block.
	settleCalls, stuckCalls = 4, 15
	// A Q may miss being convex by this share of its diagonal, as one read from text does.
	convexShare = 1e-6
)

// rates are bold, for the model is nearly the function.
var rates = model.Rates{
	GoodShare: 0.5, Descent: 1, Good: 5, Streak: 5, Whole: 25,
	Null: 0.6, CalmSteps: 1, MaxCalm: 1, Far: 1,
}

var _ model.Model = (*Model)(nil)

// Model implements model.Model.
type Model struct {
	set    *feasible.Set
	reader *answers.Reader // Nil for one oracle.
	master *master
	doubts doubts

	// The terms.
	linear []float64
	q      *matrix.Matrix // Or nil.
	rows   []rowTerm
	blocks []*block

	// duals are those of the last plan, but for those that cuts and constraints hold.
	duals duals
	// moved is set from a move until the next plan, for which the duals may be a proof.
	moved bool
	// straight is set while every call has shown what the model already knew. patient is
	// set once a plan that trusted that has failed.
	straight, patient bool
	// unproved is set once a search has shown that the cuts, as they are, prove too little.
	unproved      bool
	lastPredicted float64
	longest       float64 // The t that the convex constraints allow, or 0 if not known.
	share         float64 // What the duals prove, as a share of the target gap, or +Inf if not known.

	certificate                                  model.Certificate
	trial, candidate, curved, leastSlopes, saved []float64
}

// duals are the weights of a master problem.
type duals struct {
	slopes  []float64 // One for each row of the terms.
	tangent []float64 // The point at which the quadratic part is cut.
}

// Settings are the limits of a model.
type Settings struct {
	OracleError float64
	// Room is the most cuts of a block, or 0 for the default.
	Room int
	// Groups is the most blocks to keep a model of. More are dealt into so many sums.
	Groups int
	// MaxBytes is the memory that a master problem may take.
	MaxBytes float64
}

// New returns the model of the reader's function or, for a nil reader, of one oracle.
func New(set *feasible.Set, reader *answers.Reader, s Settings) *Model {
	n := set.N
	m := &Model{set: set, reader: reader, master: newMaster(set, s.MaxBytes), linear: make([]float64, n), curved: make([]float64, n)}
	m.doubts.oracleError, m.duals.tangent = s.OracleError, make([]float64, n)
	if reader == nil {
		m.blocks = []*block{newBlock([]member{{vars: sum.Span(n)}}, s.Room)}
		return m
	}
	m.duals.slopes = make([]float64, reader.Function.Rows())
	var members []member
	var i, j []int
	var v []float64
	terms := reader.Function.Terms()
	for k := range terms {
		switch t := &terms[k]; t.Kind {
		case sum.Linear:
			floats.AddScaled(m.linear, t.Weight, t.Vector)
		case sum.Quadratic:
			t.A.DoNonZero(func(row, column int, value float64) {
				i, j, v = append(i, row), append(j, column), append(v, t.Weight*value)
			})
		case sum.Rows, sum.L1:
			m.rows = append(m.rows, rowTerm{Term: t})
		case sum.Blocks:
			for b, vars := range t.Vars {
				members = append(members, member{t.First + b, vars})
			}
		case sum.Constant:
		}
	}
	if v != nil {
		m.q = matrix.FromEntries(n, n, i, j, v)
	}
	for k, groups := 0, min(s.Groups, len(members)); k < groups; k++ {
		m.blocks = append(m.blocks, newBlock(members[k*len(members)/groups:(k+1)*len(members)/groups], s.Room))
	}
	return m
}

// Cost is about what a master problem takes, as in interior.Layout.
type Cost struct{ Bytes, Work, Entries float64 }

// Cost lays out the master problem, with as many cuts as blocks usually come to have.
func (m *Model) Cost() Cost {
	groups, tops := m.rowGroups(), 0
	for _, b := range m.blocks {
		groups, tops = append(groups, b.typicalRows(m.set.N+tops)), tops+1
	}
	l := m.master.layOut(m.q, groups, tops)
	if l == nil {
		return Cost{}
	}
	return Cost{l.Bytes, l.Work, l.Entries}
}

// CheckConvex returns an error if the quadratic part is not convex.
func (m *Model) CheckConvex() error {
	if m.q == nil || interior.Convex(m.q, convexShare, m.master.maxBytes, m.set.Yield) {
		return nil
	}
	f := m.reader.Function
	k := slices.IndexFunc(f.Terms(), func(t sum.Term) bool {
		return t.Kind == sum.Quadratic && !interior.Convex(t.A.Compressed(), convexShare, m.master.maxBytes, m.set.Yield)
	})
	return fmt.Errorf("%w: %s has a matrix that is not positive semidefinite, must be convex", adapter.ErrSetting, f.Name(max(0, k)))
}

// Tuning implements model.Model.
func (m *Model) Tuning() model.Tuning {
	widest := 0
	for _, b := range m.blocks {
		widest = max(widest, min(len(b.vars), b.room))
	}
	return model.Tuning{Kind: "sparse", Rates: rates, SettleCalls: settleCalls + widest, StuckCalls: stuckCalls + 2*widest, ByValue: true}
}

// Restart implements model.Model.
func (m *Model) Restart(x cut.Point, call int, metric model.Metric) (speed float64) {
	m.patient = m.trial != nil && !m.patient // A second beginning tries the other way.
	m.doubts.forget()
	m.takeCuts(x, m.centre(), call)
	return m.begin(x, metric)
}

// centre returns the terms' answer at the iterate, or nil for one oracle.
func (m *Model) centre() *sum.Answer {
	if m.reader == nil {
		return nil
	}
	return m.reader.Centre
}

func (m *Model) latest() *sum.Answer {
	if m.reader == nil {
		return nil
	}
	return m.reader.Latest
}

// takeCuts leaves each term only its cut at x, and gives those all the weight.
func (m *Model) takeCuts(x cut.Point, a *sum.Answer, call int) {
	for k := range m.rows {
		m.rows[k].restart(a)
	}
	for _, b := range m.blocks {
		b.restart(x, a, call)
	}
	if a != nil {
		copy(m.duals.slopes, a.Slopes)
	}
	for k := range m.master.constraints.rows {
		m.master.constraints.rows[k].multiplier = 0
	}
	copy(m.duals.tangent, x.X)
	m.straight = m.exact()
}

// exact reports whether the model is the function itself.
func (m *Model) exact() bool { return m.reader != nil && m.reader.ReadyMade() }

// begin sets the metric, and returns the speed.
func (m *Model) begin(x cut.Point, metric model.Metric) (speed float64) {
	m.master.setMetric(m.metricFor(metric.Units))
	m.moved, m.unproved, m.lastPredicted, m.longest = false, false, 0, 0
	return math.Sqrt(floats.Dot(floats.DivTo(m.curved, x.Grad, m.master.metric), x.Grad))
}

// Resume implements model.Resumer. Cuts are of use only for the same terms.
func (m *Model) Resume(earlier model.Model, x cut.Point, call int, metric model.Metric) (speed float64, ok bool) {
	old := earlier.(*Model)
	if (old.reader == nil) != (m.reader == nil) || m.reader != nil && old.reader.Function != m.reader.Function || len(old.blocks) != len(m.blocks) {
		return 0, false
	}
	m.takeCuts(x, m.centre(), call)
	for k := range m.rows {
		m.rows[k].cuts, m.rows[k].counts = old.rows[k].cuts, old.rows[k].counts
	}
	m.blocks, m.doubts.inherited = old.blocks, true
	lesson := m.learn(x, m.centre(), call, true)
	return m.begin(x, metric), !lesson.Refuted
}

// Learn implements model.Model.
func (m *Model) Learn(x cut.Point, step model.Step) model.Lesson {
	m.moved, m.unproved, m.lastPredicted = step.Trial.F < x.F, false, step.Predicted
	lesson := m.learn(step.Trial, m.latest(), step.Call, m.moved)
	rise, _ := step.Trial.Rise(x.X)
	lesson.Error = x.F - step.Trial.F - rise
	return lesson
}

func (m *Model) learn(y cut.Point, a *sum.Answer, call int, moved bool) model.Lesson {
	lesson := model.Lesson{Terms: y.Magnitude(), Norm: vec.Norm(y.X)}
	news := false
	for k := range m.rows {
		news = m.rows[k].learn(a, m.centre(), &m.doubts) || news
	}
	for _, b := range m.blocks {
		added, merged := b.learn(y, a, call, moved, &m.doubts)
		news, lesson.Merged = news || added, lesson.Merged || merged
	}
	// A block that has shown no news has seldom shown all, as rows with one kink have.
	m.straight = !news && (m.reader == nil && len(m.blocks[0].cuts) == 1 || len(m.blocks) == 0)
	lesson.Clash, lesson.Noise, lesson.Refuted = m.doubts.conclude(y.F, lesson.Terms)
	return lesson
}
