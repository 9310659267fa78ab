package benchmarks_test

import (
	"flag"
	"log"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// TestMain shortens the default -benchtime, for there are 400 benchmarks.
func TestMain(m *testing.M) {
	if err := flag.Set("test.benchtime", "100ms"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

// solvedGap is the relative gap at which a problem counts as solved.
const solvedGap = 1e-6

// prepared returns a problem with its optimum, and its start moved.
func prepared(b *testing.B, p problems.Problem) problems.Problem {
	if math.IsNaN(p.Optimum) {
		p.Optimum = benchmarks.Solve(b.Context(), p, method("csgm"), benchmarks.Settings{}).F
	}
	return p.Perturbed(1)
}

// rivals leaves out dense, which is csgm at these sizes.
func rivals() []benchmarks.Method {
	return slices.DeleteFunc(benchmarks.Methods(), func(m benchmarks.Method) bool { return m.Name == "dense" })
}

// ending says how a run under gonum's default Converger ends: solved, or short of the gap
// as converged, which is a false-claim, or with an early status or an error.
func ending(b *testing.B, p problems.Problem, m benchmarks.Method) string {
	switch run := benchmarks.Solve(b.Context(), p, m, benchmarks.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-10, Iterations: 100}}); {
	case p.Gap(run.F) <= solvedGap:
		return "solved"
	case run.Err == nil && !run.Status.Early():
		return "false-claim"
	}
	return "gave-up"
}

// BenchmarkSolve has a row for each method, on the problems with kinks and on the smooth ones. Calls
// and milliseconds are geometric means to the gap, over the problems that the method solved, beside
// those of csgm on the same ones.
func BenchmarkSolve(b *testing.B) {
	all := problems.Builtin()
	kinked := len(all) - len(problems.Smooth())
	for k, list := range [][]problems.Problem{all[:kinked], all[kinked:]} {
		for _, m := range rivals() {
			b.Run("problems="+[]string{"kinked", "smooth"}[k]+"/method="+m.Name, func(b *testing.B) {
				for b.Loop() {
					summarise(b, list, m)
				}
			})
		}
	}
}

func summarise(b *testing.B, list []problems.Problem, m benchmarks.Method) {
	counts, figures := map[string]float64{"solved": 0, "false-claim": 0, "gave-up": 0}, map[string][]float64{}
	for _, p := range list {
		p = prepared(b, p)
		end := ending(b, p, m)
		if counts[end]++; end != "solved" {
			continue
		}
		for prefix, m := range map[string]benchmarks.Method{"": m, "csgm-": method("csgm")} {
			run := benchmarks.Solve(b.Context(), p, m, benchmarks.Settings{Gap: solvedGap})
			figures[prefix+"calls"] = append(figures[prefix+"calls"], float64(run.Calls))
			figures[prefix+"ms"] = append(figures[prefix+"ms"], 1000*run.Time.Seconds())
		}
	}
	b.ReportMetric(0, "ns/op")
	for unit, count := range counts {
		b.ReportMetric(count, unit)
	}
	for unit, values := range figures {
		b.ReportMetric(stat.GeometricMean(values, nil), unit)
	}
}

// BenchmarkProblem times each method on each problem. One that does not reach the gap has
// solved = 0, and its calls and time are those that it spent.
func BenchmarkProblem(b *testing.B) {
	for _, p := range problems.Builtin() {
		b.Run("problem="+p.Name, func(b *testing.B) {
			p = prepared(b, p)
			for _, m := range rivals() {
				b.Run("method="+m.Name, func(b *testing.B) {
					b.ReportAllocs()
					var run benchmarks.Run
					for b.Loop() {
						run = benchmarks.Solve(b.Context(), p, m, benchmarks.Settings{Gap: solvedGap})
					}
					b.ReportMetric(float64(run.Calls), "calls/op")
					b.ReportMetric(max(0, p.Gap(run.F)), "gap")
					b.ReportMetric(map[bool]float64{true: 1}[p.Gap(run.F) <= solvedGap], "solved")
				})
			}
		})
	}
}
