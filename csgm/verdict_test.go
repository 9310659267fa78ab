package csgm_test

// These tests change what must not matter, and ask for the same verdict.

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// task is a problem over rows·x ≤ limits whose answer is planted. The optimum is +Inf
// if no point is feasible.
type task struct {
	objective adapter.Oracle
	rows      [][]float64
	limits    []float64
	lower     []float64
	best      []float64
	optimum   float64
}

// linearTask has a vertex as its minimum, which may be the origin. Some of the rows
// that meet there are equations, and some variables are on a bound.
func (d dice) linearTask(n int) task {
	p := task{best: d.vector(n), lower: slices.Repeat([]float64{math.Inf(-1)}, n)}
	if d.IntN(4) == 0 {
		clear(p.best)
	}
	cost := make([]float64, n)
	for k, row := range d.table(3*n, n) {
		for i := range row {
			if d.IntN(3) == 0 && i != k%n {
				row[i] = 0
			}
		}
		limit := floats.Dot(row, p.best)
		switch kind := d.IntN(5); {
		case k >= n:
			limit += d.ExpFloat64()
		case kind == 0:
			p.lower[k], cost[k] = p.best[k], cost[k]+0.1+d.Float64()
		case kind == 1:
			p.rows, p.limits = append(p.rows, floats.ScaleTo(make([]float64, n), -1, row)), append(p.limits, -limit)
			fallthrough
		default:
			floats.AddScaled(cost, -0.1-d.Float64(), row)
		}
		p.rows, p.limits = append(p.rows, row), append(p.limits, limit)
	}
	p.objective, p.optimum = linear(cost), floats.Dot(cost, p.best)
	return p
}

// emptyTask adds a row that contradicts a positive combination of some others.
func (d dice) emptyTask(n int) task {
	p := d.linearTask(n)
	row, limit := make([]float64, n), -math.Pow(10, -3*d.Float64())
	for _, k := range d.Perm(len(p.rows))[:1+d.IntN(n)] {
		weight := 0.1 + d.Float64()
		floats.AddScaled(row, -weight, p.rows[k])
		limit -= weight * p.limits[k]
	}
	p.rows, p.limits, p.optimum = append(p.rows, row), append(p.limits, limit), math.Inf(1)
	return p
}

func (d dice) fitTask(n int) task {
	best := d.vector(n)
	p := fit[float64](d, d.table(6*n, n), best)
	return task{objective: p.Oracle, best: best, optimum: p.Optimum}
}

// disguised returns the task in other units, with its rows scaled, repeated and shuffled.
func (d dice) disguised(p task, digits float64) task {
	n, factor := len(p.best), func() float64 { return math.Pow(10, digits*(2*d.Float64()-1)) }
	units := make([]float64, n)
	for i := range units {
		units[i] = factor()
	}
	q := task{best: floats.DivTo(make([]float64, n), p.best, units), optimum: p.optimum}
	if p.lower != nil {
		q.lower = floats.DivTo(make([]float64, n), p.lower, units)
	}
	q.objective = func(grad, x []float64) float64 {
		defer floats.Mul(grad, units)
		return p.objective(grad, floats.MulTo(make([]float64, n), x, units))
	}
	for _, k := range d.Perm(3 * len(p.rows)) {
		if k < len(p.rows) || d.IntN(3) == 0 {
			row, scale := floats.MulTo(make([]float64, n), p.rows[k%len(p.rows)], units), factor()
			floats.Scale(scale, row)
			q.rows, q.limits = append(q.rows, row), append(q.limits, scale*p.limits[k%len(p.rows)])
		}
	}
	return q
}

// check runs m from the start, and returns what is wrong with its verdict.
func (p task) check(m *csgm.Method, start []float64) error {
	m.Constraints = nil
	for k, row := range p.rows {
		m.Constraints = append(m.Constraints, csgm.AtMost(row, p.limits[k]))
	}
	result, err := solve(problems.Problem{Oracle: p.objective, Start: start, Lower: p.lower}, m)
	switch {
	case math.IsInf(p.optimum, 1) && errors.Is(err, csgm.ErrInfeasible):
		return nil
	case err != nil:
		return err
	case result.Status.Early() || !(math.Abs(result.F-p.optimum) <= 1e-6*(1+math.Abs(p.optimum))):
		return fmt.Errorf("%v at %v, where the minimum is %v", result.Status, result.F, p.optimum)
	}
	return nil
}

