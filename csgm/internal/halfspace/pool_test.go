package halfspace

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
)

type counter struct{ held int }

func (c *counter) Hold(*HalfSpace) { c.held++ }
func (c *counter) Drop(*HalfSpace) { c.held-- }

// newPool returns that of −5 ≤ 3x₀ + 4x₁ ≤ 5, for steps from 0.
func newPool(c *counter) *Pool {
	set := feasible.New(2, []feasible.Item{{Values: []float64{3, 4}, Lower: -5, Upper: 5, Row: -1}})
	set.Complete(feasible.Box{}, make([]float64, 2), func() bool { return true })
	pool := NewPool(set, c, true)
	pool.From(make([]float64, 2))
	return pool
}

func TestARowIsHeldOnTheSideThatIsBroken(t *testing.T) {
	for _, side := range []float64{1, -1} {
		var c counter
		pool := newPool(&c)
		assert.False(t, pool.Separate([]float64{side, 0}))
		require.True(t, pool.Separate([]float64{3 * side, 4 * side}))
		require.Equal(t, 1, c.held)
		assert.Equal(t, side, pool.Held[0].Sign)
		assert.InDelta(t, -4, pool.Held[0].Slack([]float64{3 * side, 4 * side}), 1e-12)
	}
}

func TestAnIdleRowIsDroppedAfterAWhile(t *testing.T) {
	var c counter
	pool := newPool(&c)
	require.True(t, pool.Separate([]float64{3, 4}))
	for range patience {
		pool.Rest()
	}
	assert.Equal(t, 1, c.held)
	pool.Rest()
	assert.Zero(t, c.held)
}
