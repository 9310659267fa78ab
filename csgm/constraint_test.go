package csgm_test

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func linear(cost []float64) adapter.Oracle {
	return func(grad, x []float64) float64 {
		copy(grad, cost)
		return floats.Dot(cost, x)
	}
}

func distanceTo(to []float64) adapter.Oracle {
	return func(grad, x []float64) float64 { return floats.Dot(grad, floats.SubTo(grad, x, to)) / 2 }
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// requireWithin asserts lower ≤ row·x ≤ upper, to 1e-9 of the terms.
func requireWithin(t *testing.T, row, x []float64, lower, upper float64) {
	t.Helper()
	at, terms := 0.0, 1e-3
	for i, v := range row {
		at, terms = at+v*x[i], terms+math.Abs(v*x[i])
	}
	if !(lower-1e-9*terms <= at && at <= upper+1e-9*terms) {
		require.Failf(t, "the objective saw a point outside", "%v is not in [%v, %v]", at, lower, upper)
	}
}

func requireConverged(t *testing.T, p problems.Problem, m *csgm.Method) *optimize.Result {
	t.Helper()
	result, err := solve(p, m)
	require.NoError(t, err, p.Name)
	require.False(t, result.Status.Early(), "%s: %v", p.Name, result.Status)
	require.InDelta(t, 0, p.Gap(result.F), 1e-6, p.Name)
	return result
}

// The programs are min c·x over Ax = b and x ≥ 0. Some have degenerate vertices.
func TestLinearProgramsAgreeWithSimplex(t *testing.T) {
	seeds := 150
	if testing.Short() {
		seeds = 20
	}
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		compared := 0
		for seed := range seeds {
			d := seeded(seed)
			n := 2 + d.IntN(12)
			rows, inside, cost := d.table(1+d.IntN(n-1), n), make([]float64, n), make([]float64, n)
			rows[0] = ones(n)
			for i := range inside {
				inside[i], cost[i] = float64(min(1, i%3+seed%2))*d.ExpFloat64(), d.NormFloat64()
			}
			a, b := mat.NewDense(len(rows), n, slices.Concat(rows...)), make([]float64, len(rows))
			for k, row := range rows {
				b[k] = floats.Dot(row, inside)
			}
			want, _, err := lp.Simplex(cost, a, b, 1e-11, nil)
			if err != nil {
				continue
			}
			compared++
			m.Constraints = []csgm.Constraint{csgm.Linear(a, b, b)}
			requireConverged(t, problems.Problem{Name: strconv.Itoa(seed), Start: d.vector(n), Lower: make([]float64, n), Optimum: want, Oracle: func(grad, x []float64) float64 {
				require.GreaterOrEqual(t, floats.Min(x), 0.0)
				for k, row := range rows {
					requireWithin(t, row, x, b[k], b[k])
				}
				return linear(cost)(grad, x)
			}}, m)
		}
		assert.Greater(t, compared, seeds*3/4)
	})
}

func TestMultipliersAreThePlantedPrices(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		for seed := range 20 {
			p := seeded(seed).program(8, []int{8, 4}[seed%2], seed%2 == 1)
			want := slices.Clone(p.prices)
			m.Constraints = nil
			for k, row := range p.rows {
				if m.Constraints = append(m.Constraints, csgm.AtMost(row, p.limits[k])); k%2 == 1 {
					m.Constraints[k], want[k] = csgm.AtLeast(floats.ScaleTo(make([]float64, 8), -1e3, row), -1e3*p.limits[k]), -want[k]/1e3
				}
			}
			requireConverged(t, problems.Problem{Oracle: p.objective, Start: make([]float64, 8), Optimum: p.optimum}, m)
			assert.InDeltaSlice(t, want, m.Proof().Multipliers, 2e-3, seed)
			assert.LessOrEqual(t, m.Proof().F-m.Proof().Gap, p.optimum+1e-12, seed)
		}
	})
}

