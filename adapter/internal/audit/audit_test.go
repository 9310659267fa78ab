package audit

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/internal/box"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// norm is ‖x‖₁, with the first entry of its subgradient multiplied by factor.
func norm(factor float64) *Sampler {
	return NewSampler(optimize.Problem{
		Func: func(x []float64) float64 { return floats.Norm(x, 1) },
		Grad: func(grad, x []float64) {
			for i, v := range x {
				grad[i] = math.Copysign(1, v)
			}
			grad[0] *= factor
		},
	}, box.Box{})
}

// ended is a run that has stopped at best.
type ended struct {
	oracle *Sampler
	best   cut.Point
}

func (e ended) Best() cut.Point { return e.best }
func (ended) Scale() float64    { return 1 }

func (e ended) Probe(base cut.Point, step []float64) (cut.Point, bool) {
	return e.oracle.Evaluate(floats.AddTo(make([]float64, len(step)), base.X, step))
}

func TestBothChecksTellAWrongSlopeFromARightOne(t *testing.T) {
	for _, factor := range []float64{1, -1, 0, 2} {
		oracle, wrong := norm(factor), factor != 1
		centre, usable := oracle.Evaluate([]float64{1, -2})
		require.True(t, usable)
		assert.Equal(t, wrong, oracle.Search(centre) != nil, "Search, factor %v", factor)

		doubtful, err := new(Audit).Close(ended{oracle, centre}, []float64{5, 5}, 10)
		assert.Equal(t, wrong, err != nil, "Close, factor %v", factor)
		assert.False(t, doubtful, "Close, factor %v", factor)
	}
}

func TestWatchAllowsForADeclaredError(t *testing.T) {
	x := cut.Point{X: []float64{0}, F: 0, Grad: []float64{0}}
	y := cut.Point{X: []float64{1}, F: 1.5, Grad: []float64{1}} // Its cut is 0.5 above f(x).
	for declared, suspect := range map[float64][]float64{0: y.X, 0.5: nil} {
		a := Audit{Declared: declared}
		a.Watch(1, x, y, 1)
		assert.Equal(t, suspect, a.suspect.X, "declared %v", declared)
	}
}

func TestAnEntryThatGradLeavesUnsetIsUnusable(t *testing.T) {
	oracle := norm(1)
	oracle.problem.Grad = func(grad, _ []float64) { grad[0] = 1 }
	_, usable := oracle.Evaluate([]float64{1, 0})
	assert.False(t, usable)
}
