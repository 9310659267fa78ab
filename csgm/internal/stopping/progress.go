package stopping

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
)

const (
	// maxIdleCycles in a row may gain nothing before a run is Stalled.
	maxIdleCycles = 2
	// A gradual model is stuck after mostIdle calls without a gain of the tolerance.
	mostIdle = 1000
	// From roughTolerance up it is stuck sooner: once it has gained less than worthShare
	// of the tolerance in idleShare as many calls as came before, or in leastIdle.
	roughTolerance, worthShare, idleShare, leastIdle = 1e-5, 0.1, 0.3, 20
)

// mark is the last gain of some size.
type mark struct {
	value float64
	call  int
}

// Progress counts calls without a gain, and spaces out the searches for a proof.
type Progress struct {
	tuning model.Tuning
	rough  bool // A gradual model serves a rough tolerance.

	call          int
	target, worth mark // The last gains of those sizes.
	idle          int  // Calls since the second, ties aside.

	searchAt, wait int
	deepAt         int

	cycles     int
	cycleValue float64
}

// NewProgress returns the progress of a run from the value f at the given call.
func NewProgress(tuning model.Tuning, t Tolerance, call int, f float64) Progress {
	return Progress{
		tuning: tuning, rough: tuning.Gradual && t.Relative >= roughTolerance,
		target: mark{f, call}, worth: mark{f, call}, wait: 2, cycleValue: math.Inf(1),
	}
}

// Note is told of each call, and of the value at x after it. A tie is a trial that
// found another piece of a maximum, which is progress though f stays level.
func (p *Progress) Note(call int, f float64, tie bool, g Goal) {
	p.call = call
	if f < p.target.value-g.Target {
		p.target, p.wait = mark{f, call}, 2
	}
	if !tie {
		p.idle++
	}
	worth := g.Asked
	if p.rough {
		worth *= worthShare
	}
	if f < p.worth.value-worth {
		p.worth, p.idle = mark{f, call}, 0
	}
}

// Settled reports that gains have stopped for as long as it takes to fill a store.
func (p *Progress) Settled() bool {
	last := p.target
	if p.tuning.Gradual {
		last = p.worth
	}
	return p.call-last.call > p.tuning.SettleCalls
}

// Stuck reports that they have stopped for longer than the metric takes to learn.
func (p *Progress) Stuck() bool {
	least := min(p.tuning.StuckCalls, mostIdle)
	if p.rough {
		least = leastIdle
	}
	fading := p.tuning.Gradual && p.idle > max(least, min(int(idleShare*float64(p.worth.call)), mostIdle))
	return fading || p.call-p.target.call > p.tuning.StuckCalls
}

// SearchDue reports whether to search the model's cuts for a proof now.
func (p *Progress) SearchDue() bool { return p.call >= p.searchAt }

// Searched puts off the next search. The waits double until there is a gain.
func (p *Progress) Searched() { p.searchAt, p.wait = p.call+p.wait, 2*p.wait }

// SearchSoon makes a search due.
func (p *Progress) SearchSoon() { p.searchAt = 0 }

// DeepSearchDue reports whether to search the archive too.
func (p *Progress) DeepSearchDue() bool {
	return p.tuning.Archived && p.Settled() && p.call >= p.deepAt
}

// SearchedDeep puts off the next deep search by so many calls.
func (p *Progress) SearchedDeep(calls int) { p.deepAt = p.call + calls }

// Cycle counts a new beginning at the value f, and reports whether it is worth making.
// A gradual model gains little from one, unless something was wrong with its metric.
func (p *Progress) Cycle(f float64, g Goal, spoilt bool) bool {
	if f < p.cycleValue-g.Limit {
		p.cycles = 0
	}
	p.cycles++
	p.cycleValue, p.target.call, p.idle = f, p.call, 0
	if p.tuning.Gradual && !spoilt {
		return p.cycles == 1 && !p.rough
	}
	return p.cycles <= maxIdleCycles
}
