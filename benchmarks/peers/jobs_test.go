package main

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryJobIsSolvedAtASmallSize(t *testing.T) {
	for _, j := range jobs() {
		table := j.table(40)
		weights := j.penalties(table)
		tight, err := j.solve(table, table.matrix(), weights, 0)
		require.NoError(t, err)
		loose, err := j.solve(table, table.matrix(), weights, tolerance)
		require.NoError(t, err)
		for k, f := range tight {
			assert.InDelta(t, f, loose[k], tolerance*max(1, math.Abs(f)), j.name)
		}
	}
}
