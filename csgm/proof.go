package csgm

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/bundle"
	"github.com/nonsmooth/nonsmooth/csgm/internal/published"
)

// Proof is what a run has shown about its result: if f is convex, no feasible
// point within Radius of result.X has a value below F − Gap.
//
// To check it, take the point yₖ, value fₖ and subgradient gₖ of each of the Calls,
// as Options.Observe reports them, and form
//
//	p = Σ wₖgₖ,   e = F − Σ wₖ(fₖ + ⟨gₖ, X − yₖ⟩).
//
// Then f(z) ≥ F − e + ⟨p, z − X⟩ for every z. Gap is e, plus the largest
// ⟨p, X − z⟩ within the radius and the bounds, plus an allowance for rounding and
// twice the OracleError. With Constraints, each adds its multiplier times its normal
// to p, and times its slack to e; for a convex one, those of some mean of its cuts.
//
// For a Lagrangian dual, the same weights on the subproblem's solutions at those
// calls give a primal solution, of which p is the residual.
type Proof struct {
	// F is the value of the result. Gap is +Inf if nothing is proved. Radius is
	// usually max(1, ‖X‖): it is more under a loose Tolerance, and less where
	// one variable's slopes are so steep that their rounding would fill the gap. The
	// run has then proved as much further along the other variables.
	F, Gap, Radius float64
	// Calls are oracle calls, in order, counted from 1 and on through the runs that
	// ReuseCuts joins. Their Weights are positive and add up to 1.
	Calls   []int
	Weights []float64
	// Multipliers are the shadow prices: one for each row or convex constraint, in
	// order, positive at an upper limit and negative at a lower one. Raising the
	// limit by a little lowers the minimum by that times its multiplier.
	Multipliers []float64
	// Contradiction is the most by which a cut was seen above a value, rounding
	// aside. It is 0 for a convex function and an exact oracle. If a run has
	// stalled and it is not, declare it as OracleError.
	Contradiction float64
	// Terms has an entry for each argument of terms.Sum, if the method had Terms and
	// anything is proved. Each term then has weights of its own, and Calls and Weights
	// above are nil unless the sum was treated as one oracle.
	Terms []TermProof
}

// TermProof is one term's part of a Proof. Its numbers include the term's weight.
type TermProof struct {
	// Slopes has, for a term with rows, a slope of each row's loss: the dual solution. With
	// the other terms' subgradients and the constraints' multipliers, Σ Slopes[i]·aᵢ
	// all but cancels. It is nil if a sum was treated as one oracle for so many calls
	// that half a gigabyte could not hold them.
	Slopes []float64
	// Calls has, for Blocks, the calls that have weight in each block, and Weights those
	// weights, which add up to 1.
	Calls   [][]int
	Weights [][]float64
	// Solutions has, for Blocks that call terms.SetSolution, each block's mean of those
	// under its Weights: its part of a primal solution. The term's weight is not in them. That
	// of a block is nil if one of its Calls set none.
	Solutions [][]float64
}

// Proof returns the proof of the last run, however it ended. After a run that did
// not converge, the first call searches the cuts for the best proof there is,
// which can take as long as the run did. The published method proves nothing.
func (m *Method) Proof() Proof {
	switch rule := m.last.(type) {
	case *bundle.Solver:
		p := rule.Proof()
		proof := Proof{F: p.F, Gap: p.Gap, Radius: p.Radius, Calls: p.Calls, Weights: p.Weights, Multipliers: p.Multipliers, Contradiction: p.Contradiction}
		for _, term := range p.Terms {
			proof.Terms = append(proof.Terms, TermProof(term))
		}
		return proof
	case *published.Rule:
		return Proof{F: rule.Result(), Gap: math.Inf(1)}
	}
	return Proof{F: math.Inf(1), Gap: math.Inf(1)}
}
