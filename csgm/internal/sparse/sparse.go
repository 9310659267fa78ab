// Package sparse is the model that keeps cuts for each term of a sum, in a fixed diagonal
// metric. One call then teaches it as much as there are terms, and ready-made terms need
// no teaching at all. Its master problem is large and sparse, and goes to package
// interior, which takes thousands of constraints at no extra cost.
//
// A function that comes as one oracle is a sum of one block.
package sparse

import (
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/answers"
	"github.com/nonsmooth/nonsmooth/csgm/internal/cuts"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/program"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A run has settled, and is stuck, after so many calls without a gain, and as many
	// again for each variable of the widest block.
	settleCalls, stuckCalls = 4, 15
	// Custom losses are smooth if this share of their rows shows yet another slope in one call.
	smoothShare = 0.5
)

// rates are bold, for the model is nearly the function.
var rates = model.Rates{
	GoodShare: 0.5, Descent: 1, Good: 5, Streak: 5, Whole: 25,
	Null: 0.6, CalmSteps: 1, MaxCalm: 1, Far: 1,
}

var _ interface {
	model.Model
	model.Resumer
} = (*Model)(nil)

// Model implements model.Model.
type Model struct {
	set            *feasible.Set
	reader         *answers.Reader // Nil for one oracle.
	program        *program.Program
	contradictions cuts.Contradictions

	working working
	paused  *solution // Or nil.

	// called is set from a call until the next plan, and moved too if the call was lower.
	called, moved bool
	// complete is set while every call has shown what the model already knew, so that a plan
	// may go straight to its minimum. distrusted is set once such a plan has failed.
	complete, distrusted bool
	// unproved is set once a search has shown that the cuts, as they are, prove too little.
	unproved bool
	// onFace is set if the last trial had its variables on their kinks, or could not be put there.
	// finalTried is set once a call has been spent on that alone.
	onFace, finalTried bool
	// unbounded is set once a plan has found a ray along which f falls for ever.
	unbounded     bool
	lastPredicted float64
	longest       float64 // The t that the convex constraints allow, or 0 if not known.
	share         float64 // What the duals prove, as a share of the target gap, or +Inf if not known.
	work          float64 // Of the last plan.

	certificate      model.Certificate
	trial, candidate []float64
}

// Settings are the limits of a model.
type Settings struct {
	OracleError float64
	// Room is the most cuts of a block, or 0 for the default.
	Room int
	// Groups is the most blocks to keep a model of. More are dealt into so many sums.
	Groups int
	Budget kkt.Budget
}

// New returns the model of the reader's function or, for a nil reader, of one oracle.
func New(set *feasible.Set, reader *answers.Reader, s Settings) *Model {
	m := &Model{set: set, reader: reader, contradictions: cuts.Contradictions{OracleError: s.OracleError}}
	members := []cuts.Member{{Vars: sum.Span(set.N)}}
	var f *sum.Function
	if reader != nil {
		f, members = reader.Function, nil
		for _, t := range f.Terms() {
			for b, vars := range t.Vars {
				members = append(members, cuts.Member{Number: t.First + b, Vars: vars})
			}
		}
	}
	m.program = program.New(set, f, s.Budget)
	for k, groups := 0, min(max(1, s.Groups), len(members)); k < groups; k++ {
		m.program.Blocks = append(m.program.Blocks, cuts.NewBlock(members[k*len(members)/groups:(k+1)*len(members)/groups], s.Room))
	}
	return m
}

// Cost lays out the master problem, with as many cuts as blocks usually come to have. From
// then on only memory limits it.
func (m *Model) Cost() *kkt.Layout {
	layout := m.program.Foresee()
	m.program.Budget.Work = 0
	return layout
}

// Rebased reports whether columns of the terms all but depend on each other.
func (m *Model) Rebased() bool { return m.program.Rebased() }

