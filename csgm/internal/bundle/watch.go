package bundle

import (
	"math"
)

const (
	// maxIdleCycles in a row may gain nothing before a run is Stalled.
	maxIdleCycles = 2
	// archiveLull is the most calls without a gain before the archive is searched.
	archiveLull = 100

	// The diagonal metric gains ever more slowly and never quite stops. So it is stuck
	// once it has gained less than worthShare of the tolerance in idleShare as many
	// calls as came before, within leastIdle and mostIdle.
	worthShare, idleShare, leastIdle, mostIdle = 0.1, 0.3, 20, 1000
	// Below roughTolerance it waits longer, and begins again once, since such a proof
	// takes many cuts. Gains must then be of the whole tolerance.
	roughTolerance = 1e-5
	// Beside it a search may take searchWork multiplications, and stepWork for each
	// variable and call so far, which is about what the steps have taken.
	searchWork, stepWork = 3e8, 50
)

// watch counts calls without a gain, and spaces out the searches for a proof.
// It reads no clock, so that runs repeat.
type watch struct {
	store *store
	rough bool // The diagonal metric serves a rough tolerance.

	call     int
	mark     float64 // The value at the last gain above the aim,
	markedAt int     // and its call.
	worth    float64 // The same for a share of the tolerance,
	worthAt  int
	idle     int // with the calls since, ties aside.

	searchAt, wait int
	consultAt      int

	cycles    int
	cycleMark float64
}

func newWatch(s *store, tolerance, f float64) watch {
	return watch{store: s, rough: s.slim && tolerance >= roughTolerance, mark: f, worth: f, wait: 2, cycleMark: math.Inf(1)}
}

// note is told of each call, and of the value at x after it.
func (w *watch) note(call int, f float64, tie bool, g *goal) {
	if w.call = call; f < w.mark-g.aim {
		w.mark, w.markedAt, w.wait = f, call, 2
	}
	if !tie {
		w.idle++
	}
	worth := g.asked
	if w.rough {
		worth *= worthShare
	}
	if f < w.worth-worth {
		w.worth, w.worthAt, w.idle = f, call, 0
	}
}

// settled reports that gains have stopped for as long as it takes to fill a store.
func (w *watch) settled() bool {
	s, idle := w.store, w.call-w.markedAt
	if s.slim {
		idle = w.call - w.worthAt
	}
	return idle > 2*s.n+20 || (s.archive.room > 0 || s.slim) && idle > archiveLull
}

// stuck reports that they have stopped for longer than the metric takes to learn.
func (w *watch) stuck() bool {
	n := w.store.n
	least := min(10*n+100, mostIdle)
	if w.rough {
		least = leastIdle
	}
	return w.store.slim && w.idle > max(least, min(int(idleShare*float64(w.worthAt)), mostIdle)) || w.call-w.markedAt > min(10*n+100, 2*n+1000)
}

// budget returns the multiplications that one search may take.
func (w *watch) budget() int {
	if !w.store.slim {
		return math.MaxInt
	}
	return int(min(searchWork+stepWork*float64(w.store.n)*float64(w.call), math.MaxInt/2))
}

// searchDue reports whether to search the store now. The waits double.
func (w *watch) searchDue() bool {
	if w.call < w.searchAt {
		return false
	}
	w.searchAt, w.wait = w.call+w.wait, 2*w.wait
	return true
}

func (w *watch) consultDue() bool {
	return w.store.archive.room > 0 && w.settled() && w.call >= w.consultAt
}

// consulted puts off the next search of the archive until steps have done as many
// multiplications as this one did, or half as many with the diagonal metric.
func (w *watch) consulted(work int) {
	n := w.store.n
	if w.store.slim {
		w.consultAt = w.call + max(w.call/4, work/(2*stepWork*n))
	} else {
		w.consultAt = w.call + min(n, 10+work/n/(3*n+10*w.store.room))
	}
}

// cycle reports whether to begin again from the value f. A run that rounding has
// spoilt always may, as far as maxIdleCycles.
func (w *watch) cycle(f, limit float64, spoilt bool) bool {
	if f < w.cycleMark-limit {
		w.cycles = 0
	}
	w.cycles++
	w.cycleMark, w.markedAt, w.idle = f, w.call, 0
	if w.store.slim && !spoilt {
		return w.cycles == 1 && !w.rough
	}
	return w.cycles <= maxIdleCycles
}