func TestBalls(t *testing.T) {
	const n = 50
	for seed := range 4 {
		to := seeded(seed).vector(n)
		// The nearest point of an ℓ₁ ball takes the same amount off every entry.
		price, radius, optimum := 0.6*float64(1+seed%3), 0.0, 0.0
		for _, v := range to {
			radius, optimum = radius+max(0, math.Abs(v)-price), optimum+math.Pow(min(math.Abs(v), price), 2)/2
		}
		length := floats.Norm(to, 2)
		for _, c := range []struct {
			constraint, objective adapter.Oracle
			optimum, price        float64
		}{
			{func(grad, x []float64) float64 { return absolute(0, ones(n)...)(grad, x) - radius }, distanceTo(to), optimum, price},
			{func(grad, x []float64) float64 { return distanceTo(make([]float64, n))(grad, x) - 0.5 }, linear(to), -length, length},
		} {
			calls, scratch := 0, make([]float64, n)
			m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Convex(func(grad, x []float64) float64 { calls++; return c.constraint(grad, x) })}}
			requireConverged(t, problems.Problem{Start: ones(n), Optimum: c.optimum, Oracle: func(grad, x []float64) float64 {
				require.LessOrEqual(t, c.constraint(scratch, x), 1e-9)
				return c.objective(grad, x)
			}}, m)
			assert.InEpsilon(t, c.price, m.Proof().Multipliers[0], 1e-3)
			assert.Less(t, calls, 4000)
		}
	}
}

// The least of x₀ + 4x₁ with x₀x₁ ≥ 1 and x₀ + x₁ = 3 + x₂ is at (2, ½, −½).
func TestAMixWithAConstraintThatHasADomain(t *testing.T) {
	product := csgm.Convex(func(grad, x []float64) float64 {
		grad[0], grad[1], grad[2] = -1/x[0], -1/x[1], 0
		return -math.Log(x[0]) - math.Log(x[1])
	})
	m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Equal([]float64{1, 1, -1}, 3), product}}
	requireConverged(t, problems.Problem{Oracle: linear([]float64{1, 4, 0}), Start: []float64{5, 5, 7}, Upper: []float64{9, 9, 9}, Optimum: 4}, m)
	_, err := solve(problems.Problem{Oracle: linear(ones(3)), Start: []float64{-1, 4, 0}}, m)
	require.ErrorIs(t, err, adapter.ErrOracle)
	require.ErrorContains(t, err, "Constraints[1]")
}

func TestRedundantRows(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		m.Constraints = []csgm.Constraint{
			csgm.Equal([]float64{0.1, 0.1, 0}, 0.1), csgm.Equal([]float64{0.3, 0.3, 0}, 0.3), csgm.Equal([]float64{0, 0.7, 0.7}, 0.7),
			csgm.Equal([]float64{1, 0, -1}, 0), csgm.AtMost(make([]float64, 3), 0), csgm.AtLeast([]float64{1, 2, 1}, 2),
		}
		for _, start := range [][]float64{{0, 0, 0}, {1e9, -3, 7}, {1, 0, 1}} {
			requireConverged(t, problems.Problem{Oracle: absolute(2, 1, 1, 1), Start: start, Optimum: 3}, m)
		}
	})
}

func TestABlockedSlopeIsAProof(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		m.Constraints = []csgm.Constraint{csgm.Equal([]float64{1, 2}, 3)}
		result := requireConverged(t, problems.Problem{Oracle: linear([]float64{2, 4}), Start: []float64{0, 0}, Optimum: 6}, m)
		assert.Less(t, result.FuncEvaluations, 10)
		assert.InDeltaSlice(t, []float64{-2}, m.Proof().Multipliers, 1e-9)
		requireConverged(t, problems.Problem{Oracle: linear([]float64{0, 0}), Start: []float64{0, 0}}, m)
		assert.Equal(t, csgm.Proof{Radius: m.Proof().Radius, Calls: []int{1}, Weights: []float64{1}, Multipliers: []float64{0}}, m.Proof())
	})
}

func TestAnEmptySetNamesItsConflict(t *testing.T) {
	idle := csgm.AtMost([]float64{1, 0, 0}, 50)
	ball := csgm.Convex(func(grad, x []float64) float64 { return distanceTo(make([]float64, 3))(grad, x) - 1 })
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		cases := map[string][]csgm.Constraint{
			`: Constraints\[0\], Constraints\[2\]$`:          {csgm.AtMost(ones(3), 1), idle, csgm.AtLeast(ones(3), 1.0001)},
			`Constraints\[1\] row 0, Constraints\[1\] row 1`: {idle, csgm.Linear(mat.NewDense(2, 3, []float64{1, 1, 0, -2, -2, 0}), []float64{1, 1}, nil)},
			`Constraints\[0\], Lower\[0\]`:                   {csgm.Equal(ones(3), -31)},
			`Constraints\[1\] holds nowhere`:                 {idle, csgm.AtLeast(make([]float64, 3), 1)},
		}
		if m.Metric == csgm.Dense {
			cases[`Constraints\[0\], Constraints\[1\]$`] = []csgm.Constraint{ball, csgm.AtLeast(ones(3), 3)}
		}
		for want, constraints := range cases {
			m.Constraints = constraints
			result, err := solve(problems.Problem{Oracle: linear(ones(3)), Start: []float64{1, 2, 3}, Lower: []float64{-10, -10, -10}}, m)
			require.ErrorIs(t, err, csgm.ErrInfeasible, want)
			assert.Regexp(t, want, err.Error())
			assert.Zero(t, result.FuncEvaluations)
		}
	})
}

