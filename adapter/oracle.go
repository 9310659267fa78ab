package adapter

import (
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/internal/share"
	sum "github.com/nonsmooth/nonsmooth/adapter/internal/terms"
)

// Oracle returns f(x) and overwrites every entry of grad with a subgradient at
// x. It must not modify x or keep either slice.
type Oracle = func(grad, x []float64) float64

// Problem returns an optimize.Problem whose Func and Grad share one call of
// oracle for each point: Func always calls it, and the next Grad at that point
// takes the subgradient of that call. It works under any method. If oracle is safe
// for concurrent use, so is the Problem.
//
// Sharing costs three passes over n numbers for each point. That shows only
// when n is very large and the oracle very cheap.
func Problem(oracle Oracle) optimize.Problem {
	if oracle == nil {
		return optimize.Problem{} // Minimize objects to this on the caller's goroutine.
	}
	s := &share.Shelf{Oracle: oracle}
	return optimize.Problem{Func: s.Func, Grad: s.Grad}
}

// Sum returns one oracle for f₀ + f₁ + …, whose parts are evaluated on several cores. The
// method sees only their total. For csgm, prefer terms.Sum with terms.Blocks, which shows it
// each part and needs far fewer calls. This one takes less memory for very many parts.
//
// There are so many parts as terms says. A call term(i, grad, x) returns fᵢ(x) and adds a
// subgradient of fᵢ to grad; it must be safe to make such calls at the same time with
// different grad.
//
// The parts are added in an order that depends on their number alone, so the
// result is the same, bit for bit, on any number of cores. A cheap sum stays on
// the caller's goroutine, and no goroutine outlives a call. Where single parts
// take only nanoseconds, as the rows of a table do, make each part a run of
// them. The oracle is safe for concurrent use.
func Sum(terms int, term func(i int, grad, x []float64) float64) Oracle { return sum.Sum(terms, term) }
