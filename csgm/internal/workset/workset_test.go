package workset

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestThresholdAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 60; n++ {
		keys := make([]float64, n)
		for i := range keys {
			keys[i] = float64(random.IntN(20))
		}
		count := random.IntN(n)
		assert.Equal(t, slices.Sorted(slices.Values(keys))[count], Threshold(keys, count))
	}
}

func TestASampleFollowsNoPeriodOfTheData(t *testing.T) {
	var phases [4]int
	for i := range evenly(4000, 1000) {
		phases[i%4]++
	}
	assert.InDeltaSlice(t, []int{250, 250, 250, 250}, phases[:], 10)
}
