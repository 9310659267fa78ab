package adapter

import (
	"fmt"
	"math"
	"slices"
)

// roundingSlack is the error, relative to the magnitudes at two points, that is
// put down to rounding. It is thousands of ulps, for oracles that add long sums.
const roundingSlack = 1e-12

// InequalityError is a pair of points that breaks the subgradient inequality
//
//	f(Y) ≥ f(X) + ⟨g(X), Y − X⟩
//
// by more than rounding can explain. It wraps ErrSubgradient.
type InequalityError struct {
	X, Y []float64
	// Value is f(Y), and Bound is the right-hand side.
	Value, Bound float64
}

// Error implements error.
func (v *InequalityError) Error() string {
	return fmt.Sprintf("%v: f(Y) = %.10g lies %.3g below the bound that the subgradient at X gives, for X = %s and Y = %s",
		ErrSubgradient, v.Value, v.Bound-v.Value, abridge(v.X), abridge(v.Y))
}

// Unwrap returns ErrSubgradient.
func (*InequalityError) Unwrap() error { return ErrSubgradient }

func abridge(x []float64) string {
	const shown = 6
	if len(x) <= shown {
		return fmt.Sprintf("%.6g", x)
	}
	return fmt.Sprintf("%.6g and %d more", x[:shown], len(x)-shown)
}

// contradiction returns a *InequalityError if the cut at a passes above the value at
// b by more than rounding and the given slack.
func contradiction(a, b Point, slack float64) error {
	bound := a.F + rise(a, b.X)
	if over := bound - b.F - slack; !(over > 0) || !(over > roundingSlack*(magnitude(a)+magnitude(b)+spread(a, b.X))) {
		return nil
	}
	return &InequalityError{X: slices.Clone(a.X), Y: slices.Clone(b.X), Value: b.F, Bound: bound}
}

// rise returns the change in value that the subgradient at p predicts at z.
func rise(p Point, z []float64) (sum float64) {
	for i, g := range p.Grad {
		sum += g * (z[i] - p.X[i])
	}
	return sum
}

// spread is the size of the terms that rise adds up.
func spread(p Point, z []float64) (sum float64) {
	for i, g := range p.Grad {
		sum += math.Abs(g * (z[i] - p.X[i]))
	}
	return sum
}

// magnitude estimates the size of the terms from which the value at p was
// summed, to which its rounding error is proportional.
func magnitude(p Point) float64 {
	sum := math.Abs(p.F)
	for i, g := range p.Grad {
		sum += math.Abs(g * p.X[i])
	}
	return sum
}

// hiddenRounding allows for terms that cancel near a smooth minimum, as those of
// x² − 2x + 1 do, where magnitude sees nothing. It guesses their size from a
// point elsewhere.
func hiddenRounding(elsewhere Point) float64 { return 64 * epsilon * (1 + magnitude(elsewhere)) }
