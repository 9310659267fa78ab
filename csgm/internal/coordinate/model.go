// Package coordinate is the model of a sum that needs no factorisation: losses on the rows of
// one table, plus a part that is separate in each variable. It works in rounds. Each makes one
// pass over the table, which gives every slope, picks from those a working set, and minimises
// in that by sweeps over its coordinates and by conjugate gradients. Zeros are exact.
package coordinate

import (
	"math"
	"math/rand/v2"

	"github.com/nonsmooth/nonsmooth/csgm/internal/answers"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/termwise"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A round cuts the violation within its set to this share of the whole.
	roundGain = 0.1
	// A set may be the last if at most this share of its room is taken by coordinates that violate.
	settledShare = 0.3
	// A plan aims at this share of the target gap.
	targetShare = 0.3
	// A run has settled, and is stuck, after so many calls without a gain.
	settleCalls, stuckCalls = 8, 30
	// A plan may take so many passes over the table before it shows its progress.
	planPasses = 50
)

// form is the problem whose coordinates are minimised: the function itself, or its dual. It keeps
// the model's rowSlopes, and after a pass its gradient, up to date.
type form interface {
	// take is told of each answer.
	take(a *sum.Answer)
	// round reports whether it expects to have cut the violation by the factor, and whether it moved.
	round(factor float64) (last, gained bool)
	pass()
	// gap estimates what is left to prove, as parts in proportion to the violation and to its square.
	gap() (first, second float64)
	point(x []float64)
}

var _ model.Model = (*Model)(nil)

// Model implements model.Model.
type Model struct {
	*Shape
	a      *matrix.Matrix // The rows of the Table.
	set    *feasible.Set
	reader *answers.Reader
	memory *Memory
	terms  *termwise.Sum
	form   form

	// rowSlopes are those of the table, and gradient their sum in each variable.
	rowSlopes, gradient []float64
	// caution is the factor by which estimates of the gap have been too low, and needed that by
	// which the violation has to fall.
	caution, needed float64
	planWork        float64
	decrease        float64 // Since the plan began.
	expected        bool    // The last plan expected a proof.
	called          bool    // The gradient is that of the last call.
	certified       bool    // The certificate is a proof, which Certify has yet to hand over.
	scaled          bool    // Its certificate is better with the slopes scaled.

	descent                    descent
	weigher                    weigher
	columns                    []column
	margins, trial, dualSlopes []float64
	certificate                model.Certificate
}

// New returns the model of the reader's function, which has the shape.
func New(set *feasible.Set, reader *answers.Reader, shape *Shape, memory *Memory) *Model {
	a := memory.use(shape.Table)
	m := &Model{
		Shape: shape, a: a, set: set, reader: reader, memory: memory, terms: termwise.New(reader.Function, nil), caution: 1,
		rowSlopes: make([]float64, a.Rows), gradient: make([]float64, a.Cols), trial: make([]float64, a.Cols),
	}
	m.descent = descent{random: rand.New(rand.NewPCG(1, 1)), yield: set.Yield, faceRate: math.Inf(1)}
	m.Limit(math.Inf(1))
	return m
}

// Limit keeps a plan from taking much more than so much work.
func (m *Model) Limit(work float64) {
	m.planWork = min(work, max(model.ProgressWork, planPasses*m.a.PassWork()))
}

// Tuning implements model.Model. No trial depends on t.
func (*Model) Tuning() model.Tuning {
	return model.Tuning{Kind: "coordinate", SettleCalls: settleCalls, StuckCalls: stuckCalls, ByValue: true}
}

// Restart implements model.Model.
func (m *Model) Restart(x cut.Point, _ int, _ model.Metric) (speed float64) {
	switch {
	case m.form != nil:
	case m.Dual:
		m.margins, m.form = make([]float64, m.a.Rows), newDual(m)
	default:
		m.margins, m.form = make([]float64, m.a.Cols), newPrimal(m)
	}
	m.form.take(m.reader.Centre)
	m.called, m.certified = true, false
	return vec.Norm(x.Grad)
}

// Learn implements model.Model. The slopes of a trial may prove x, though rounding has left it no lower.
func (m *Model) Learn(_ cut.Point, step model.Step) model.Lesson {
	m.form.take(m.reader.Latest)
	m.called, m.certified = true, false
	return model.Lesson{Terms: step.Trial.Magnitude(), Norm: vec.Norm(step.Trial.X), Curved: true}
}

// Plan implements model.Model.
func (m *Model) Plan(x cut.Point, _ float64, judge model.Judge) model.Plan {
	first, second := m.form.gap()
	if target := judge.Target(0); m.expected || first+second <= target {
		share := m.judgeDuals(x, judge)
		if share <= 1 {
			return model.Plan{Trial: x.X}
		}
		if m.expected {
			m.caution = max(m.caution, min(share*target/(first+second), 1/cut.Epsilon))
		}
	}
	passWork := m.a.PassWork()
	d, moved := &m.descent, false
	m.called = false
	m.decrease, m.expected, d.spent, d.budget = 0, false, 0, m.planWork
	for gained := true; gained && !m.expected && d.spent < d.budget && m.set.Yield(); {
		// The gap is about what is left to gain.
		goal := targetShare * judge.Target(m.decrease+min(first+second, math.Abs(x.F-m.decrease)/2)) / m.caution
		m.needed = min(2*goal/(first+math.Sqrt(first*first+4*second*goal)), 0.5)
		m.expected, gained = m.form.round(m.needed)
		if moved = moved || gained; gained && !m.expected {
			m.form.pass()
			first, second = m.form.gap()
			m.expected, d.spent = (first+second)*m.caution <= judge.Target(m.decrease), d.spent+passWork
		}
	}
	m.form.point(m.trial)
	return model.Plan{Trial: m.trial, Predicted: max(0, m.decrease), Final: moved, Exhausted: !moved || !vec.InRange(m.trial), Work: d.spent}
}
