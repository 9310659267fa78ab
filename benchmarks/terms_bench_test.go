package benchmarks_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// BenchmarkTerms gives the time and the memory of a proved solution. For the gain from a
// second core, run it again with GOMAXPROCS=1 in the environment: -cpu 1 does not hold
// during the first call of a benchmark, and with b.Loop that is the only one.
func BenchmarkTerms(b *testing.B) {
	for _, c := range []struct {
		name     string
		generate func() problems.Problem
	}{
		{"fit-100000x20", func() problems.Problem { return problems.RandomFit(100_000, 19, 1) }},
		{"fit-1000000x20", func() problems.Problem { return problems.RandomFit(1_000_000, 19, 1) }},
		{"fit-5000x200", func() problems.Problem { return problems.RandomFit(5000, 199, 1) }},
		{"fit-2000x1000", func() problems.Problem { return problems.RandomFit(2000, 999, 1) }},
		{"trend-100000", func() problems.Problem { return problems.Trend(100_000, 1) }},
		{"trend-1000000", func() problems.Problem { return problems.Trend(1_000_000, 1) }},
		{"image-256", func() problems.Problem { return problems.Image(256, 1) }},
	} {
		b.Run("problem="+c.name, func(b *testing.B) {
			p := c.generate()
			b.ReportAllocs()
			for b.Loop() {
				result, err := optimize.Minimize(p.Terms.Problem(), p.Start, nil, &csgm.Method{Terms: p.Terms})
				require.NoError(b, err)
				require.Equal(b, optimize.MethodConverge, result.Status)
				b.ReportMetric(float64(result.FuncEvaluations), "calls/op")
			}
		})
	}
}
