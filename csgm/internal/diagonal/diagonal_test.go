package diagonal

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

func TestTheDiagonalShrinksWhereTheSlopeTurns(t *testing.T) {
	valley := func(x ...float64) cut.Point {
		g := []float64{math.Copysign(1, x[0]), math.Copysign(100, x[1])}
		return cut.Point{X: x, F: floats.Dot(g, x), Grad: g}
	}
	m, x := New(feasible.New(2, nil), 0, 0, false), valley(1000, 0.01)
	m.Restart(x, 1, model.Metric{})
	for call := 2; call < 40; call++ {
		m.Plan(x, 1, nil)
		y := valley(x.X[0]-1, -x.X[1])
		m.Learn(x, model.Step{Trial: y, Call: call, Planned: true, T: 1, Predicted: 1})
		x = y
	}
	fresh := New(feasible.New(2, nil), 0, 0, false)
	fresh.Restart(x, 1, model.Metric{Shape: m.Shape()})
	trial := fresh.Plan(x, 1e-3, nil).Trial
	assert.Less(t, math.Abs((trial[1]-x.X[1])/(trial[0]-x.X[0])), 50.0, "it is 100 with no metric")
}

// The least of g·d + ½‖d‖² for g = (1, 2) is at −g, but a bound stops the second variable.
func TestAStepIsClippedToTheBox(t *testing.T) {
	set, x := feasible.New(2, nil), cut.Point{X: []float64{0, 0}, Grad: []float64{1, 2}}
	set.Complete(feasible.Box{Lower: []float64{-9, -0.5}, Upper: []float64{9, 9}}, x.X, func() bool { return true })
	m := New(set, 0, 0, false)
	m.Restart(x, 1, model.Metric{})
	plan := m.Plan(x, 1, nil)
	assert.Equal(t, []float64{-1, -0.5}, plan.Trial)
	assert.InDelta(t, 2, plan.Predicted, 1e-12)
}

func TestOnlyAFewRowsAreTaken(t *testing.T) {
	row := feasible.Item{Values: []float64{1, 1}, Upper: 1}
	assert.True(t, Takes(feasible.New(2, slices.Repeat([]feasible.Item{row}, FewRows))))
	assert.False(t, Takes(feasible.New(2, slices.Repeat([]feasible.Item{row}, FewRows+1))))
}
