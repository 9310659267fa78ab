package benchmarks_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/internal/corpus"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

var slow = flag.Bool("slow", false, "also run the large problems that take minutes")

// large returns the problems of the table in docs/benchmarks.md. Without -slow it leaves
// out those whose oracles are slowest.
func large(t *testing.T) []problems.Problem {
	t.Helper()
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	list := slices.Concat(problems.Scalable(2000)[1:], corpus.Named(t, "scpnrg1 scpclr12 rail507 d201600 d198 pcb442 pr1002 pmed40 reuters"))
	if *slow {
		list = append(list, corpus.Named(t, "d2103 pr2392 pcb3038")...)
	}
	return list
}

func target(p problems.Problem, gap float64) optimize.Converger {
	return adapter.Target(p.Optimum + gap*(1+math.Abs(p.Optimum)))
}

func TestDiagonalOnLargeProblems(t *testing.T) {
	const budget = 2000
	gaps, calls := []float64{1e-3, 1e-4, 1e-6}, make([][]float64, 3)
	for _, p := range large(t) {
		o := solve(t, p, &csgm.Method{Metric: csgm.Diagonal}, &optimize.Settings{FuncEvaluations: budget, Converger: target(p, 1e-6)})
		t.Logf("%s: %v, %v and %v", p.Name, o.callsTo(1e-3), o.callsTo(1e-4), o.callsTo(1e-6))
		assert.Less(t, p.Gap(o.F), 1.5e-3, p.Name)
		for k, gap := range gaps {
			calls[k] = append(calls[k], min(o.callsTo(gap), 2*budget))
		}
	}
	for k, most := range []float64{85, 200, 500} {
		t.Logf("%.0f calls to %v", stat.GeometricMean(calls[k], nil), gaps[k])
		assert.Less(t, stat.GeometricMean(calls[k], nil), most)
	}
}

func TestDiagonalStopsSoonAfterItsTolerance(t *testing.T) {
	const tolerance = 1e-3
	var overruns []float64
	for _, p := range large(t) {
		o := solve(t, p, &csgm.Method{Metric: csgm.Diagonal, Tolerance: tolerance}, nil)
		t.Logf("%s: %v after %d calls at a gap of %.1e", p.Name, o.Status, o.FuncEvaluations, p.Gap(o.F))
		if p.Gap(o.F) <= tolerance {
			overruns = append(overruns, float64(o.FuncEvaluations)/o.callsTo(tolerance))
		} else {
			assert.True(t, o.Status.Early(), "%s: a false claim", p.Name)
		}
	}
	t.Logf("%d got there, and took %.1f times those calls to stop", len(overruns), stat.GeometricMean(overruns, nil))
	assert.Greater(t, len(overruns), 9)
	assert.Less(t, stat.GeometricMean(overruns, nil), 3.5)
}

func TestDiagonalOnSmallerProblems(t *testing.T) {
	for _, p := range corpus.Named(t, "scp41 scp51 scp61 scpa1 scpe1 c05100 d05100 d10200 e10200 ch150") {
		o := solve(t, p, &csgm.Method{Metric: csgm.Diagonal}, &optimize.Settings{Converger: target(p, 1e-4)})
		t.Logf("%s: %v and %v calls to 1e-3 and 1e-4", p.Name, o.callsTo(1e-3), o.callsTo(1e-4))
		assert.Less(t, o.callsTo(1e-3), 1000.0, p.Name)
		assert.Less(t, o.callsTo(1e-4), 10_000.0, p.Name)
	}
}

func TestProofRecoversACover(t *testing.T) {
	for _, c := range []struct {
		name   string
		metric csgm.Metric
		off    float64
	}{{"scp41", csgm.Dense, 1e-6}, {"scp61", csgm.Dense, 1e-6}, {"scpnrg1", csgm.Diagonal, 0.02}, {"rail507", csgm.Diagonal, 0.02}} {
		p, m := corpus.Named(t, c.name)[0], &csgm.Method{Metric: c.metric}
		if testing.Short() && c.metric == csgm.Diagonal {
			continue
		}
		var points [][]float64
		m.Lower, m.MaxCalls, m.Observe = p.Lower, 5000, func(s adapter.Step) { points = append(points, slices.Clone(s.X)) }
		_, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, nil, m)
		require.NoError(t, err)

		// A subgradient is the coverage less 1, and its cut at 0 is the cost negated.
		proof, cost, surplus, grad := m.Proof(), 0.0, make([]float64, len(p.Start)), make([]float64, len(p.Start))
		for k, call := range proof.Calls {
			f := p.Oracle(grad, points[call-1])
			cost += proof.Weights[k] * (floats.Dot(grad, points[call-1]) - f)
			floats.AddScaled(surplus, proof.Weights[k], grad)
		}
		t.Logf("%s: from %d calls, a cost of %.7g against %.7g, and the worst row short by %.1e", p.Name, len(proof.Calls), cost, -p.Optimum, -floats.Min(surplus))
		assert.InEpsilon(t, -p.Optimum, cost, c.off, p.Name)
		assert.Less(t, -floats.Min(surplus), c.off, p.Name)
	}
}

// BenchmarkMetrics gives the time to a gap of 1e-4 with each metric, oracle included.
func BenchmarkMetrics(b *testing.B) {
	for _, p := range corpus.Named(b, "rail507 pmed40 scpnrg1 pr1002 d201600 scpclr12 d2103 pr2392 pcb3038") {
		for _, name := range []string{"dense", "diagonal"} {
			b.Run(fmt.Sprintf("problem=%s/n=%d/method=%s", p.Name, len(p.Start), name), func(b *testing.B) {
				var run benchmarks.Run
				for b.Loop() {
					run = benchmarks.Solve(b.Context(), p, method(name), benchmarks.Settings{Gap: 1e-4})
				}
				b.ReportMetric(float64(run.Calls), "calls/op")
				b.ReportMetric(p.Gap(run.F), "gap")
			})
		}
	}
}