// Tuning implements model.Model.
func (m *Model) Tuning() model.Tuning {
	widest := 0
	for _, b := range m.program.Blocks {
		widest = max(widest, b.Width())
	}
	return model.Tuning{Kind: "sparse", Rates: rates, SettleCalls: settleCalls + widest, StuckCalls: stuckCalls + 2*widest, ByValue: true}
}

// Restart implements model.Model.
func (m *Model) Restart(x cut.Point, call int, metric model.Metric) (speed float64) {
	m.distrusted = m.trial != nil && !m.distrusted && (m.reader == nil || !m.reader.Restored) // A second beginning tries the other way.
	m.contradictions.Forget()
	m.takeCuts(x, call)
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
func (m *Model) takeCuts(x cut.Point, call int) {
	if m.reader != nil {
		m.program.Objective.Restart(m.centre())
	}
	for _, b := range m.program.Blocks {
		b.Restart(x, m.centre(), call)
	}
	m.program.ClearMultipliers()
	m.complete = m.exact()
}

// exact reports whether the model is the function itself.
func (m *Model) exact() bool { return m.reader != nil && m.reader.ReadyMade() }

// begin sets the metric, and returns the speed.
func (m *Model) begin(x cut.Point, metric model.Metric) (speed float64) {
	if slices.Equal(metric.Units, m.set.Units) { // The loop has found no others.
		metric.Units = nil
	}
	m.program.SetMetric(metric.Units)
	m.beginWorking(x)
	m.moved, m.unproved, m.onFace, m.lastPredicted, m.longest, m.paused = false, false, false, 0, 0, nil
	if m.trial == nil {
		m.trial, m.candidate = make([]float64, m.set.N), make([]float64, m.set.N)
	}
	return m.program.Steepness(x.Grad)
}

// Resume implements model.Resumer. Cuts are of use only for the same terms.
func (m *Model) Resume(earlier model.Model, x cut.Point, call int, metric model.Metric) (speed float64, ok bool) {
	old := earlier.(*Model)
	if (old.reader == nil) != (m.reader == nil) || m.reader != nil && old.reader.Function != m.reader.Function || len(old.program.Blocks) != len(m.program.Blocks) {
		return 0, false
	}
	m.takeCuts(x, call)
	m.program.Objective.Learned, m.program.Blocks, m.contradictions.Inherited = old.program.Objective.Learned, old.program.Blocks, true
	lesson := m.learn(x, m.centre(), call, true)
	return m.begin(x, metric), !lesson.Refuted
}

// Learn implements model.Model.
func (m *Model) Learn(x cut.Point, step model.Step) model.Lesson {
	m.called, m.moved, m.unproved, m.lastPredicted = m.exact(), step.Trial.F < x.F, false, step.Predicted
	lesson := m.learn(step.Trial, m.latest(), step.Call, m.moved)
	rise, _ := step.Trial.Rise(x.X)
	lesson.Error = x.F - step.Trial.F - rise
	lesson.Unbounded = m.unbounded
	return lesson
}

func (m *Model) learn(y cut.Point, a *sum.Answer, call int, moved bool) model.Lesson {
	lesson := model.Lesson{Terms: y.Magnitude(), Norm: vec.Norm(y.X)}
	news, curved, rows, blocks := 0, 0, 0, m.program.Blocks
	for _, r := range m.program.Objective.Learned {
		ownNews, ownCurved := r.Learn(a, m.centre(), &m.contradictions)
		news, curved, rows = news+ownNews, curved+ownCurved, rows+r.A.Rows
	}
	lesson.Curved = float64(curved) > smoothShare*float64(rows)
	for _, b := range blocks {
		added, merged := b.Learn(y, a, call, moved, &m.contradictions)
		lesson.Curved, lesson.Merged = lesson.Curved || added, lesson.Merged || merged
	}
	// A block that has shown no news has seldom shown all, as rows with one kink have.
	m.complete = news == 0 && !lesson.Curved && (m.reader == nil && blocks[0].Cuts() == 1 || len(blocks) == 0)
	lesson.Clash, lesson.Noise, lesson.Refuted = m.contradictions.Conclude(y.F, lesson.Terms)
	return lesson
}
