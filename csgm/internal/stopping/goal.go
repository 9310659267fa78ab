// Package stopping decides when a run of the bundle method is over. A [Goal] turns
// the tolerance into the units of f, a [Judge] says whether a certificate meets it, and
// [Progress] tells when gains have stopped. None reads a clock, so runs repeat.
package stopping

import (
	"cmp"
	"math"
)

const (
	// With no Tolerance a run aims at the first relative gap, and accepts the second
	// once gains have stopped.
	defaultTarget, defaultLimit = 1e-9, 1e-6
	// Steps then work towards this share of the second.
	settledShare = 0.1
	// Under a loose tolerance a gentle slope would pass for level, so the proof must
	// hold up to this many times further out.
	maxWidening = 1e3
	// A constant added to f loosens what the caller asked for by at most this factor.
	maxLeniency = 30
	// No proof is sought within this many times the noise in the values.
	noiseMargin = 4
	// The scale of f is at least these shares of its value and of the first slope. The
	// second is for a start at which the value is 0.
	valueShare, slopeShare = 1e-3, 1e-12
)

// Stage is how far a run has run out of progress. Later stages ask for less.
type Stage int

// The stages, in order.
const (
	Gaining    Stage = iota
	Stuck            // Gains have stopped for longer than the metric takes to learn.
	LastChance       // Beginning again has not helped either.
)

// Tolerance is what the caller has asked for, as in the fields of csgm.Method.
type Tolerance struct{ Relative, OracleError float64 }

// Promised returns the gap that converged stands for at the value f.
func (t Tolerance) Promised(f float64) float64 {
	return t.lessDeclared(cmp.Or(t.Relative, defaultLimit) * max(1, math.Abs(f)))
}

// lessDeclared leaves room for twice the declared error, which the proved gap gains.
// The gap may then be as much again.
func (t Tolerance) lessDeclared(gap float64) float64 {
	return max(gap-2*t.OracleError, 2*t.OracleError)
}

// Survey is what a run has seen of f.
type Survey struct {
	// First, Highest and F are the values at the start, at the worst trial and at x.
	First, Highest, F float64
	// FirstSlope is the norm of the first subgradient.
	FirstSlope float64
	// Norm is that of x, in the units.
	Norm float64
	// Noise is that of the values, relative to them.
	Noise float64
	// Cancelled is the size, for a step of length 1, of terms that cancel within the
	// oracle. It is 0 until their rounding has shown.
	Cancelled float64
	// Size is that of the varying part of f, where that is known without a decrease, or 0.
	Size float64
}

// variation is the decrease so far or, from a start at the minimum, the rise.
func (s Survey) variation() float64 {
	decrease, rise := s.First-s.F, s.Highest-s.F
	if decrease <= defaultLimit*rise {
		return rise
	}
	return decrease
}

// leastScale keeps the scale above rounding, and above zero.
func (s Survey) leastScale() float64 {
	return max(valueShare*max(math.Abs(s.F), s.Cancelled*max(1, s.Norm)), slopeShare*min(1, s.FirstSlope))
}

// scale is what tolerances are relative to: max(1, |f|), or less if f has varied by
// less, so that scaling f down or adding a constant changes little.
func (s Survey) scale() float64 {
	return min(max(1, math.Abs(s.F)), max(s.variation(), s.leastScale(), s.Size))
}

// floor is the least gap that is worth seeking.
func (s Survey) floor(settled bool) float64 {
	noise, modest := noiseMargin*s.Noise*math.Abs(s.F), settledShare*defaultLimit*s.scale()
	if settled {
		return max(noise, modest)
	}
	return noise
}

// Goal is a tolerance in the units of f and x.
type Goal struct {
	// Target is the gap that steps work towards, and Limit the widest that is accepted.
	Target, Limit float64
	// Asked is the gap that the caller would be content with, which may be wider still.
	Asked float64
	// Scale is what those are relative to.
	Scale float64
	// Reach is max(1, ‖x‖), and Radius the distance within which a gap must hold.
	Reach, Radius float64
}

// Goal returns the goal of a run at the given stage, whose gains may have settled.
func (t Tolerance) Goal(s Survey, settled bool, stage Stage) Goal {
	g := Goal{Scale: s.scale(), Reach: max(1, s.Norm)}
	relative, floor := cmp.Or(t.Relative, defaultLimit), s.floor(settled)
	promised := relative * max(1, math.Abs(s.F))
	limit := min(promised, max(relative, defaultLimit)*g.Scale)
	if stage == LastChance {
		limit = promised
	}
	g.Target = t.lessDeclared(min(max(cmp.Or(t.Relative, defaultTarget)*g.Scale, floor), limit))
	g.Limit = t.lessDeclared(limit)
	g.Asked = max(g.Limit, min(promised, maxLeniency*g.Limit))

	g.Radius = g.Reach
	if stage < Stuck { // A run that is stuck has shown that its slope is not just gentle.
		g.Radius *= max(1, min(g.Target/max(defaultTarget*g.Scale, floor), maxWidening))
	}
	return g
}
