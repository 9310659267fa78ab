package adapter_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

func TestCheckSubgradientReturnsAPairThatFails(t *testing.T) {
	for name, spoil := range map[string]func(grad []float64){
		"negated":            func(grad []float64) { floats.Scale(-1, grad) },
		"halved":             func(grad []float64) { floats.Scale(0.5, grad) },
		"an entry 1 % wrong": func(grad []float64) { grad[len(grad)-1] *= 1.01 },
	} {
		for _, p := range []problems.Problem{problems.Shor(), problems.RandomFit(100, 10, 1), problems.RandomSetCover(30, 200, 1), problems.Scalable(50)[2]} {
			oracle := func(grad, x []float64) float64 {
				defer spoil(grad)
				return p.Oracle(grad, x)
			}
			err := adapter.CheckSubgradient(adapter.Problem(oracle), p.Start, p.Lower, p.Upper)
			var v *adapter.InequalityError
			require.ErrorAs(t, err, &v, "%s, %s", p.Name, name)
			require.ErrorIs(t, err, adapter.ErrSubgradient)
			grad := make([]float64, len(p.Start))
			bound := oracle(grad, v.X) + floats.Dot(grad, floats.SubTo(slices.Clone(grad), v.Y, v.X))
			assert.Less(t, oracle(grad, v.Y), bound)
		}
	}
}

func TestCheckSubgradientSeesAFaultAtTheKinkAlone(t *testing.T) {
	p := adapter.Problem(func(grad, x []float64) float64 {
		if grad[0] = math.Copysign(1, x[0]); x[0] == 0 {
			grad[0] = 2
		}
		return math.Abs(x[0])
	})
	require.ErrorIs(t, adapter.CheckSubgradient(p, []float64{0}, nil, nil), adapter.ErrSubgradient)
}

func TestCheckSubgradientKeepsToTheBoxAndTheDomain(t *testing.T) {
	p := adapter.Problem(func(grad, x []float64) float64 {
		assert.True(t, -1 <= x[0] && x[0] <= 0.5)
		grad[0] = -1 / x[0]
		return -math.Log(x[0])
	})
	require.NoError(t, adapter.CheckSubgradient(p, []float64{3}, []float64{-1}, []float64{0.5}))
}

func TestCheckSubgradientAllowsForCancellation(t *testing.T) {
	p := adapter.Problem(func(grad, x []float64) float64 {
		grad[0] = 2*x[0] - 2
		return x[0]*x[0] - 2*x[0] + 1
	})
	require.NoError(t, adapter.CheckSubgradient(p, []float64{1}, nil, nil))
}

func TestCheckSubgradientRefuses(t *testing.T) {
	lazy := optimize.Problem{Func: func(x []float64) float64 { return x[0] }, Grad: func(grad, _ []float64) { grad[0] = 1 }}
	require.ErrorContains(t, adapter.CheckSubgradient(lazy, []float64{1, 1}, nil, nil), "set every entry")
	require.ErrorIs(t, adapter.CheckSubgradient(optimize.Problem{}, []float64{1}, nil, nil), adapter.ErrSetting)
	require.ErrorIs(t, adapter.CheckSubgradient(lazy, []float64{1}, []float64{0, 0}, nil), adapter.ErrSetting)
}
