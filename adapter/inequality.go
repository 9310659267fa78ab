package adapter

import (
	"fmt"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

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

// broken returns the error for a cut at a that passes above the value at b.
func broken(a, b Point) error {
	return &InequalityError{X: slices.Clone(a.X), Y: slices.Clone(b.X), Value: b.F, Bound: a.F + rise(a, b.X)}
}

// rise returns the change in value that the subgradient at p predicts at z.
func rise(p Point, z []float64) float64 {
	change, _ := cut.Point(p).Rise(z)
	return change
}

// hiddenRounding allows for terms that cancel near a smooth minimum, as those of
// x² − 2x + 1 do, where magnitude sees nothing. It guesses their size from a
// point elsewhere.
func hiddenRounding(elsewhere Point) float64 {
	return 64 * cut.Epsilon * (1 + cut.Point(elsewhere).Magnitude())
}
