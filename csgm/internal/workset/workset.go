// Package workset says which rows and columns of a large table a solver is given. Most rows of
// a tall fit are far from their kinks, and most variables of a wide one sit on theirs.
package workset

import (
	"iter"
	"math"
	"slices"
)

// Threshold returns the key that so many others are at or below, by Hoare's selection.
func Threshold(keys []float64, count int) float64 {
	if count >= len(keys) {
		return math.Inf(1)
	}
	keys = slices.Clone(keys)
	for from, to := 0, len(keys)-1; from < to; {
		pivot, i, j := keys[count], from, to
		for i <= j {
			for keys[i] < pivot {
				i++
			}
			for keys[j] > pivot {
				j--
			}
			if i <= j {
				keys[i], keys[j] = keys[j], keys[i]
				i, j = i+1, j-1
			}
		}
		if j < count {
			from = i
		}
		if count < i {
			to = j
		}
	}
	return keys[count]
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
