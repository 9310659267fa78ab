package cuts

import (
	"math"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// Contradictions adds up by how much the cuts of each term pass above its values. For convex
// terms and exact oracles that is only rounding.
type Contradictions struct {
	OracleError float64
	Inherited   bool    // Some cuts are from an earlier run.
	Worst       float64 // The largest sum in any call.

	term, total float64 // The worst of this term, and the sum of those in this call.
	noise       float64 // The largest that passed for noise, relative to f.
}

// weigh is told that a cut passes this far over a value, from terms of the given size.
// It returns by how much to lower the cut.
func (d *Contradictions) weigh(over, terms float64) float64 {
	if (cut.Clash{Over: over, Terms: terms}).Grade() == cut.Sound {
		return 0
	}
	d.term = max(d.term, over)
	return max(0, over-2*d.OracleError)
}

func (d *Contradictions) endTerm() { d.term, d.total = 0, d.total+d.term }

// Conclude ends a call that gave the value f, and returns its part of a model.Lesson.
func (d *Contradictions) Conclude(f, terms float64) (clash, noise float64, refuted bool) {
	c := cut.Clash{Over: d.total - 2*d.OracleError, Terms: terms, Value: math.Abs(f)}
	d.Worst, d.total = max(d.Worst, d.total), 0
	if c.Grade() <= cut.Noise {
		d.noise = max(d.noise, c.Noise())
		return 0, d.noise, false
	}
	return c.Over, d.noise, d.Inherited
}

// Forget is for a model that has dropped its cuts.
func (d *Contradictions) Forget() {
	if d.Inherited {
		*d = Contradictions{OracleError: d.OracleError}
	}
}
