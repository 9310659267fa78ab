package benchmarks

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFold(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct{ z, lo, hi, x, sign float64 }{
		{2, 1, 3, 2, 1}, {0.5, 1, 3, 1.5, -1}, {3.5, 1, 3, 2.5, -1}, {5.5, 1, 3, 1.5, 1},
		{-4, 1, inf, 6, -1}, {4, -inf, 1, -2, -1}, {7, 1, 1, 1, 0},
	} {
		x, sign := fold(c.z, c.lo, c.hi)
		assert.Equal(t, [2]float64{c.x, c.sign}, [2]float64{x, sign}, "%+v", c)
	}
}
