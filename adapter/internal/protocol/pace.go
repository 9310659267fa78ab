package protocol

import (
	"math"
	"time"
)

// Minimize checks Runtime only at major iterations, so a plateau needs some. But a
// Converger counts those without a gain, up to 100 by default and as few as 5 in
// callers' code, and plateaus of hundreds of calls are normal here. So there are as
// few as will keep a run within twice its Runtime.
const (
	// A filler comes before the run is this many times as old as at the last major
	// iteration,
	fillerGrowth = 1.9
	// but not before it is firstFiller old, unless a single call takes slowCall.
	firstFiller, slowCall = 45 * time.Millisecond, 10 * time.Millisecond

	// gonumGain is the least gain that the default Converger counts.
	gonumGain = 1e-10
	// Smaller gains matter where the value is small too. So many of them in a row are
	// reported at once, and later ones ever more seldom.
	promptGains = 15
	// maxIdle major iterations without a gain leave room for those that close a run.
	maxIdle = 95
)

// Pace decides which calls are followed by a major iteration.
type Pace struct {
	sent     float64 // The value at the last major iteration,
	sentCall int     // its call,
	sentAt   time.Duration
	lastAt   time.Duration // The age of the run after the last call.

	mark       float64 // The value at the last gain that gonum counts,
	markedCall int     // its call,
	idle, tiny int     // and the major iterations since: all, and those for a gain.
}

// Due reports whether the best value should be sent after this call, which ended
// when the run was this old, and counts it as sent if so.
func (p *Pace) Due(call int, best float64, age time.Duration) bool {
	took := age - p.lastAt
	p.lastAt = age
	gained := p.sent-best > gonumGain*math.Abs(best)
	switch {
	case p.sentCall == 0 || p.mark-best > gonumGain:
		p.mark, p.markedCall, p.idle, p.tiny = best, call, 0, 0
	case p.idle >= maxIdle:
		return false
	case gained && (p.tiny < promptGains || 4*(call-p.sentCall) > call-p.markedCall):
		p.idle, p.tiny = p.idle+1, p.tiny+1
	default:
		return p.fill(age, took) // A gain that it carries is still reported by counts.
	}
	p.sent, p.sentCall, p.sentAt = best, call, age
	return true
}

// Filler is Due for a moment in the midst of a method's own work.
func (p *Pace) Filler(age time.Duration) bool { return p.idle < maxIdle && p.fill(age, 0) }

// DueBeforeStart is Filler for the search for a feasible start, when there is no value
// to send. After +Inf, FunctionConverge would never count a gain again. So it returns
// a stand-in that is above any real value, and far below the last stand-in.
func (p *Pace) DueBeforeStart(age time.Duration) (standIn float64, due bool) {
	due = p.Filler(age)
	return math.Ldexp(math.MaxFloat64, -4*p.idle), due
}

// fill counts a filler as sent if one is due, given how long the next look at the
// clock may be in coming.
func (p *Pace) fill(age, wait time.Duration) bool {
	if float64(age+wait) <= fillerGrowth*float64(p.sentAt) || age < firstFiller && wait < slowCall {
		return false
	}
	p.idle, p.sentAt = p.idle+1, age
	return true
}

// Patience tells when a run has stalled. It counts calls, and reads no clock.
type Patience struct {
	Calls int

	mark     float64 // The value at the last gain that counts in the units of f.
	deadline int
}

// Spent is told the best value after each call, and the scale of its gains.
func (p *Patience) Spent(call int, best, scale float64) bool {
	if p.deadline == 0 || p.mark-best > gonumGain*min(1, scale) {
		p.mark, p.deadline = best, call+min(p.Calls, math.MaxInt-call)
	}
	return call >= p.deadline
}
