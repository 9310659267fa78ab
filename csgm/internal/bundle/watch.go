package bundle

import (
	"math"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// maxIdleCycles in a row may gain nothing before a run is Stalled.
	maxIdleCycles = 2
	// archiveLull is the most calls without a gain before the archive is searched.
	archiveLull = 100
)

// watch counts calls without a gain, and spaces out the searches for a proof.
// It reads no clock, so that runs repeat.
type watch struct {
	n, room       int // Of the store.
	archive, slim bool

	call     int
	mark     float64 // The value at the last gain above the aim,
	markedAt int     // and its call.

	searchAt, wait int
	consultAt      int

	cycles    int
	cycleMark float64
}

func newWatch(s *store, f float64) watch {
	return watch{n: s.n, room: s.room, archive: s.archive.room > 0, slim: s.slim, mark: f, wait: 2, cycleMark: math.Inf(1)}
}

func (w *watch) note(call int, f, aim float64) {
	if w.call = call; f < w.mark-aim {
		w.mark, w.markedAt, w.wait = f, call, 2
	}
}

// settled reports that gains have stopped for as long as it takes to fill a store.
func (w *watch) settled() bool {
	idle := w.call - w.markedAt
	return idle > 2*w.n+20 || w.archive && idle > archiveLull
}

// stuck reports that they have stopped for longer than B takes to learn a shape.
func (w *watch) stuck() bool {
	if vec.K("nostuck", 0) == 1 {
		return false
	}
	return w.call-w.markedAt > min(10*w.n+100, 2*w.n+1000)
}

// budget returns the multiplications that one search may take. Beside the diagonal
// metric a search of the archive could take far longer than the run.
func (w *watch) budget() int {
	if !w.slim {
		return math.MaxInt
	}
	return int(min(vec.K("b0", 1e9)+vec.K("b1", 300)*float64(w.n)*float64(w.call), math.MaxInt/2))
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
	return vec.K("nostuck", 0) == 0 && w.archive && w.settled() && w.call >= w.consultAt
}

// consulted puts off the next search of the archive until steps have done as many
// multiplications as this one did.
func (w *watch) consulted(work int) {
	w.consultAt = w.call + min(w.n, 10+work/(3*w.n*w.n+10*w.n*w.room))
}

// cycle reports whether to begin again from the value f.
func (w *watch) cycle(f, limit float64) bool {
	if f < w.cycleMark-limit {
		w.cycles = 0
	}
	w.cycles++
	w.cycleMark, w.markedAt = f, w.call
	return w.cycles <= maxIdleCycles
}