func TestVerdictsSurviveUnitsRepeatsAndStarts(t *testing.T) {
	for seed := range seeds(300) {
		d := seeded(seed)
		plain := []func(int) task{d.linearTask, d.emptyTask, d.fitTask}[seed%3](1 + d.IntN(10))
		for _, digits := range []float64{0, 3, 10} {
			far := plain
			far.best = d.vector(len(plain.best))
			floats.Scale(1e6, far.best)
			p := seeded(seed).disguised(plain, digits)
			for name, start := range map[string][]float64{
				"the optimum": p.best, "the origin": make([]float64, len(p.best)), "far away": seeded(seed).disguised(far, digits).best,
			} {
				assert.NoError(t, p.check(&csgm.Method{}, start), "seed %d, units of 1e±%v, from %s", seed, digits, name)
			}
		}
	}
}

func TestAStartThatProjectsOntoTheOrigin(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		m.Constraints = []csgm.Constraint{csgm.Equal(ones(2), 0)}
		requireConverged(t, problems.Problem{Oracle: absolute(1, 1, 2), Start: []float64{0.5, 0.5}, Optimum: 2}, m)
		m.Constraints = []csgm.Constraint{csgm.AtLeast(ones(1), 0)}
		requireConverged(t, problems.Problem{Oracle: absolute(-1, 1), Start: []float64{-1}, Optimum: 1}, m)
	})
}

func TestAFeasibleSetThatIsFarAway(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		m.Constraints = []csgm.Constraint{csgm.AtLeast([]float64{0, 1}, 1), csgm.AtLeast([]float64{1, -1e8}, 0)}
		requireConverged(t, problems.Problem{Oracle: linear([]float64{1e-8, 1}), Start: []float64{0, 0}, Optimum: 2}, m)
	})
}

// The rows meet only beyond 1e11, where their terms cancel to eleven digits.
func TestNearlyParallelRowsAreNoContradiction(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		m.Constraints = []csgm.Constraint{csgm.AtLeast([]float64{1, -1}, 1), csgm.AtMost([]float64{1, -1 - 1e-11}, 0)}
		_, err := solve(problems.Problem{Oracle: absolute(0, 1, 1), Start: []float64{0, 0}}, m)
		assert.True(t, err == nil || errors.Is(err, csgm.ErrNoFeasiblePoint), err)
	})
}

func TestAStartAtTheMinimum(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		for _, n := range []int{1, 2, 10} {
			result := requireConverged(t, problems.Problem{Oracle: absolute(0, ones(n)...), Start: make([]float64, n)}, m)
			assert.Less(t, result.FuncEvaluations, 10+5*n)
		}
	})
	p := named(t, "mxhilb")
	p.Start = requireConverged(t, p, &csgm.Method{}).X
	assert.Less(t, requireConverged(t, p, &csgm.Method{}).FuncEvaluations, 100)
}

func TestAStartJustOutsideABall(t *testing.T) {
	for seed := range 10 {
		d := seeded(seed)
		cost := d.vector(4)
		start := floats.AddScaledTo(make([]float64, 4), cost, 1e-6, d.vector(4))
		floats.Scale(-(1+5e-11)/floats.Norm(start, 2), start)
		m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Convex(func(grad, x []float64) float64 { return distanceTo(make([]float64, 4))(grad, x) - 0.5 })}}
		assert.Less(t, requireConverged(t, problems.Problem{Oracle: linear(cost), Start: start, Optimum: -floats.Norm(cost, 2)}, m).FuncEvaluations, 30)
	}
}

func TestRepeatedRowsCostNoCalls(t *testing.T) {
	for seed := range 3 {
		p, calls := seeded(seed).program(40, 40, false), []int{}
		for _, repeats := range []int{1, 3} {
			m := &csgm.Method{}
			for k := range repeats * len(p.rows) {
				m.Constraints = append(m.Constraints, csgm.AtMost(p.rows[k%len(p.rows)], p.limits[k%len(p.rows)]))
			}
			calls = append(calls, requireConverged(t, problems.Problem{Oracle: p.objective, Start: make([]float64, 40), Optimum: p.optimum}, m).FuncEvaluations)
		}
		assert.LessOrEqual(t, calls[1], calls[0]+3)
	}
}

