package vec

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNormSurvivesUnderflowAndOverflow(t *testing.T) {
	for _, unit := range []float64{1e-200, 1e-160, 1, 1e200} {
		assert.InEpsilon(t, 5*unit, Norm([]float64{3 * unit, -4 * unit}), 1e-15)
	}
}

func TestWildestNamesTheEntryThatIsOutOfRange(t *testing.T) {
	assert.True(t, InRange([]float64{1, -1e150}))
	for at, v := range [][]float64{{-1e200, 1, 2}, {1, math.Inf(-1), 2}, {math.Inf(1), 1, math.NaN()}} {
		assert.False(t, InRange(v), v)
		assert.Equal(t, at, Wildest(v), v)
	}
}
