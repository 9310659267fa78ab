// Package problems holds convex test functions with kinks, and reads more of
// them from files.
//
// [Classic] and [Scalable] are the collections of Lukšan and Vlček and of
// Haarala. [RandomFit], [RandomSetCover], [Lasso], [Trend] and [Image] generate
// problems from a seed.
// [Open] turns a CSV table into a fit, and an OR-Library or TSPLIB file into a
// Lagrangian dual. Every oracle is safe for concurrent use.
package problems

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Problem is a function to minimise.
type Problem struct {
	// Name is in lower case for a built-in problem, and kind:file for a file.
	Name string
	// Oracle gives the value and a subgradient.
	Oracle adapter.Oracle
	// Terms, if not nil, is the same function as a sum.
	Terms *terms.Function
	// Start is the customary starting point.
	Start []float64
	// Lower and Upper are the bounds, as in adapter.Options.
	Lower, Upper []float64
	// Constraints, if any, are as in csgm.Method. No other method takes them.
	Constraints []csgm.Constraint
	// Optimum is the least value of Oracle, or NaN if it is not known.
	Optimum float64
	// Maximize is set if Oracle is the negative of the function of interest,
	// as it is for a dual.
	Maximize bool
	// Variables names the coefficients of a fit, and Response the column fitted.
	Variables []string
	Response  string
	// Rows is the number of rows of data that a fit uses.
	Rows int
	// Fitted, if not nil, visits each of those rows with its line in the file, its response, and what x
	// predicts. For a hinge fit those are ±1 and a score, and for a logistic one 1 or 0 and a probability.
	Fitted func(x []float64, visit func(line int, observed, fitted float64))
	// Noisy, if not nil, is the data that the variables smooth, row by row: a series in
	// one row, or an image.
	Noisy *mat.Dense
	// Notes lists what the reader of a file skipped or assumed.
	Notes []string
	// Quantile is the level of a quantile fit, or 0.
	Quantile float64
	// Unscale, if not nil, returns the coefficients for x in the units of the data.
	// A hinge fit has it, for its variables refer to standardised features.
	Unscale func(x []float64) []float64
	// Primal, if not nil, passes add the solution of a dual's subproblem at x. The
	// mean of these under the weights of a proof is a primal solution.
	Primal func(x []float64, add func(part Part, amount float64))
	// PrimalOfTerms, if not nil, passes add the primal solution that the proof of a run on
	// Terms gives. It may call replay, which must visit the points of that run.
	PrimalOfTerms func(proof []csgm.TermProof, replay func(visit func(call int, x []float64)), add func(part Part, amount float64))
	// Violation, if not nil, returns the constraint that a primal solution breaks most,
	// and by how much.
	Violation func(amounts map[Part]float64) (constraint string, by float64)
}

// Part names a primal variable: "column" {17}, "edge" {3, 9}, "agent-job" {2, 7}
// or "median" {4}. Numbers count from 1, and an unused one is 0.
type Part struct {
	Kind    string
	Numbers [2]int
}

// New returns a caller's own problem, whose optimum is not known. It needs both
// p.Func and p.Grad.
func New(name string, p optimize.Problem, start []float64) Problem {
	own := Problem{Name: name, Start: start, Optimum: math.NaN()}
	if p.Func != nil && p.Grad != nil {
		own.Oracle = func(grad, x []float64) float64 {
			f := p.Func(x)
			p.Grad(grad, x)
			return f
		}
	}
	return own
}

// Perturbed returns p with each variable of its start moved by up to a tenth of
// max(1, |xᵢ|). Customary starts are often so symmetric that a large problem
// behaves like a small one, or so round that a method lands on the minimum.
func (p Problem) Perturbed(seed uint64) Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	p.Start = slices.Clone(p.Start)
	for i, x := range p.Start {
		p.Start[i] += max(1, math.Abs(x)) * (random.Float64() - 0.5) / 5
	}
	return p
}

// Gap returns (f − f*)/(1 + |f*|), where f* is p.Optimum.
func (p Problem) Gap(f float64) float64 {
	return (f - p.Optimum) / (1 + math.Abs(p.Optimum))
}

// Builtin returns the problems that need no file: [Classic], [Scalable] at
// n = 100, a generated fit and dual, and [Smooth].
func Builtin() []Problem {
	return slices.Concat(Classic(), Scalable(100), []Problem{RandomFit(500, 20, 1), RandomSetCover(100, 500, 1)}, Smooth())
}

func constant(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

// ofTerms returns the problem of minimising a sum in n variables, from 0.
func ofTerms(n int, parts ...terms.Term) Problem {
	f := terms.Sum(n, parts...)
	p := New("", f.Problem(), make([]float64, n))
	p.Terms = f
	return p
}

// withScratch returns an oracle that lends each call its own working memory.
func withScratch[T any](fresh func() *T, oracle func(scratch *T, grad, x []float64) float64) adapter.Oracle {
	idle := sync.Pool{New: func() any { return fresh() }}
	return func(grad, x []float64) float64 {
		scratch := idle.Get().(*T)
		defer idle.Put(scratch)
		return oracle(scratch, grad, x)
	}
}
