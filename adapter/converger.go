package adapter

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/optimize"
)

// After a failed attempt at a proof, the run goes on for restTime times as long,
// or until it has restCalls times the calls. The second limit keeps one slow
// attempt, on a busy machine, from being the last.
const restTime, restCalls = 10, 4

var unrecorded = early("CutsNotRecorded", "the Converger's Cuts must also be the Settings.Recorder")

// Converger returns an optimize.Converger that ends a run with [Certified] once
// c.Certify(radius, lower, upper) proves a Gap of at most gap, in the units of
// f. The run must have c as its Recorder.
//
// A proof is tried only while the value has all but stopped falling by gap, and
// failed attempts are spaced to take about a tenth of the time. So the call at
// which a run stops can vary with the load on the machine. A method may
// still stop first by its own rules.
//
// Invalid arguments and contradictory cuts end the run with optimize.Failure and
// the error that Certify would give.
func (c *Cuts) Converger(gap, radius float64, lower, upper []float64) optimize.Converger {
	return &prover{cuts: c, gap: gap, radius: radius, lower: lower, upper: upper}
}

type prover struct {
	cuts         *Cuts
	gap, radius  float64
	lower, upper []float64

	mark     float64 // The value when it last fell by more than gap,
	markedAt int     // and the number of cuts then.
	triedAt  int
	notUntil time.Time
	stale    bool // The cuts are those of an earlier run.
}

func (p *prover) Init(n int) {
	p.markedAt, p.triedAt, p.notUntil = 0, 0, time.Time{}
	p.stale = p.cuts.n != 0 // Minimize has already called the Init of its Recorder.
	if _, p.cuts.err = newRegion(make([]float64, n), p.radius, p.lower, p.upper); !(p.gap > 0) {
		p.cuts.err = fmt.Errorf("%w: gap = %v must be positive", ErrSetting, p.gap)
	}
}

func (p *prover) Converged(*optimize.Location) optimize.Status {
	c := p.cuts
	if c.n == 0 || p.stale {
		return unrecorded
	}
	if !p.due() {
		return optimize.NotTerminated
	}
	began := time.Now()
	r, err := newRegion(c.best.X, p.radius, p.lower, p.upper)
	if err == nil && c.prove(r, nil).Gap <= p.gap {
		var cert Certificate
		if cert, err = c.Certify(p.radius, p.lower, p.upper); cert.Gap <= p.gap {
			return Certified
		}
	}
	c.err = err // Minimize records this major iteration next.
	p.triedAt, p.notUntil = c.recorded, time.Now().Add(restTime*time.Since(began))
	return optimize.NotTerminated
}

// due reports whether a proof is worth trying. Once one exists the value cannot
// fall by gap again, so waiting for a lull costs few calls.
func (p *prover) due() bool {
	c := p.cuts
	if p.markedAt == 0 || p.mark-c.best.F > p.gap {
		p.mark, p.markedAt = c.best.F, c.recorded
	}
	lull := c.recorded > p.triedAt && c.recorded-p.markedAt > 1+c.recorded/16
	return lull && (c.recorded >= restCalls*p.triedAt || !time.Now().Before(p.notUntil))
}
