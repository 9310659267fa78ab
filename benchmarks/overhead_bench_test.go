package benchmarks_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// warmUp calls are not timed, since they are the first to touch the memory.
const warmUp = 8

// overhead returns the time between one oracle call and the next, through
// Minimize, on chained LQ.
func overhead(m optimize.Method, n, calls int) (perCall float64) {
	p, grad := problems.Scalable(n)[2].Perturbed(1), make([]float64, n)
	var (
		left    time.Time
		outside time.Duration
		made    int
	)
	timed := func(work func()) {
		if made > warmUp {
			outside += time.Since(left)
		}
		work()
		left = time.Now()
	}
	problem := optimize.Problem{
		Func: func(x []float64) (f float64) {
			made++
			timed(func() { f = p.Oracle(grad, x) })
			return f
		},
		Grad: func(dst, _ []float64) { timed(func() { copy(dst, grad) }) },
	}
	_, _ = optimize.Minimize(problem, p.Start, &optimize.Settings{FuncEvaluations: calls}, m) // A line search fails sooner or later.
	return float64(outside.Nanoseconds()) / float64(made-warmUp)
}

// median returns the typical time of work, in nanoseconds.
func median(rounds int, work func(round int)) float64 {
	times := make([]float64, rounds)
	for round := range times {
		began := time.Now()
		work(round)
		times[round] = float64(time.Since(began).Nanoseconds())
	}
	slices.Sort(times)
	return times[rounds/2]
}

// scaleTime is that of one floats.Scale over an n×n matrix.
func scaleTime(n int) float64 {
	matrix := slices.Repeat([]float64{1}, n*n)
	return median(51, func(int) { floats.Scale(-1, matrix) })
}

// copyTime is that of one copy of n numbers, from and to a gigabyte of them so
// that none is in a cache.
func copyTime(n int) float64 {
	all := slices.Repeat([]float64{1}, 1<<27)
	pairs := len(all) / (2 * n)
	return median(2*pairs, func(round int) {
		pair := all[round%pairs*2*n:]
		copy(pair[:n], pair[n:2*n])
	})
}

// BenchmarkOverhead gives the time per call outside the oracle. For csgm at a
// large n it also gives that time in passes over memory, measured alongside.
func BenchmarkOverhead(b *testing.B) {
	for _, n := range []int{10, 100, 1000, 2000, 4000, 10_000, 100_000, 1_000_000} {
		for _, name := range []string{"dense", "diagonal", "paper", "sgm", "lbfgs", "bfgs"} {
			if n > 4000 && name == "dense" || n > 1000 && name == "bfgs" {
				continue
			}
			b.Run(fmt.Sprintf("n=%d/method=%s", n, name), func(b *testing.B) {
				total := 0.0
				for b.Loop() {
					total += overhead(method(name).New(adapter.Options{}), n, 300)
				}
				perCall := total / float64(b.N)
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(perCall, "ns/call")
				if name == "dense" && n >= 1000 {
					b.ReportMetric(perCall/scaleTime(n), "scales/call")
				}
			})
		}
	}
}

// BenchmarkMillion is the diagonal metric's overhead at n = 10⁶, by the size of the
// store, without bounds and with half of the variables, at random, on one.
func BenchmarkMillion(b *testing.B) {
	const n = 1_000_000
	random, bounds := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	for i := range bounds {
		bounds[i] = math.Sqrt2 * random.Float64()
	}
	for _, store := range []int{0, 2, 10} {
		for _, lower := range [][]float64{nil, bounds} {
			b.Run(fmt.Sprintf("store=%d/bounds=%t", store, lower != nil), func(b *testing.B) {
				total := 0.0
				for b.Loop() {
					total += overhead(&csgm.Method{Store: store, Options: adapter.Options{Lower: lower}}, n, 100)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(total/float64(b.N), "ns/call")
				b.ReportMetric(total/float64(b.N)/copyTime(n), "copies/call")
			})
		}
	}
}

// BenchmarkScaling gives time and memory per variable, which stay level if they
// grow linearly. The bytes are all that the run allocates, gonum's included.
func BenchmarkScaling(b *testing.B) {
	for _, n := range []int{100_000, 1_000_000, 10_000_000} {
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			var before, after runtime.MemStats
			total := 0.0
			for b.Loop() {
				total += overhead(method("diagonal").New(adapter.Options{}), n, 60)
			}
			p := problems.Scalable(n)[2].Perturbed(1)
			runtime.ReadMemStats(&before)
			if _, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, &optimize.Settings{FuncEvaluations: 30}, method("diagonal").New(adapter.Options{})); err != nil {
				b.Fatal(err)
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(total/float64(b.N*n), "ns/call/variable")
			b.ReportMetric(math.Round(float64(after.TotalAlloc-before.TotalAlloc)/float64(8*n)), "vectors")
		})
	}
}

// BenchmarkSum gives the speed-up of a call of a fit to a million rows, over the
// same call on one core.
func BenchmarkSum(b *testing.B) {
	p := problems.RandomFit(1_000_000, 20, 1)
	grad := make([]float64, len(p.Start))
	for b.Loop() {
		p.Oracle(grad, p.Start)
	}
	all := median(21, func(int) { p.Oracle(grad, p.Start) })
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	b.ReportMetric(median(21, func(int) { p.Oracle(grad, p.Start) })/all, "speed-up")
}
