package termwise

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// A size of +Inf would let any slope pass for rounding, and a bounded set for an unbounded one.
func TestRecessionHasAFiniteSize(t *testing.T) {
	d, a := []float64{2}, mat.NewDense(1, 1, []float64{3})
	for want, loss := range map[float64]terms.Loss{6: terms.Absolute(nil), 0: terms.Logistic([]float64{1}), math.Inf(1): terms.Squared(nil)} {
		s := New((*sum.Function)(terms.Sum(1, terms.Rows(a, loss))), nil)
		slope, size := s.Recession(d, func(a *matrix.Matrix, row int) (float64, float64) { return a.AccurateDot(row, d) })
		assert.Equal(t, want, slope)
		assert.LessOrEqual(t, size, 6.0)
	}
}
