package box

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

var inf = math.Inf(1)

func TestNewFillsInAMissingSide(t *testing.T) {
	b, err := New(nil, []float64{1, inf}, 2)
	require.NoError(t, err)
	assert.Equal(t, Box{Lower: []float64{-inf, -inf}, Upper: []float64{1, inf}}, b)

	b, err = New([]float64{-inf, -inf}, nil, 2)
	require.NoError(t, err)
	assert.Zero(t, b, "infinite bounds are no box")
}

func TestNewNamesWhatIsWrong(t *testing.T) {
	for want, b := range map[string]Box{
		"Lower has length 1":                    {Lower: []float64{0}},
		"Upper[1] = NaN":                        {Upper: []float64{0, math.NaN()}},
		"Lower[0] = +Inf":                       {Lower: []float64{inf, 0}},
		"Upper[0] = -Inf":                       {Upper: []float64{-inf, 0}},
		"Lower[1] = 2 must not exceed Upper[1]": {Lower: []float64{0, 2}, Upper: []float64{0, 1}},
	} {
		_, err := New(b.Lower, b.Upper, 2)
		assert.ErrorContains(t, err, want)
	}
}

func TestABoundBlocksOnlyTheWayOut(t *testing.T) {
	b := Box{Lower: []float64{0}, Upper: []float64{1}}
	for _, c := range []struct{ x, g, want float64 }{
		{0, 2, 0}, {0, -2, -2}, {0.5, 2, 2}, {0.5, -2, -2}, {0.5, 0, 0}, {1, 2, 2}, {1, -2, 0},
	} {
		p := cut.Point{X: []float64{c.x}, Grad: []float64{c.g}}
		assert.Equal(t, []float64{c.want}, b.Project(make([]float64, 1), p), "%+v", c)
		assert.Equal(t, c.want == 0, b.Stationary(p), "%+v", c)
		assert.Equal(t, c.g == 0, Box{}.Stationary(p), "%+v without bounds", c)
	}
}

func TestClip(t *testing.T) {
	b := Box{Lower: slices.Repeat([]float64{-1}, 3), Upper: []float64{2, 2, 3}}
	x := []float64{-5, 0.25, inf}
	assert.True(t, b.Clip(x))
	assert.Equal(t, []float64{-1, 0.25, 3}, x)
	assert.False(t, b.Clip(x), "a point on the boundary is inside")
}
