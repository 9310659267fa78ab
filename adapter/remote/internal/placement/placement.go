// Package placement decides which block an idle worker gets, from the times that blocks have
// taken. The longest goes first (Graham, 1969), a block stays with its worker where that costs
// little, and a slow worker gets only what it can finish before the others would have.
package placement

import (
	"iter"
	"math"
	"slices"
	"time"
)

const (
	// Times that differ by less than this are alike, whatever their ratio.
	jitter = 20 * time.Millisecond
	// A worker keeps a block that it had last, unless another takes 1/ownShare times as long.
	ownShare = 0.75
	// A block that takes oddFactor times as long as most, or as it did, is tried on another worker.
	// A worker that takes oddFactor times as long as another is slow.
	oddFactor = 2.5
	// A slow worker is thought a little faster after each call, so that it is tried again in the end.
	forgiveness = 0.995
)

// Worker is what is known of one. At first it is taken to be as fast as any.
type Worker struct {
	ID uint64
	// slowness is the logarithm of how many times as long as the fastest it takes.
	slowness float64
	suspect  bool // It had a block that is odd.
}

func (w *Worker) factor() float64 { return math.Exp(w.slowness) }

// Block is what is known of one.
type Block struct {
	// Owner is the worker that had it last, or nil, and took is the time that it took.
	Owner *Worker
	took  time.Duration
	// compared is set if another worker had it before that, and odd if that is now wanted.
	compared, odd bool
}

// Cost returns the time that the block would take on the fastest worker, or 0 if it is not known.
func (b *Block) Cost() time.Duration {
	if b.Owner == nil {
		return 0
	}
	return time.Duration(float64(b.took) / b.Owner.factor())
}

// On returns the time that it would take on a worker.
func (b *Block) On(w *Worker) time.Duration { return time.Duration(float64(b.Cost()) * w.factor()) }

// Longer reports whether one time is clearly longer than another.
func Longer(a, b time.Duration) bool { return float64(a) > oddFactor*float64(b) && a > b+jitter }

// Record takes in the time that a worker took over the block. Only a block that two workers have
// had tells a slow worker from a long block.
func (b *Block) Record(w *Worker, took time.Duration) {
	switch ratio := math.Log(float64(max(1, took)) / float64(max(1, b.took))); {
	case b.Owner == nil:
	case b.Owner == w:
		b.compared = b.compared && !Longer(took, b.took)
		if Longer(b.took, took) {
			w.slowness = max(0, w.slowness+ratio)
		}
	case Longer(took, b.Cost()):
		w.slowness, b.compared = b.Owner.slowness+ratio, true
	case Longer(b.Cost(), took):
		b.Owner.slowness, w.slowness, b.compared = -ratio, 0, true
	default:
		w.slowness, b.compared = min(w.slowness, max(0, b.Owner.slowness+ratio)), true
	}
	b.Owner, b.took, b.odd = w, took, false
}

// Review is for the end of a call. It notes the blocks whose time may be their worker's fault.
func Review(blocks []Block, workers iter.Seq[*Worker]) {
	costs := make([]time.Duration, len(blocks))
	for k := range blocks {
		costs[k] = blocks[k].Cost()
	}
	slices.Sort(costs)
	for w := range workers {
		w.slowness, w.suspect = forgiveness*w.slowness, false
	}
	for k := range blocks {
		b := &blocks[k]
		if b.odd = !b.compared && Longer(b.Cost(), costs[(len(costs)-1)/2]); b.odd {
			b.Owner.suspect = true
		}
	}
}

// Other is a worker beside the one that is being served.
type Other struct {
	*Worker
	// Free is how long it will take to be idle.
	Free time.Duration
}

// Pick returns the place in a queue, longest first, of the block for an idle worker, or −1 if it
// had better take none. A worker for which ready is true will ask at once too.
func Pick(w *Worker, queue iter.Seq2[int, *Block], others iter.Seq[Other], ready func(*Worker) bool) int {
	horizon, leavesOdd := time.Duration(math.MaxInt64), false
	for o := range others {
		if leavesOdd = w.suspect && !o.suspect && o.factor() <= oddFactor; leavesOdd || !w.suspect {
			break
		}
	}
	if w.factor() > oddFactor {
		horizon = without(queue, others)
	}
	first, least := -1, time.Duration(0)
	served := map[*Worker]bool{} // Ready workers whose own block has been passed.
	for k, b := range queue {
		switch {
		case first >= 0 && b.Cost() < least:
			return first
		case b.On(w) > horizon || b.odd && leavesOdd:
		case b.Owner == w:
			return k
		case b.Owner != nil && !b.odd && ready(b.Owner) && b.Owner.factor() <= oddFactor && !served[b.Owner]:
			served[b.Owner] = true
		case first < 0:
			first, least = k, time.Duration(ownShare*float64(b.Cost()))
			if b.odd || b.Owner == nil {
				return k
			}
		}
	}
	return first
}

// without returns about how long the others would take over the queue by themselves.
func without(queue iter.Seq2[int, *Block], others iter.Seq[Other]) time.Duration {
	var work, shortest, speed float64
	for _, b := range queue {
		shortest = float64(b.Cost())
		work += shortest
	}
	soonest := math.Inf(1)
	for o := range others {
		work, speed = work+float64(o.Free)/o.factor(), speed+1/o.factor()
		soonest = min(soonest, float64(o.Free)+shortest*o.factor())
	}
	if speed == 0 {
		return math.MaxInt64
	}
	return time.Duration(max(work/speed, soonest))
}
