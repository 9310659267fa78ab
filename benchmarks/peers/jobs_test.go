package main

import (
	"math"
	"strings"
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

// BenchmarkJobs times csgm alone. For the gain from more cores, run it again with GOMAXPROCS=1 in
// the environment.
func BenchmarkJobs(b *testing.B) {
	for _, j := range jobs() {
		b.Run("job="+strings.ReplaceAll(j.name, ",", ""), func(b *testing.B) {
			table := j.table(1)
			weights := j.penalties(table)
			b.ReportAllocs()
			for b.Loop() {
				b.StopTimer()
				a := table.matrix()
				b.StartTimer()
				_, err := j.solve(table, a, weights, tolerance)
				require.NoError(b, err)
			}
		})
	}
}
