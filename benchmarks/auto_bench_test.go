package benchmarks_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/benchmarks/internal/corpus"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// choice is a problem, with the explicit choice that suits it best.
type choice struct {
	problem     optimize.Problem
	n           int
	auto, other csgm.Method
}

// ofTerms sets Auto with the terms beside the function as one oracle.
func ofTerms(n int, list ...terms.Term) choice {
	f := terms.Sum(n, list...)
	return choice{problem: f.Problem(), n: n, auto: csgm.Method{Terms: f}}
}

func normals(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// underRows is a function in 520 variables, under 40 dense rows and bounds.
func underRows(objective func(y []float64) adapter.Oracle, best csgm.Metric) choice {
	const n, rows = 520, 40
	random := rand.New(rand.NewPCG(1, 1))
	c := choice{problem: adapter.Problem(objective(normals(random, n))), n: n}
	c.auto.Lower, c.auto.Upper = slices.Repeat([]float64{-1}, n), slices.Repeat([]float64{1}, n)
	c.auto.Constraints = []csgm.Constraint{csgm.Linear(mat.NewDense(rows, n, normals(random, rows*n)), nil, slices.Repeat([]float64{1}, rows))}
	c.other = csgm.Method{Options: c.auto.Options, Constraints: c.auto.Constraints, Metric: best}
	return c
}

func distanceUnderRows(testing.TB) choice {
	return underRows(func(y []float64) adapter.Oracle {
		return func(grad, x []float64) float64 { return floats.Dot(floats.SubTo(grad, x, y), grad) / 2 }
	}, csgm.Dense)
}

func costUnderRows(testing.TB) choice {
	return underRows(func(y []float64) adapter.Oracle {
		return func(grad, x []float64) float64 { copy(grad, y); return floats.Dot(y, x) }
	}, csgm.Sparse)
}

// filledTable is a median fit whose factor would be dense. Both runs end after one call.
func filledTable(testing.TB) choice {
	const n, width = 50_000, 50
	random := rand.New(rand.NewPCG(1, 1))
	var i, j []int
	for k := range n * width {
		i, j = append(i, k/width), append(j, int(math.Pow(n, random.Float64()))-1)
	}
	c := ofTerms(n, terms.Rows(terms.Sparse(n, n, i, j, normals(random, len(i))), terms.Absolute(normals(random, n))))
	c.auto.MaxCalls, c.other.MaxCalls = 1, 1
	return c
}

func smoothCustom(testing.TB) choice {
	const m, n = 5000, 100
	random := rand.New(rand.NewPCG(1, 1))
	a, y := mat.NewDense(m, n, normals(random, m*n)), normals(random, m)
	return ofTerms(n, terms.Rows(a, terms.Custom(func(i int, z float64) (float64, float64) {
		r := z - y[i] - a.At(i, 0)
		return math.Hypot(1, r), r / math.Hypot(1, r)
	})))
}

// scenarios buys ten goods at 1 before the demand is known. A shortage costs 3.
func scenarios(count int) func(testing.TB) choice {
	return func(testing.TB) choice {
		const n = 10
		demands := normals(rand.New(rand.NewPCG(1, 1)), count*n)
		for k, v := range demands {
			demands[k] = 100 * math.Exp(0.3*v)
		}
		shortage := terms.Blocks(make([][]int, count), func(_ context.Context, k int, grad, x []float64) (f float64, _ error) {
			for i, demand := range demands[k*n:][:n] {
				if x[i] < demand {
					f, grad[i] = f+3*(demand-x[i]), -3
				}
			}
			return f, nil
		})
		return ofTerms(n, terms.Linear(slices.Repeat([]float64{1}, n)), shortage.Times(1/float64(count)))
	}
}

func inOneBlock(tb testing.TB) choice {
	p := corpus.Named(tb, "e10200")[0]
	return ofTerms(len(p.Start), terms.Blocks(nil, func(_ context.Context, _ int, grad, x []float64) (float64, error) { return p.Oracle(grad, x), nil }))
}

func wideBlocks(tb testing.TB) choice {
	p := corpus.Named(tb, "d201600")[0]
	return choice{problem: p.Terms.Problem(), n: len(p.Start), auto: csgm.Method{Terms: p.Terms}}
}

func tinyFit(testing.TB) choice {
	random := rand.New(rand.NewPCG(1, 1))
	c := ofTerms(3, terms.Rows(mat.NewDense(50, 3, normals(random, 150)), terms.Absolute(normals(random, 50))))
	c.other = csgm.Method{Terms: c.auto.Terms, Metric: csgm.Sparse}
	return c
}

// run returns the calls and the time of a fresh copy of a method.
func (c choice) run(tb testing.TB, m csgm.Method) (calls int, took time.Duration) {
	tb.Helper()
	result, err := optimize.Minimize(c.problem, make([]float64, c.n), nil, &m)
	require.NoError(tb, err)
	require.True(tb, !result.Status.Early() || m.MaxCalls > 0, result.Status)
	return result.FuncEvaluations, result.Runtime
}

// BenchmarkAuto sets Auto beside the best explicit choice, as ratios within one run.
func BenchmarkAuto(b *testing.B) {
	for _, c := range []struct {
		name     string
		generate func(testing.TB) choice
	}{
		{"distance-under-rows", distanceUnderRows}, {"cost-under-rows", costUnderRows}, {"filled-table", filledTable},
		{"smooth-custom", smoothCustom}, {"scenarios-1000", scenarios(1000)}, {"scenarios-10000", scenarios(10_000)},
		{"e10200-in-one-block", inOneBlock}, {"d201600-as-blocks", wideBlocks}, {"fit-50x3", tinyFit},
	} {
		b.Run("problem="+c.name, func(b *testing.B) {
			p := c.generate(b)
			var calls, otherCalls int
			var auto, other time.Duration
			for b.Loop() {
				var took, otherTook time.Duration
				calls, took = p.run(b, p.auto)
				otherCalls, otherTook = p.run(b, p.other)
				auto, other = auto+took, other+otherTook
			}
			b.ReportMetric(float64(auto.Nanoseconds())/float64(b.N), "ns/op")
			b.ReportMetric(auto.Seconds()/other.Seconds(), "time-ratio")
			b.ReportMetric(float64(calls)/float64(otherCalls), "calls-ratio")
		})
	}
}

func TestAutoNeedsFewCallsWhereItHandsOverOrGroups(t *testing.T) {
	for name, c := range map[string]struct {
		generate func(testing.TB) choice
		most     float64
	}{
		"curved under rows": {distanceUnderRows, 3}, "smooth Custom": {smoothCustom, 2}, "scenarios": {scenarios(1000), 0.5}, "one block": {inOneBlock, 1.2},
	} {
		t.Run(name, func(t *testing.T) {
			p := c.generate(t)
			calls, _ := p.run(t, p.auto)
			otherCalls, _ := p.run(t, p.other)
			require.Less(t, float64(calls), c.most*float64(otherCalls))
		})
	}
}
