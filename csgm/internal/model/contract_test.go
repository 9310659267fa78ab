package model_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/dense"
	"github.com/nonsmooth/nonsmooth/csgm/internal/diagonal"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/sparse"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/memory"
)

// These are the tests that every Model passes.

var models = map[string]func(*feasible.Set) model.Model{
	"dense":    func(s *feasible.Set) model.Model { return dense.New(s, 0, 0) },
	"diagonal": func(s *feasible.Set) model.Model { return diagonal.New(s, 0, 0, false) },
	"sparse": func(s *feasible.Set) model.Model {
		return sparse.New(s, nil, sparse.Settings{Budget: kkt.Budget{Memory: &memory.Budget{Share: 1, Most: 1e9}}})
	},
}

// strict is a judge that accepts no proof, so that every plan is a step.
type strict struct{}

func (strict) Target(float64) float64                      { return 1e-12 }
func (strict) Share(*model.Certificate, cut.Point) float64 { return 2 }

// at evaluates |x₀| + 2|x₁ − 1|.
func at(x ...float64) cut.Point {
	g := []float64{math.Copysign(1, x[0]), math.Copysign(2, x[1]-1)}
	return cut.Point{X: slices.Clone(x), F: g[0]*x[0] + g[1]*(x[1]-1), Grad: g}
}

func eachModel(t *testing.T, box feasible.Box, items []feasible.Item, test func(t *testing.T, m model.Model, set *feasible.Set)) {
	t.Helper()
	for name, newModel := range models {
		t.Run(name, func(t *testing.T) {
			set := feasible.New(2, slices.Clone(items))
			set.Complete(box, []float64{3, 3}, func() bool { return true })
			test(t, newModel(set), set)
		})
	}
}

// With one cut of slope g, the trial is x − tg and predicts t‖g‖².
func TestTheFirstStepIsAlongTheSlope(t *testing.T) {
	eachModel(t, feasible.Box{}, nil, func(t *testing.T, m model.Model, _ *feasible.Set) {
		x := at(3, 3)
		assert.InDelta(t, math.Sqrt(5), m.Restart(x, 1, model.Metric{}), 1e-12)
		plan := m.Plan(x, 0.5, strict{})
		assert.InDeltaSlice(t, []float64{2.5, 2}, plan.Trial, 1e-6)
		assert.InDelta(t, 2.5, plan.Predicted, 1e-5)

		// The cut at (−1, 3) is −x₀ + 2(x₁ − 1), which is 6 below f at x.
		lesson := m.Learn(x, model.Step{Trial: at(-1, 3), Call: 2})
		assert.InDelta(t, 6, lesson.Error, 1e-12)
		assert.Zero(t, lesson.Clash)
	})
}

// Over x₀ ≥ 1 and x₀ + x₁ ≥ 2.5 the minimum is 1.5, at (1.5, 1).
func TestTrialsAreFeasibleAndCertificatesTrue(t *testing.T) {
	box := feasible.Box{Lower: []float64{1, -9}, Upper: []float64{9, 9}}
	row := feasible.Item{Values: []float64{1, 1}, Lower: 2.5, Upper: math.Inf(1), Row: -1}
	eachModel(t, box, []feasible.Item{row}, func(t *testing.T, m model.Model, set *feasible.Set) {
		x, c := at(3, 3), &model.Certificate{}
		m.Restart(x, 1, model.Metric{})
		for call := 2; call < 12 && x.F > 1.5+1e-6; call++ {
			plan := m.Plan(x, 10, strict{})
			require.True(t, set.Holds(plan.Trial), plan.Trial)
			m.Certify(c, x)
			require.LessOrEqual(t, x.F-c.Gap(set.Ball(x.X, 5), cut.Worst), 1.5+1e-12)
			assert.InDelta(t, 1, floats.Sum(m.Explain(c).Weights), 1e-12)

			y := at(plan.Trial...)
			m.Learn(x, model.Step{Trial: y, Call: call, Planned: true, T: 10, Predicted: plan.Predicted})
			if y.F < x.F {
				x = y
			}
		}
		assert.InDelta(t, 1.5, x.F, 1e-4)
	})
}

func TestOnlyCutsOfTheSameFunctionAreResumed(t *testing.T) {
	for name, newModel := range models {
		for shift, want := range map[float64]bool{0: true, -10: false} {
			set := feasible.New(2, nil)
			earlier, x := newModel(set), at(2, 2)
			earlier.Restart(at(3, 3), 1, model.Metric{})
			x.F += shift
			_, ok := newModel(set).(model.Resumer).Resume(earlier, x, 2, model.Metric{})
			assert.Equal(t, want, ok, name)
		}
	}
}
