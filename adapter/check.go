package adapter

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/internal/audit"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// CheckSubgradient tests p.Grad against p.Func for a function that is meant to
// be convex. Unlike finite differences, it works at kinks.
//
// It samples the subgradient inequality on 300 pairs of points, the same ones
// every time: at x and around it, up to 4·max(1, |xᵢ|) away in each variable.
// It stays within the bounds, which are as in [Options], and skips points where
// the value is not finite. It allows for rounding, down to that of float32.
//
// The error is a *[InequalityError] that holds the first pair to fail, or says why x
// or the bounds cannot be used. A nil error is evidence and no proof: a fault
// in a piece of the function that no sample meets goes unseen.
func CheckSubgradient(p optimize.Problem, x, lower, upper []float64) error {
	if p.Func == nil || p.Grad == nil || len(x) == 0 || !vec.InRange(x) {
		return fmt.Errorf("%w: CheckSubgradient needs Func, Grad and a finite x that is not empty", ErrSetting)
	}
	bounds, err := newBox(lower, upper, len(x))
	if err != nil {
		return err
	}
	s := audit.NewSampler(p, bounds)
	centre, usable := s.Evaluate(slices.Clone(x))
	if !usable {
		return fmt.Errorf("nonsmooth: the oracle must give a value at x and set every entry of grad: %w", startError(&centre))
	}
	return inequalityError(s.Search(centre))
}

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

// inequalityError is nil for no pair.
func inequalityError(p *cut.Pair) error {
	if p == nil {
		return nil
	}
	rise, _ := p.Cut.Rise(p.Value.X)
	return &InequalityError{X: slices.Clone(p.Cut.X), Y: slices.Clone(p.Value.X), Value: p.Value.F, Bound: p.Cut.F + rise}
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
