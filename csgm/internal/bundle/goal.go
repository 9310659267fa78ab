package bundle

import (
	"cmp"
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// With no Tolerance a run aims at the first relative gap, and settles for the
	// second once gains have stopped.
	defaultAim, defaultLimit = 1e-9, 1e-6
	// Steps then work towards this share of the second.
	settledShare = 0.1
	// Under a loose tolerance a gentle slope would pass for level, so the proof
	// must hold up to this many times further out.
	maxWidening = 1e3
	// A constant added to f loosens what was asked by at most this factor.
	maxLeniency = 30
	// No proof is sought within this many times the noise in the values, or within
	// this share of the terms from which they were summed.
	noiseMargin, roundingMargin = 4, 1e-15
)

// goal turns the tolerance into the units of f and x.
type goal struct {
	tolerance, oracleError float64
	first, slope           float64 // The value at the start, and ‖g‖ there, up to 1.

	aim     float64 // The gap that steps work towards.
	limit   float64 // The widest gap that counts as converged.
	asked   float64 // The gap that the caller would be content with.
	stuck   bool
	last    bool // The run is about to stall.
	settled bool // Gains have stopped.

	terms, norm float64 // The sizes of f's terms at x, and of x.
	highest     float64 // Of the values seen.

	scale  float64 // What the tolerance is relative to.
	reach  float64 // max(1, ‖x‖)
	radius float64 // Within which the gap must hold.
}

func (g *goal) begin(x cut.Point, set *feasible.Set) {
	g.first, g.slope, g.highest = x.F, min(1, vec.Norm(x.Grad)), x.F
	g.terms, g.norm = x.Magnitude(), set.Size(x.X)
	g.update(x.F, 0)
}

// update follows the iterate, given the relative noise in the values.
//
// Tolerances are relative to max(1, |f|), or to the decrease so far if that is
// less, so that scaling f or adding a constant changes nothing. The other terms
// keep the scale above rounding and above zero.
func (g *goal) update(f, noise float64) {
	size, terms := math.Abs(f), g.terms
	varied := g.first - f
	if varied <= defaultLimit*(g.highest-f) {
		varied = g.highest - f
	}
	scale := min(max(1, size), max(varied, 1e-3*size, 1e-6*terms, 1e-12*g.slope))
	g.scale = scale
	tolerance := cmp.Or(g.tolerance, defaultLimit)
	g.limit = min(tolerance*max(1, size), max(tolerance, defaultLimit)*scale)
	if g.last {
		g.limit = tolerance * max(1, size)
	}

	floor := max(noiseMargin*noise*size, min(roundingMargin*terms, settledShare*defaultLimit*scale))
	if g.settled {
		floor = max(floor, settledShare*defaultLimit*scale)
	}
	g.aim = min(max(cmp.Or(g.tolerance, defaultAim)*scale, floor), g.limit)
	// The proved gap gains twice the declared error, and may be as much again.
	declared := 2 * g.oracleError
	g.limit, g.aim = max(g.limit-declared, declared), max(g.aim-declared, declared)
	g.asked = max(g.limit, min(tolerance*max(1, size), maxLeniency*g.limit))

	// A run that is stuck has shown that its slope is not just gentle.
	widening := max(1, min(g.aim/max(defaultAim*scale, floor), maxWidening))
	if g.stuck {
		widening = 1
	}
	g.reach = max(1, g.norm)
	g.radius = g.reach * widening
}
