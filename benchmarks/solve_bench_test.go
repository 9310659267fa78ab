package benchmarks_test

import (
	"flag"
	"log"
	"math"
	"testing"

	"gonum.org/v1/gonum/optimize"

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

// BenchmarkSolve times each method to a relative gap of 1e-6. One that does not
// get there has solved = 0, and its calls and time are those that it spent.
//
// A second run, under gonum's default Converger, may end short of that gap: as converged,
// which is a false-claim, or with an early status or an error, which is gave-up.
func BenchmarkSolve(b *testing.B) {
	const gap = 1e-6
	for _, p := range problems.Builtin() {
		b.Run("problem="+p.Name, func(b *testing.B) {
			if math.IsNaN(p.Optimum) {
				p.Optimum = benchmarks.Solve(b.Context(), p, method("csgm"), benchmarks.Settings{}).F
			}
			p = p.Perturbed(1)
			for _, m := range benchmarks.Methods() {
				if m.Name == "dense" { // It is csgm at these sizes.
					continue
				}
				b.Run("method="+m.Name, func(b *testing.B) {
					b.ReportAllocs()
					var run benchmarks.Run
					for b.Loop() {
						run = benchmarks.Solve(b.Context(), p, m, benchmarks.Settings{Gap: gap})
					}
					own := benchmarks.Solve(b.Context(), p, m, benchmarks.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-10, Iterations: 100}})
					count := map[bool]float64{true: 1}
					b.ReportMetric(float64(run.Calls), "calls/op")
					b.ReportMetric(max(0, p.Gap(run.F)), "gap")
					b.ReportMetric(count[p.Gap(run.F) <= gap], "solved")
					short, converged := !(p.Gap(own.F) <= gap), own.Err == nil && !own.Status.Early()
					b.ReportMetric(count[short && converged], "false-claim")
					b.ReportMetric(count[short && !converged], "gave-up")
				})
			}
		})
	}
}