func TestUnboundedWithinConstraints(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		m.Constraints = []csgm.Constraint{csgm.Equal([]float64{1, -3, 0}, 1), csgm.AtMost([]float64{0, 0, 1}, 2)}
		_, err := solve(problems.Problem{Start: make([]float64, 3), Oracle: func(grad, x []float64) float64 {
			requireWithin(t, []float64{1, -3, 0}, x, 1, 1)
			requireWithin(t, []float64{0, 0, 1}, x, math.Inf(-1), 2)
			return linear([]float64{-1, 0.5, -1})(grad, x)
		}}, m)
		require.ErrorIs(t, err, adapter.ErrUnbounded)
	})
}

func TestBadConstraintsAreNamed(t *testing.T) {
	good, square := csgm.AtMost(ones(2), 9), mat.NewDense(2, 2, nil)
	for want, c := range map[string]csgm.Constraint{
		"is the zero value":               {},
		"has length 3":                    csgm.Equal(ones(3), 1),
		"has the coefficient NaN":         csgm.AtMost([]float64{1, math.NaN()}, 1),
		"has the limits NaN":              csgm.AtLeast(ones(2), math.NaN()),
		"has a nil function":              csgm.Convex(nil),
		"has a nil matrix":                csgm.Linear(nil, nil, nil),
		"has 3 columns":                   csgm.Linear(mat.NewDense(1, 3, nil), nil, nil),
		"has 1 upper limits":              csgm.Linear(square, nil, ones(1)),
		"row 1 has the lower limit 2, mu": csgm.Linear(square, []float64{0, 2}, ones(2)),
	} {
		_, err := solve(problems.Problem{Oracle: linear(ones(2)), Start: ones(2)}, &csgm.Method{Constraints: []csgm.Constraint{good, c}})
		require.ErrorIs(t, err, adapter.ErrSetting, want)
		require.ErrorContains(t, err, "Constraints[1] "+want)
	}
}

func TestDiagonalHandsOverWhatItCannotTake(t *testing.T) {
	for _, constraints := range [][]csgm.Constraint{{csgm.Convex(linear(ones(2)))}, slices.Repeat([]csgm.Constraint{csgm.AtMost(ones(2), 0)}, 33)} {
		requireConverged(t, problems.Problem{Oracle: absolute(1, 1, 2), Start: ones(2), Optimum: 2}, &csgm.Method{Metric: csgm.Diagonal, Constraints: constraints})
	}
}

// onlySparse is a matrix that can be read in no other way.
type onlySparse struct{ *mat.BandDense }

func (onlySparse) At(int, int) float64 { panic(errors.ErrUnsupported) }

// The nearest point whose entries do not fall pools the two that are out of order.
func TestSparseRowsStaySparse(t *testing.T) {
	steps := onlySparse{mat.NewBandDense(3, 4, 0, 1, []float64{-1, 1, -1, 1, -1, 1})}
	transposed := onlySparse{mat.NewBandDense(4, 3, 1, 0, []float64{0, -1, 1, -1, 1, -1, 1, 0})}
	for _, a := range []mat.Matrix{steps, mat.Transpose{Matrix: transposed}, mat.DenseCopyOf(transposed.BandDense).T()} {
		m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Linear(a, make([]float64, 3), nil)}}
		requireConverged(t, problems.Problem{Oracle: distanceTo([]float64{0, 3, 1, 5}), Start: []float64{4, 3, 2, 1}, Optimum: 1}, m)
		assert.InDeltaSlice(t, []float64{0, -1, 0}, m.Proof().Multipliers, 1e-3)
	}
}

func TestASimplexInManyVariables(t *testing.T) {
	const n, price = 50_000, 3
	to, total, optimum := seeded(1).vector(n), 0.0, 0.0
	for _, v := range to {
		total, optimum = total+max(0, v-price), optimum+math.Pow(min(v, price), 2)/2
	}
	row := ones(n)
	m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Equal(row, total)}}
	requireConverged(t, problems.Problem{Start: seeded(2).vector(n), Lower: make([]float64, n), Optimum: optimum, Oracle: func(grad, x []float64) float64 {
		requireWithin(t, row, x, total, total)
		return distanceTo(to)(grad, x)
	}}, m)
	assert.InDelta(t, price, m.Proof().Multipliers[0], 0.05)
}
