// Package workset says which rows and columns of a large table a solver is given. Most rows of
// a tall fit are far from their kinks, and most variables of a wide one sit on theirs.
package workset

import (
	"iter"
	"math"
	"slices"
)

// sampleSize keys stand for all, in the place of a sort.
const sampleSize = 2000

// Threshold returns a value that about so many of the keys are at or below.
func Threshold(keys []float64, count int) float64 {
	if count >= len(keys) {
		return math.Inf(1)
	}
	var sample []float64
	for i := range evenly(len(keys), sampleSize) {
		sample = append(sample, keys[i])
	}
	slices.Sort(sample)
	return sample[count*len(sample)/len(keys)]
}

// evenly yields about count of the numbers below n: one from each stretch, at a place that
// follows no period of the data.
func evenly(n, count int) iter.Seq[int] {
	return func(yield func(int) bool) {
		stretch := max(1, n/count)
		for from, place := 0, 0.0; from+stretch <= n && yield(from+int(place*float64(stretch))); from += stretch {
			_, place = math.Modf(place + math.Phi)
		}
	}
}
