package problems

import (
	"fmt"
	"math"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// dual returns the problem of maximising a function of n free multipliers, of which
// oracle is the negative.
func dual(n int, oracle adapter.Oracle, primal func([]float64, func(Part, float64))) Problem {
	return Problem{Oracle: oracle, Start: make([]float64, n), Optimum: math.NaN(), Maximize: true, Primal: primal}
}

// worst returns the most broken of n constraints. Their name has a %d for the number, from 1.
func worst(name string, n int, broken func(i int) float64) (constraint string, by float64) {
	i, by := largest(n, broken)
	return fmt.Sprintf(name, i+1), by
}
