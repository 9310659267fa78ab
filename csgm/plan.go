package csgm

import "math"

// rates are the constants of one cycle of the self-tuning method. A factor
// multiplies the step length h.
type rates struct {
	theta float64 // θ. Lower counts more steps as descent, so h stays longer.
	level float64 // How far above the best value x may go, in promises.

	grow   float64 // Factor after a descent.
	streak float64 // Further factor from the third descent in a row.
	rise   float64 // Factor after a step that raised f.
	tie    float64 // Factor after one that lowered it too little.
	far    float64 // Further factor if the new cut's error is far above the promise.
	short  float64 // Further factor if a step that raised f brings a norm restart.

	tilt  float64 // How much an error counts against a cut in the aggregate.
	fresh float64 // The least weight of the new subgradient after a descent.
	eta   float64 // Norm restart when the promise is below eta times the aggregate's error.
	moves int     // Distance restart after this many moves.

	turn     float64 // B learns from a g with g̃·p̃ < turn·‖p̃‖².
	dilation float64 // ρ in B ← B(I − ρξξᵀ). More learns faster, and trusts one pair of cuts more.

	linger float64 // The share of its steps so far that a cycle may spend waiting for B.
	vanish float64 // The cycle ends at steps this much shorter than its longest.
}

// plan is everything in which the self-tuning method differs between metrics.
type plan struct {
	// rates returns the constants of each cycle, counted from 0.
	rates func(cycle int) rates
	// A cycle's first step is reach times the way that the last one went, and
	// at least keep times the last one's first step.
	reach, keep float64
	// idleGain is the relative gain below which a cycle has gained nothing, and
	// idleCycles the number of such cycles in a row that end the run.
	idleGain   float64
	idleCycles int
	// needsProof is set if idle cycles are no evidence of a minimum.
	needsProof bool
}

// diagonalPlan begins with a nearly monotone cycle that shrinks h quickly, which
// is the fastest way to three digits. A diagonal cannot follow a narrow valley,
// so later cycles climb freely, keep p for long, and shorten h only when f has
// risen: on a maximum of many pieces, a good step just ties with the next piece.
func diagonalPlan(n int) plan {
	return plan{reach: 3e-4, keep: 0.04, idleGain: 1e-6, idleCycles: 2, needsProof: true, rates: func(cycle int) rates {
		if cycle == 0 {
			return rates{
				theta: 0.06, level: 0.08,
				grow: 1.3, streak: 1.5, rise: 0.875, tie: 1 - 0.0125/(1+float64(n)/100), far: 1, short: 0.15,
				tilt: 0.125, fresh: 0.1, eta: 0.125, moves: math.MaxInt,
				turn: 0.4, dilation: 0.1, vanish: 4e-3,
			}
		}
		later := float64(min(cycle-1, 6))
		slow := math.Pow(2.4, later)
		return rates{
			theta: 0.12, level: 0.65,
			grow: 1.5, streak: 2.3, rise: 1 - 0.045/slow, tie: 1 + 0.001/slow, far: 1, short: 0.14,
			tilt: 1.25, eta: 0.016 / math.Pow(1.3, later), moves: math.MaxInt,
			turn: 0.4, dilation: 0.08, vanish: 1.5e-4,
		}
	}}
}
