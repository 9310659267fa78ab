package parallel

import (
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryEntryIsVisitedOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	for _, n := range []int{1, 7, 64, 1001} {
		for _, parts := range []int{1, 2, 3, 16} {
			visits := make([]int, n)
			loop := New(parts, func(part int) {
				from, to := Span(part, parts, n)
				for i := from; i < to; i++ {
					visits[i]++
				}
			})
			for range 50 {
				loop.Run()
			}
			require.Equal(t, slices.Repeat([]int{50}, n), visits)
		}
	}
}
