package adapter

import (
	"fmt"

	"gonum.org/v1/gonum/optimize"
)

// After a failed attempt at a proof, a run makes a third as many calls again before
// the next. The attempts then cost a few times the last one.
const restShare = 3

// Converger returns an optimize.Converger that ends a run with [Certified] once
// c.Certify(radius, lower, upper) proves a Gap of at most gap, in the units of
// f. The run must have c as its Recorder, or it ends with [CutsNotRecorded].
//
// A proof is tried only while the value has all but stopped falling by gap, and
// at growing intervals. They count calls, so a run always stops at the same one. A
// method may still stop first by its own rules.
//
// For invalid arguments Minimize returns a nil Result, with the error that Certify
// would give. For contradictory cuts it returns that error with optimize.Failure.
func (c *Cuts) Converger(gap, radius float64, lower, upper []float64) optimize.Converger {
	return &prover{cuts: c, gap: gap, radius: radius, lower: lower, upper: upper}
}

// prover works as the cuts are recorded, since major iterations on a plateau come
// by the clock.
type prover struct {
	cuts         *Cuts
	gap, radius  float64
	lower, upper []float64

	mark              float64 // The value when it last fell by more than gap,
	markedAt, triedAt int     // the number of cuts then, and at the last attempt.
	proved            bool
	stale             bool // The cuts are those of an earlier run.
}

func (p *prover) Init(n int) {
	p.markedAt, p.triedAt, p.proved, p.cuts.prover = 0, 0, false, p
	p.stale = p.cuts.log.N != 0 // Minimize has already called the Init of its Recorder.
	if _, p.cuts.err = newRegion(make([]float64, n), p.radius, p.lower, p.upper); !(p.gap > 0) {
		p.cuts.err = fmt.Errorf("%w: gap = %v must be positive", ErrSetting, p.gap)
	}
}

func (p *prover) Converged(*optimize.Location) optimize.Status {
	switch {
	case p.cuts.log.N == 0 || p.stale:
		return CutsNotRecorded
	case p.proved:
		return Certified
	}
	return optimize.NotTerminated
}

// try reports whether there is a proof, and looks for one if that is due.
func (p *prover) try() bool {
	c := p.cuts
	if p.proved || !p.due() {
		return p.proved
	}
	p.triedAt = c.log.Count
	r, _ := newRegion(c.log.Best.X, p.radius, p.lower, p.upper) // Init has checked them.
	if c.log.Prove(r, nil).Gap <= p.gap {
		var cert Certificate
		cert, c.err = c.Certify(p.radius, p.lower, p.upper)
		p.proved = cert.Gap <= p.gap
	}
	return p.proved
}

// due reports whether a proof is worth trying. Once one exists the value cannot
// fall by gap again, so waiting for a lull costs few calls.
func (p *prover) due() bool {
	count, best := p.cuts.log.Count, p.cuts.log.Best.F
	if p.markedAt == 0 || p.mark-best > p.gap {
		p.mark, p.markedAt = best, count
	}
	return count-p.markedAt > 1+count/16 && count > p.triedAt+p.triedAt/restShare
}
