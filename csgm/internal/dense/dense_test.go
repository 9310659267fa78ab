package dense

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

type strict struct{}

func (strict) Target(float64) float64                      { return 1e-12 }
func (strict) Share(*model.Certificate, cut.Point) float64 { return 2 }

// valley evaluates |x₀| + 100|x₁|.
func valley(x ...float64) cut.Point {
	g := []float64{math.Copysign(1, x[0]), math.Copysign(100, x[1])}
	return cut.Point{X: slices.Clone(x), F: floats.Dot(g, x), Grad: g}
}

// After steps back and forth across a valley, a model that begins with that shape steps more along it.
func TestTheMetricShrinksWhereTheSlopeTurns(t *testing.T) {
	set, x := feasible.New(2, nil), valley(1000, 0.01)
	m := New(set, 0, 0)
	m.Restart(x, 1, model.Metric{})
	for call := 2; call < 12; call++ {
		m.Plan(x, 1e-9, strict{})
		y := valley(x.X[0]-1, -x.X[1])
		m.Learn(x, model.Step{Trial: y, Call: call, Planned: true, T: 1e-9, Predicted: 10})
		x = y
	}
	slant := func(shape []float64) float64 {
		fresh := New(set, 0, 0)
		fresh.Restart(x, 1, model.Metric{Shape: shape})
		trial := fresh.Plan(x, 1e-3, strict{}).Trial
		return math.Abs((trial[1] - x.X[1]) / (trial[0] - x.X[0]))
	}
	assert.InDelta(t, 100, slant(nil), 1e-6)
	assert.Less(t, slant(m.Shape()), 50.0)
}

// Over x₀ + x₁ ≤ 1 and x₁ ≥ 0, the nearest point to (3, 1) is (1, 0). With x₀ ≥ 2 there is none.
func TestTheProjectorFindsTheNearestPointOrAConflict(t *testing.T) {
	inf := math.Inf(1)
	for lower, want := range map[float64]error{-inf: nil, 2: feasible.ErrInfeasible} {
		set := feasible.New(2, []feasible.Item{{Values: []float64{1, 1}, Lower: -inf, Upper: 1, Row: -1}})
		x := []float64{3, 1}
		set.Complete(feasible.Box{Lower: []float64{lower, 0}, Upper: []float64{inf, inf}}, x, func() bool { return true })
		set.Projectors = []feasible.NewProjector{NewProjector}
		_, err := set.Project(x)
		if require.ErrorIs(t, err, want); err == nil {
			assert.InDeltaSlice(t, []float64{1, 0}, x, 1e-12)
		}
	}
}
