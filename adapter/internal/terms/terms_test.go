package terms_test

import (
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/nonsmooth/nonsmooth/adapter/internal/terms"
)

func TestSumIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	term := func(i int, grad, x []float64) float64 {
		grad[i%2] += math.Exp(20 * math.Sin(float64(i)))
		return x[0] / float64(i+1)
	}
	x := []float64{3, 0}
	for _, count := range []int{0, 1, 2, 63, 65, 50_000} {
		want, wantGrad := 0.0, make([]float64, 2)
		for i := range count {
			want += term(i, wantGrad, x)
		}
		var first []float64
		for _, cores := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(cores)
			grad := []float64{math.NaN(), 1}
			got := []float64{terms.Sum(count, term)(grad, x), grad[0], grad[1]}
			if first == nil {
				first = got
			}
			assert.Equal(t, first, got)
		}
		assert.InDelta(t, want, first[0], 1e-10)
		assert.InDeltaSlice(t, wantGrad, first[1:], 1e-12*wantGrad[0])
	}
}
