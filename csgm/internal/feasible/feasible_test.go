package feasible

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func atMost(limit float64, a ...float64) Item {
	return Item{Values: a, Lower: math.Inf(-1), Upper: limit, Row: -1}
}

func TestOnlyATrueContradictionRefutes(t *testing.T) {
	positive := Box{Lower: []float64{0, 0}, Upper: []float64{math.Inf(1), math.Inf(1)}}
	for name, c := range map[string]struct {
		second Item
		box    Box
		weight float64
		empty  bool
	}{
		"exact weights":        {second: atMost(-2, -1, 1), weight: 1, empty: true},
		"rough weights":        {second: atMost(-2, -1, 1), weight: 1.001, empty: true},
		"rows that touch":      {second: atMost(-1, -1, 1), weight: 1},
		"rows that meet far":   {second: atMost(-2, -1, 1+1e-9), weight: 1},
		"but not in the box":   {second: atMost(-2, -1, 1+1e-9), box: positive, weight: 1, empty: true},
		"a weight of the sign": {second: atMost(2, 1, -1), weight: -1},
	} {
		s := New(2, []Item{atMost(1, 1, -1), c.second})
		s.Box = c.box
		err := s.refute([]Term{{&s.Items[0], 1}, {&s.Items[1], c.weight}}, nil)
		assert.Equal(t, c.empty, errors.Is(err, ErrInfeasible), name)
	}
}

func TestUnitsFollowTheColumnsAndNotTheRows(t *testing.T) {
	s := New(2, []Item{atMost(1e9, 1e9, 1e17), atMost(1e-6, 1e-6, -1e2)})
	s.Complete(Box{}, []float64{0, 0}, s.Yield)
	assert.InDelta(t, math.Log2(1e8), math.Log2(s.Units[0]/s.Units[1]), 1)

	s = New(2, []Item{atMost(1e9, 1e9, 3e9), atMost(1e-6, 1e-6, 1e-300), atMost(1, 1, 1)})
	s.Complete(Box{}, []float64{0, 0}, s.Yield)
	assert.Nil(t, s.Units, "one tiny entry is no unit")
}

func TestAConstraintWhoseTermsOverflowDoesNotHold(t *testing.T) {
	s := New(1, []Item{{Row: -1, Convex: func(grad, x []float64) float64 {
		grad[0] = math.Exp(x[0])
		return grad[0] - 2
	}}})
	assert.True(t, s.Holds([]float64{0}))
	assert.False(t, s.Holds([]float64{707}))
}