func TestAColumnInAnyUnit(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		for seed := range 10 {
			for _, unit := range []float64{1e-13, 1e12} {
				d := seeded(seed)
				rows, best := d.table(15, 3), d.vector(3)
				for _, row := range rows {
					row[2] *= unit
				}
				best[2] /= unit
				requireConverged(t, fit[float64](d, rows, best), m)
				assert.Positive(t, m.Proof().Radius)
			}
		}
	})
}

// Against Unix time the intercept is a million times further away than the radius of a proof,
// at the end of a valley that falls by a tenth.
func TestAGentleValleyDoesNotPassForLevel(t *testing.T) {
	for _, metric := range []csgm.Metric{csgm.Auto, csgm.Diagonal, csgm.Sparse} {
		for seed := range 20 {
			d, rows := seeded(seed), make([][]float64, 24)
			unit := math.Pow(10, float64(seed-10))
			for i := range rows {
				rows[i] = []float64{1.7e9 + 60*float64(i), unit}
			}
			p := fit[float64](d, rows, []float64{1e-3, (20 - 1.7e6) / unit})
			result, err := solve(p, &csgm.Method{Metric: metric})
			require.NoError(t, err)
			if metric == csgm.Auto || !result.Status.Early() {
				assert.Less(t, p.Gap(result.F), 1e-6, "%v, seed %d", metric, seed)
			}
		}
	}
}

func TestAHugeCostOnABound(t *testing.T) {
	m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Equal(ones(4), 1), csgm.AtMost([]float64{0, 1, 0, 0}, 0.25)}}
	requireConverged(t, problems.Problem{Oracle: linear([]float64{1e30, 1, 2, 3}), Start: ones(4), Lower: make([]float64, 4), Optimum: 1.75}, m)
}

func TestAnEllipsoidThatMissesAPlane(t *testing.T) {
	const n = 30
	weights, precision := seeded(1).vector(n), 0.0
	for i, w := range weights {
		weights[i] = math.Exp(w)
		precision += 1 / weights[i]
	}
	_, err := solve(problems.Problem{Oracle: linear(ones(n)), Start: make([]float64, n)}, &csgm.Method{Constraints: []csgm.Constraint{
		csgm.Equal(ones(n), 1),
		csgm.Convex(func(grad, x []float64) float64 {
			return floats.Dot(floats.MulTo(grad, weights, x), x)/2 - 0.45/precision
		}),
	}})
	require.ErrorIs(t, err, csgm.ErrInfeasible)
}

func TestARayIsFollowedInAFewCalls(t *testing.T) {
	const n = 20
	cost := append([]float64{-1}, seeded(1).vector(n-1)...)
	for _, constraints := range [][]csgm.Constraint{nil, {csgm.Convex(func(grad, x []float64) float64 {
		copy(grad, x)
		grad[0] = -1
		return floats.Dot(x[1:], x[1:])/2 - x[0]
	})}} {
		result, err := solve(problems.Problem{Oracle: linear(cost), Start: make([]float64, n)}, &csgm.Method{Constraints: constraints})
		require.ErrorIs(t, err, adapter.ErrUnbounded)
		assert.Less(t, result.FuncEvaluations, 30)
	}
}

// A constraint that takes a millisecond makes the search for a start, or else the first
// step, last for seconds. The run must end within that work, and not after it.
func TestLongWorkLetsMinimizeCheckItsLimits(t *testing.T) {
	const n = 100
	weights := seeded(1).vector(n)
	for i, w := range weights {
		weights[i] = math.Exp(3 * w)
	}
	for _, outside := range []float64{0, 1} {
		m := &csgm.Method{Constraints: []csgm.Constraint{csgm.Convex(func(grad, x []float64) float64 {
			if floats.Count(func(v float64) bool { return v != outside }, x) > 1 {
				time.Sleep(time.Millisecond)
			}
			return floats.Dot(floats.MulTo(grad, weights, x), x)/2 - 1e-3
		})}}
		result, err := optimize.Minimize(adapter.Problem(linear(ones(n))), slices.Repeat([]float64{outside}, n), &optimize.Settings{Runtime: 30 * time.Millisecond}, m)
		require.NoError(t, err)
		assert.Equal(t, optimize.RuntimeLimit, result.Status)
		assert.Equal(t, 1-int(outside), result.FuncEvaluations)
		assert.Equal(t, outside == 1, math.IsInf(result.F, 1))
	}
}
