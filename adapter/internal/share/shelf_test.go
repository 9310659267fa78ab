package share_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/nonsmooth/nonsmooth/adapter/internal/share"
)

// counter returns a shelf whose value and slope are the number of the call.
func counter() *share.Shelf {
	calls := 0.0
	return &share.Shelf{Oracle: func(grad, _ []float64) float64 {
		calls++
		grad[0] = calls
		return calls
	}}
}

func slope(s *share.Shelf, x []float64) float64 {
	grad := []float64{0}
	s.Grad(grad, x)
	return grad[0]
}

func TestOnlyTheGradAfterAFuncIsShared(t *testing.T) {
	s, x := counter(), []float64{0}
	assert.Equal(t, 1.0, slope(s, x))
	assert.Equal(t, 2.0, s.Func(x), "a value is never stale")
	assert.Equal(t, 3.0, s.Func(x))
	assert.Equal(t, 3.0, slope(s, x))
	assert.Equal(t, 4.0, slope(s, x), "a subgradient is handed out once")
}

func TestAnotherPointIsNotShared(t *testing.T) {
	s, x := counter(), []float64{0}
	s.Func(x)
	x[0] = math.Copysign(0, -1)
	assert.Equal(t, 2.0, slope(s, x))
}

func TestCallersDoNotEvictEachOther(t *testing.T) {
	s, a, b := counter(), []float64{1}, []float64{2}
	s.Func(a)
	s.Func(b)
	assert.Equal(t, []float64{1, 2}, []float64{slope(s, a), slope(s, b)})
}

func TestTheNewestAnswerAtAPointCounts(t *testing.T) {
	s := counter()
	s.Func([]float64{1})
	s.Func([]float64{1})
	assert.Equal(t, 2.0, slope(s, []float64{1}))
}

func BenchmarkShare(b *testing.B) {
	s, x, grad := &share.Shelf{Oracle: func(_, _ []float64) float64 { return 0 }}, make([]float64, 1e6), make([]float64, 1e6)
	for i := range x {
		x[i] = float64(i)
	}
	for b.Loop() {
		s.Func(x)
		s.Grad(grad, x)
	}
}
