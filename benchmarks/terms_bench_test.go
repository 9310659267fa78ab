package benchmarks_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func normals(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// fitTerms is a least-absolute-deviations fit to dense rows.
func fitTerms(rows, n int) *terms.Function {
	random := rand.New(rand.NewPCG(1, 1))
	a, y := mat.NewDense(rows, n, normals(random, rows*n)), mat.NewVecDense(rows, nil)
	y.MulVec(a, mat.NewVecDense(n, normals(random, n)))
	floats.Add(y.RawVector().Data, normals(random, rows))
	return terms.Sum(n, terms.Rows(a, terms.Absolute(y.RawVector().Data)))
}

// denoiseTerms is ½‖x − y‖² + weight·‖Dx‖₁ for a signal with noise.
func denoiseTerms(d mat.Matrix, weight float64, signal func(i int) float64) *terms.Function {
	_, n := d.Dims()
	y := normals(rand.New(rand.NewPCG(1, 1)), n)
	for i := range y {
		y[i] += signal(i)
	}
	return terms.Sum(n, terms.Rows(terms.Differences(n, 0), terms.Squared(y)), terms.Rows(d, terms.Absolute(nil)).Times(weight))
}

func trendTerms(n int) *terms.Function {
	return denoiseTerms(terms.Differences(n, 2), 100, func(i int) float64 { return math.Abs(float64(i%400-200)) / 50 })
}

func imageTerms(side int) *terms.Function {
	var i, j []int
	var v []float64
	for p := range side * side {
		for _, q := range []int{p + 1, p + side} {
			if q < side*side && (q%side > 0 || q == p+side) {
				i, j, v = append(i, len(v)/2, len(v)/2), append(j, p, q), append(v, 1, -1)
			}
		}
	}
	return denoiseTerms(terms.Sparse(len(v)/2, side*side, i, j, v), 1, func(p int) float64 { return float64(3 * ((p/side/16 + p%side/16) % 2)) })
}

// BenchmarkTerms gives the time and the memory of a proved solution. For the gain from a
// second core, run it again with GOMAXPROCS=1 in the environment: -cpu 1 does not hold
// during the first call of a benchmark, and with b.Loop that is the only one.
func BenchmarkTerms(b *testing.B) {
	for _, c := range []struct {
		name string
		n    int
		make func() *terms.Function
	}{
		{"fit-100000x20", 20, func() *terms.Function { return fitTerms(100_000, 20) }},
		{"fit-1000000x20", 20, func() *terms.Function { return fitTerms(1_000_000, 20) }},
		{"fit-5000x200", 200, func() *terms.Function { return fitTerms(5000, 200) }},
		{"fit-2000x1000", 1000, func() *terms.Function { return fitTerms(2000, 1000) }},
		{"trend-100000", 100_000, func() *terms.Function { return trendTerms(100_000) }},
		{"trend-1000000", 1_000_000, func() *terms.Function { return trendTerms(1_000_000) }},
		{"image-256", 256 * 256, func() *terms.Function { return imageTerms(256) }},
	} {
		b.Run("problem="+c.name, func(b *testing.B) {
			f := c.make()
			b.ReportAllocs()
			for b.Loop() {
				result, err := optimize.Minimize(f.Problem(), make([]float64, c.n), nil, &csgm.Method{Terms: f})
				require.NoError(b, err)
				require.Equal(b, optimize.MethodConverge, result.Status)
				b.ReportMetric(float64(result.FuncEvaluations), "calls/op")
			}
		})
	}
}
