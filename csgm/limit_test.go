package csgm_test

import (
	"context"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// termKinds is how many there are of curvedTerm.
const termKinds = 12

// curvedTerm returns a term of a kind, in variables that have the given units.
func (d dice) curvedTerm(kind int, units []float64) terms.Term {
	n := len(units)
	m := 6 * n
	a, y := d.matrix(m, n), d.vector(m)
	if kind >= 10 { // Their domain is then about the positive orthant.
		a.Apply(func(i, j int, v float64) float64 { return math.Abs(v) * float64(min(1, (i+j)%3)) }, a)
	}
	a.Apply(func(_, j int, v float64) float64 { return v * units[j] }, a)
	var q mat.Dense
	q.Mul(a.T(), a)
	return []terms.Term{
		terms.Rows(a, terms.Squared(y)), terms.Quadratic(&q), terms.Rows(a, terms.Excess(y).Weighted(apply(y, math.Abs))),
		terms.Rows(a, terms.Logistic(labels(y))), terms.Rows(a, terms.SquaredHinge(labels(y))),
		terms.Rows(a, terms.Poisson(apply(y, math.Abs))), terms.Rows(a, terms.Gamma(apply(y, math.Exp))),
		terms.Norm(a, y, []int{2, 3, m}[d.IntN(3)]), terms.Max(a, y, []int{2, 3, m}[d.IntN(3)]), terms.LogSumExp(a, y, []int{2, 3, m}[d.IntN(3)]),
		terms.Rows(a, terms.NegativeLog()), terms.Rows(a, terms.Entropy(apply(y, math.Exp))),
	}[kind]
}

func (d dice) units(n int, digits float64) []float64 {
	units := make([]float64, n)
	for i := range units {
		units[i] = math.Pow(10, digits*(2*d.Float64()-1))
	}
	return units
}

// pull returns a strictly convex term whose minimum is far from that of a curvedTerm.
func (d dice) pull(units []float64) terms.Term {
	return terms.Rows(mat.NewDiagDense(len(units), units), terms.Squared(apply(d.vector(len(units)), func(v float64) float64 { return 2 + v }))).Times(5)
}

// If x minimises f + g, it minimises f where g ≤ g(x), and the multiplier is 1.
func TestAPenaltyAsALimit(t *testing.T) {
	for seed := range seeds(480) {
		d := seeded(seed)
		n := 2 + d.IntN(8)
		units, scale := d.units(n, []float64{0, 2, 6}[d.IntN(3)]), math.Pow(10, float64(d.IntN(9)-4))
		pull, other, penalty := d.pull(units), d.curvedTerm(d.IntN(termKinds), units).Times(0.1), d.curvedTerm(seed%termKinds, units)
		m := &csgm.Method{}
		both, err := solveTerms(terms.Sum(n, pull, other, penalty), make([]float64, n), m)
		require.NoError(t, err, seed)
		assert.False(t, both.Status.Early(), "seed %d: %v", seed, both.Status)
		assert.LessOrEqual(t, both.FuncEvaluations, 5, seed)

		f, g := terms.Sum(n, pull, other), terms.Sum(n, penalty.Times(scale))
		upper := g.Problem().Func(both.X)
		m.Constraints = []csgm.Constraint{csgm.Limit(g, upper)}
		m.Observe = func(s adapter.Step) {
			assert.LessOrEqual(t, g.Problem().Func(s.X), upper+1e-9*max(1, math.Abs(upper)), seed)
		}
		result, err := solveTerms(f, make([]float64, n), m)
		require.NoError(t, err, seed)
		assert.False(t, result.Status.Early(), "seed %d: %v", seed, result.Status)
		assert.InDelta(t, both.F-upper/scale, result.F, 1e-6*max(1, math.Abs(both.F)), seed)
		assert.LessOrEqual(t, result.FuncEvaluations, 5, seed)
		if kind := seed % termKinds; kind != 2 && kind != 7 && kind != 8 && kind != 11 { // At a kink, or an edge, others will do too.
			assert.InDelta(t, 1, scale*m.Proof().Multipliers[0], 0.02, seed)
		}
	}
}

func TestCurvedTermsAgreeWithOneOracle(t *testing.T) {
	for seed := range seeds(120) {
		d := seeded(seed)
		units := ones(2 + d.IntN(5))
		f, m := terms.Sum(len(units), d.pull(units), d.curvedTerm(seed%termKinds, units)), &csgm.Method{}
		got := requireTermsConverged(t, f, units, m)
		want, err := optimize.Minimize(f.Problem(), units, nil, &csgm.Method{})
		require.NoError(t, err, seed)
		assert.InDelta(t, want.F, got.F, 1e-6*max(1, math.Abs(got.F)), seed)
		assert.LessOrEqual(t, m.Proof().F-m.Proof().Gap, want.F, seed)
	}
}

func TestALimitBelowItsMinimumIsInfeasible(t *testing.T) {
	for seed := range seeds(120) {
		d := seeded(seed)
		units := d.units(2+d.IntN(6), float64(seed%5))
		n := len(units)
		g, m := terms.Sum(n, d.pull(units).Times(0.1), d.curvedTerm(seed%termKinds, units)), &csgm.Method{}
		if d.IntN(2) == 0 {
			m.Lower, m.Constraints = make([]float64, n), []csgm.Constraint{csgm.Equal(units, 1)}
		}
		least, others := requireTermsConverged(t, g, make([]float64, n), m).F, m.Constraints
		for _, margin := range []float64{-1e-3, 1e-3} {
			m.Constraints = append(slices.Clip(others), csgm.Limit(g, least+margin*max(1, math.Abs(least))))
			result, err := solveTerms(terms.Sum(n, terms.Linear(units)), make([]float64, n), m)
			if margin < 0 {
				require.ErrorIs(t, err, csgm.ErrInfeasible, seed)
			} else {
				require.NoError(t, err, seed)
				assert.False(t, result.Status.Early(), seed)
			}
		}
	}
}

// The largest sum within a ball of radius 2 and under a maximum of 1/2 in x₀ has x₀ = 1/2.
func TestLimitsServeEveryKindOfObjective(t *testing.T) {
	const n = 4
	first := mat.NewDense(1, n, []float64{1, 0, 0, 0})
	want, cost := -0.5-math.Sqrt(3*3.75), floats.ScaleTo(make([]float64, n), -1, ones(n))
	block := terms.Blocks(nil, func(_ context.Context, _ int, grad, x []float64) (float64, error) { return linear(cost)(grad, x), nil })
	for name, limit := range map[string]terms.Term{"ready-made": terms.Max(first, nil), "custom": terms.Rows(first, absoluteFrom([]float64{0}))} {
		for _, objective := range []*terms.Function{nil, terms.Sum(n, block), terms.Sum(n, terms.Linear(cost))} {
			for _, metric := range []csgm.Metric{csgm.Auto, csgm.Dense, csgm.Diagonal, csgm.Coordinate} {
				m := &csgm.Method{Metric: metric, Terms: objective, Constraints: []csgm.Constraint{
					csgm.Limit(terms.Sum(n, terms.Norm(nil, nil)), 2), csgm.Limit(terms.Sum(n, terms.L1(nil)), math.Inf(1)), csgm.Limit(terms.Sum(n, limit), 0.5),
				}}
				problem := adapter.Problem(linear(cost))
				if objective != nil {
					problem = objective.Problem()
				}
				result, err := optimize.Minimize(problem, []float64{5, 5, -5, 5}, nil, m)
				require.NoError(t, err, name)
				assert.False(t, result.Status.Early(), "%s, %v", name, metric)
				assert.InDelta(t, want, result.F, 1e-6, "%s, %v", name, metric)
				assert.InDeltaSlice(t, []float64{2 / math.Sqrt(1.25), 0, 1 - 0.5/math.Sqrt(1.25)}, m.Proof().Multipliers, 0.01, "%s, %v", name, metric)
			}
		}
	}
}

func TestMistakesInALimit(t *testing.T) {
	saddle := mat.NewSymDense(3, []float64{1, -0.9, -0.9, -0.9, 1, -0.9, -0.9, -0.9, 1})
	for want, limit := range map[string]csgm.Constraint{
		"has a nil function":                         csgm.Limit(nil, 1),
		"has the limit NaN":                          csgm.Limit(terms.Sum(3), math.NaN()),
		"is a Limit in which x has length 3":         csgm.Limit(terms.Sum(2), 1),
		"is a Limit in which term 0 (Norm) has":      csgm.Limit(terms.Sum(3, terms.Norm(nil, nil, 2)), 1),
		"is a Limit in which term 0 (Quadratic) has": csgm.Limit(terms.Sum(3, terms.Quadratic(saddle)), 1),
	} {
		_, err := solveTerms(terms.Sum(3, terms.L1(nil)), ones(3), &csgm.Method{Constraints: []csgm.Constraint{limit}})
		require.ErrorIs(t, err, adapter.ErrSetting)
		require.ErrorContains(t, err, "Constraints[0] "+want)
	}
}

func TestAStartIsMovedIntoTheDomain(t *testing.T) {
	f := terms.Sum(2, terms.Rows(terms.Differences(2, 0), terms.NegativeLog()), terms.Linear([]float64{1, 4}))
	for _, metric := range []csgm.Metric{csgm.Auto, csgm.Dense, csgm.Diagonal} {
		for _, start := range [][]float64{{0, 0}, {-1e6, 3}} {
			assert.InDelta(t, 2+math.Log(4), requireTermsConverged(t, f, start, &csgm.Method{Metric: metric}).F, 1e-6)
		}
	}
	m := &csgm.Method{}
	m.Upper = []float64{1e-12, 1}
	assert.InDelta(t, 1+math.Log(4e12), requireTermsConverged(t, f, make([]float64, 2), m).F, 1e-6)
	m.Upper[0] = -1
	_, err := solveTerms(f, make([]float64, 2), m)
	require.ErrorIs(t, err, csgm.ErrInfeasible)
	require.ErrorContains(t, err, "the domain of term 0 (Rows)")
}

func TestExponentialsSurviveFarStartsAndLargeUnits(t *testing.T) {
	const poisson, gamma, negativeLog = 5, 6, 10
	for seed := range 24 {
		d := seeded(seed)
		units := d.units(2+d.IntN(8), 1)
		floats.Scale(1e7, units)
		n, loss := len(units), d.curvedTerm([]int{poisson, gamma}[seed%2], units)
		f, m := terms.Sum(n, loss), &csgm.Method{}
		switch seed % 3 {
		case 1:
			f, m.Constraints = terms.Sum(n, d.pull(units)), []csgm.Constraint{csgm.Limit(f, f.Problem().Func(make([]float64, n))+1)}
		case 2:
			f = terms.Sum(n, loss, d.curvedTerm(negativeLog, units))
		}
		want := requireTermsConverged(t, f, make([]float64, n), m).F
		for _, far := range []float64{30, 1e3, 1e9} {
			start := apply(d.vector(n), func(v float64) float64 { return far * v })
			floats.Div(start, units)
			got := requireTermsConverged(t, f, start, m)
			assert.InDelta(t, want, got.F, 1e-6*max(1, math.Abs(want)), seed)
			assert.LessOrEqual(t, got.FuncEvaluations, 5, seed)
		}
	}
}

func TestIdleGroupsAreExactlyZero(t *testing.T) {
	for seed := range 20 {
		d, m := seeded(seed), &csgm.Method{Metric: []csgm.Metric{csgm.Sparse, csgm.Coordinate}[seed%2]}
		f := terms.Sum(12, terms.Rows(d.matrix(30, 12), terms.Squared(d.vector(30))), terms.Norm(nil, nil, 3).Times(9))
		x := requireTermsConverged(t, f, d.vector(12), m).X
		for g := range 4 {
			inside := floats.Norm(m.Proof().Terms[1].Slopes[3*g:][:3], 2) < 8.99
			assert.Equal(t, inside, floats.Norm(x[3*g:][:3], 2) == 0, "seed %d, group %d", seed, g)
		}
	}
}

// There is no minimum, but a value as near the infimum as the tolerance asks.
func TestSeparableClassesEndNearZero(t *testing.T) {
	a := seeded(1).matrix(40, 3)
	for _, metric := range []csgm.Metric{csgm.Sparse, csgm.Coordinate} {
		result := requireTermsConverged(t, terms.Sum(3, terms.Rows(a, terms.Logistic(labels(mat.Col(nil, 0, a))))), make([]float64, 3), &csgm.Method{Metric: metric})
		assert.Less(t, result.F, 1e-6)
	}
}

func TestCurvedTermsRepeatOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	d := seeded(1)
	a, y := d.matrix(4000, 60), d.vector(4000)
	f := terms.Sum(60, terms.Rows(a, terms.Logistic(labels(y))), terms.L1(nil))
	for _, m := range []csgm.Method{{Metric: csgm.Coordinate}, {Constraints: []csgm.Constraint{csgm.Limit(terms.Sum(60, terms.LogSumExp(a, y, 4)), 1750)}}} {
		runtime.GOMAXPROCS(1)
		want := requireTermsConverged(t, f, make([]float64, 60), &m)
		runtime.GOMAXPROCS(3)
		assert.Equal(t, want.Location, requireTermsConverged(t, f, make([]float64, 60), &m).Location)
	}
}
