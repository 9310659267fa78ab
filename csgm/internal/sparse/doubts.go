package sparse

import (
	"math"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// doubts adds up by how much the cuts of each term pass above its values. For convex
// terms and exact oracles that is only rounding.
type doubts struct {
	oracleError float64
	inherited   bool // Some cuts are from an earlier run.

	term, total float64 // The worst of this term, and the sum of those in this call.
	worst       float64 // The largest such sum.
	noise       float64 // The largest that passed for noise, relative to f.
}

// weigh is told that a cut passes this far over a value, from terms of the given size.
// It returns by how much to lower the cut.
func (d *doubts) weigh(over, terms float64) float64 {
	if (cut.Clash{Over: over, Terms: terms}).Grade() == cut.Sound {
		return 0
	}
	d.term = max(d.term, over)
	return max(0, over-2*d.oracleError)
}

func (d *doubts) endTerm() { d.term, d.total = 0, d.total+d.term }

// conclude ends a call that gave the value f, and returns its part of a model.Lesson.
func (d *doubts) conclude(f, terms float64) (clash, noise float64, refuted bool) {
	c := cut.Clash{Over: d.total - 2*d.oracleError, Terms: terms, Value: math.Abs(f)}
	d.worst, d.total = max(d.worst, d.total), 0
	if c.Grade() <= cut.Noise {
		d.noise = max(d.noise, c.Noise())
		return 0, d.noise, false
	}
	return c.Over, d.noise, d.inherited
}

// forget is for a model that has dropped its cuts.
func (d *doubts) forget() {
	if d.inherited {
		*d = doubts{oracleError: d.oracleError}
	}
}
