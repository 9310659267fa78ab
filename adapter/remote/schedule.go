package remote

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/placement"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
)

// This file is how jobs go from the queue to workers, and back.

// enqueue puts a job before the shorter ones. Those whose time is not known come first.
func (c *coordinator) enqueue(j *job) {
	cost := func(j *job) time.Duration { return cmp.Or(c.blocks[j.block].Cost(), math.MaxInt64) }
	place, _ := slices.BinarySearchFunc(c.queue, j, func(a, b *job) int { return cmp.Or(cmp.Compare(cost(b), cost(a)), a.block-b.block) })
	c.queue = slices.Insert(c.queue, place, j)
}

func (c *coordinator) dequeue(j *job) {
	if k := slices.Index(c.queue, j); k >= 0 {
		c.queue = slices.Delete(c.queue, k, k+1)
	}
}

// requeue is for a job that has left its worker for the given reason.
func (c *coordinator) requeue(j *job, w *worker, reason string) {
	c.again++
	c.log().Warn("block sent again", "block", j.block, "worker", w.name, "reason", reason)
	c.enqueue(j)
}

func (w *worker) idle() bool { return w.present && !w.alien && w.job == nil && !w.taken }

// awaited reports whether a worker of the last session may be about to answer.
func (c *coordinator) awaited(w *worker) bool {
	return c.awaiting && !w.present && !w.alien && w.missed == 0
}

// feedAll goes on while it places jobs, for a worker may have left one to another that took a longer.
func (c *coordinator) feedAll() {
	for queued := -1; queued != len(c.queue) && queued != 0; {
		queued = len(c.queue)
		for _, w := range c.workers {
			c.feed(w)
		}
	}
}

// serve is for a worker that may have become idle.
func (c *coordinator) serve(w *worker) {
	if c.feed(w); len(c.queue) > 0 {
		c.feedAll()
	}
}

// feed gives a worker a job if it is idle and one suits it. Otherwise it lets it go its way.
func (c *coordinator) feed(w *worker) {
	if c.gathering {
		return
	}
	if w.idle() {
		if j := c.pick(w); j != nil {
			c.dispatch(j, w)
		}
	}
	if w.holds != 0 {
		c.tell(w, wire.Message{Kind: wire.Cancel, Job: w.holds})
	}
	if w.offered {
		c.tell(w, wire.Message{Kind: wire.Pass})
	}
	w.holds, w.offered = 0, false
}

// pick returns the job for an idle worker, or nil.
func (c *coordinator) pick(w *worker) *job {
	queue := func(yield func(int, *placement.Block) bool) {
		for k, j := range c.queue {
			if (j.tooSlow != w || c.usable() == 1) && !yield(k, &c.blocks[j.block]) {
				return
			}
		}
	}
	others := func(yield func(placement.Other) bool) {
		for _, o := range c.workers {
			if o != w && (o.idle() || o.job != nil || c.awaited(o)) && !yield(placement.Other{Worker: &o.Worker, Free: c.remaining(o)}) {
				return
			}
		}
	}
	if len(c.queue) == 0 {
		return c.rescue(w)
	}
	ready := func(p *placement.Worker) bool {
		o := c.workers[p.ID]
		return o != nil && &o.Worker == p && (o.idle() || c.awaited(o))
	}
	if k := placement.Pick(&w.Worker, queue, others, ready); k >= 0 {
		return c.queue[k]
	}
	return nil
}

// remaining returns how much longer a worker should take over its job. One that is overdue may
// well take as long again.
func (c *coordinator) remaining(w *worker) time.Duration {
	if w.job == nil {
		return 0
	}
	return (c.blocks[w.job.block].On(&w.Worker) - time.Since(w.job.began)).Abs()
}

// rescue takes a job from a worker that has turned out so slow that an idle one would overtake it.
func (c *coordinator) rescue(idle *worker) *job {
	for _, w := range c.workers {
		j := w.job
		if j == nil || j.length > 0 || j.tooSlow == idle {
			continue
		}
		if b := &c.blocks[j.block]; placement.Longer(b.On(&w.Worker)-time.Since(j.began), b.On(&idle.Worker)) {
			c.cancel(j)
			c.requeue(j, w, "a faster worker is idle")
			return j
		}
	}
	return nil
}

// assign moves a job from the queue to a worker.
func (c *coordinator) assign(j *job, w *worker) {
	c.dequeue(j)
	j.attempt = attempt{worker: w, began: time.Now(), roll: c.roll}
	w.job, w.holds, w.offered = j, 0, false
}

func (c *coordinator) dispatch(j *job, w *worker) {
	c.assign(j, w)
	if len(j.request) <= min(firstFrame, c.port.frameSize(w.room)) {
		c.advance(j)
	} else {
		c.move(j)
	}
}

// release takes a job from its worker.
func (c *coordinator) release(j *job) {
	c.moving = slices.DeleteFunc(c.moving, func(other *job) bool { return other == j })
	j.worker.job, j.attempt = nil, attempt{}
}

// cancel is release for a job that its worker may still be working on.
func (c *coordinator) cancel(j *job) {
	c.tell(j.worker, wire.Message{Kind: wire.Cancel, Job: j.id})
	j.worker.taken = true
	c.release(j)
}
