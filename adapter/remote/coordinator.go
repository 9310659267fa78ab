package remote

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
)

// coordinator is the oracle of one term. Each call of a block is a job, which waits in
// the queue until a worker is idle. All its methods but call are called with mu held.
type coordinator struct {
	link
	blocks int

	mu         sync.Mutex
	workers    map[uint64]*worker
	lastWorker []uint64 // Of each block, or 0.
	queue      []*job
	jobs       map[uint64]*job // Those that a worker has, by their numbers.
	session    *session        // While any call is under way.
	roll       uint64          // The number of the last.
}

// job is one call of a block.
type job struct {
	block, n int
	request  []byte
	done     chan wire.Answer
	resent   int      // To workers that had lost it.
	lost     []uint64 // The workers that were lost while they had it.

	// These are about the worker that has it. Each sending has a new number.
	id       uint64
	worker   *worker
	roll     uint64 // The last before it was sent.
	accepted bool
	answer   wire.Parts
}

type worker struct {
	id     uint64
	job    *job
	taken  bool // By a job of another coordinator, or one that is no longer wanted.
	missed int  // Rolls.
}

// session is the time for which calls are under way without a break.
type session struct {
	inbox        string
	subscription *nats.Subscription
	clock, batch *time.Timer
	calls, begun int

	// gathering is set while the calls of an evaluation are still coming in. Until then a
	// worker waits for its own blocks, and does not take those of others.
	gathering bool
	connected bool
	waited    int   // Periods without a worker, or without the server.
	complaint error // The last message that could not be read.
}

// gatherTime is how long the calls of one evaluation are given to come in.
const gatherTime = 2 * time.Millisecond

// call implements terms.Oracle.
func (c *coordinator) call(ctx context.Context, k int, grad, x []float64) (float64, error) {
	if err := c.check(); err != nil {
		return 0, err
	}
	if 8*len(x) > wire.MaxBody-wire.MaxAnswerExtra {
		return 0, fmt.Errorf("%w: the block has %d variables, must have few enough to fit in a gigabyte", adapter.ErrSetting, len(x))
	}
	j := &job{block: k, n: len(x), request: wire.Request{Block: k, Blocks: c.blocks, X: x}.Encode(), done: make(chan wire.Answer, 1)}
	c.mu.Lock()
	err := c.submit(j)
	c.mu.Unlock()
	if err != nil {
		return 0, err
	}
	var answer wire.Answer
	select {
	case answer = <-j.done:
	case <-ctx.Done():
		answer.Err = ctx.Err()
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.withdraw(j)
	copy(grad, answer.Grad)
	return answer.Value, answer.Err
}

func (c *coordinator) submit(j *job) error {
	if c.session == nil {
		if err := c.open(); err != nil {
			return err
		}
	}
	s := c.session
	s.calls, s.begun, c.queue = s.calls+1, s.begun+1, append(c.queue, j)
	s.gathering = s.gathering && s.begun < c.blocks
	if !s.gathering {
		c.feedAll()
	} else if own := c.workers[c.lastWorker[j.block]]; own != nil {
		c.feedOwn(own)
	}
	return nil
}

// open begins a session. The workers of the last are taken to be there still.
func (c *coordinator) open() (err error) {
	s := &session{inbox: c.conn.NewInbox(), gathering: true, connected: true}
	during := func(work func()) {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.session == s {
			work()
		}
	}
	s.subscription, err = c.conn.Subscribe(s.inbox, func(msg *nats.Msg) { during(func() { c.receive(msg.Data) }) })
	if err == nil {
		err = s.subscription.SetPendingLimits(-1, -1) // Answers are as many and as large as was asked for.
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrNoWorkers, err)
	}
	s.clock = time.AfterFunc(rollPeriod, func() { during(c.tick) })
	s.batch = time.AfterFunc(gatherTime, func() {
		during(func() {
			s.gathering = false
			c.feedAll()
		})
	})
	c.session, c.jobs = s, map[uint64]*job{}
	c.callRoll()
	return nil
}

// withdraw ends a call, whether or not it has its answer, and the session with the last.
func (c *coordinator) withdraw(j *job) {
	if j.worker != nil {
		c.cancel(j)
	} else if j.request != nil {
		c.queue = slices.DeleteFunc(c.queue, func(queued *job) bool { return queued == j })
	}
	s := c.session
	s.calls--
	if s.calls == 0 {
		s.clock.Stop()
		s.batch.Stop()
		_ = s.subscription.Unsubscribe() // It fails only if there is nothing left to undo.
		c.session = nil
	}
}

func (c *coordinator) feedAll() {
	for _, w := range c.workers {
		c.feedOwn(w)
	}
	for _, w := range c.workers {
		c.feed(w)
	}
}

// feed gives a worker a job if it is idle: one that it had last, or else one that no
// worker will miss, or else the one that would wait longest.
func (c *coordinator) feed(w *worker) {
	c.feedOwn(w)
	if !c.wants(w) || c.session.gathering {
		return
	}
	k := slices.IndexFunc(c.queue, func(j *job) bool { return c.workers[c.lastWorker[j.block]] == nil })
	if k < 0 {
		k = len(c.queue) - 1
	}
	c.dispatch(k, w)
}

func (c *coordinator) feedOwn(w *worker) {
	if !c.wants(w) {
		return
	}
	if k := slices.IndexFunc(c.queue, func(j *job) bool { return c.lastWorker[j.block] == w.id }); k >= 0 {
		c.dispatch(k, w)
	}
}

// wants reports whether a worker is idle, and there is work.
func (c *coordinator) wants(w *worker) bool { return w.job == nil && !w.taken && len(c.queue) > 0 }

// dispatch sends the job at a place in the queue to a worker.
func (c *coordinator) dispatch(k int, w *worker) {
	j := c.queue[k]
	c.queue = slices.Delete(c.queue, k, k+1)
	j.id, j.worker, j.roll, j.accepted, j.answer = newID(), w, c.roll, false, wire.Parts{}
	w.job, c.jobs[j.id] = j, j
	c.send(c.workerSubject(w.id), c.session.inbox, wire.Message{Kind: wire.Work, Job: j.id, Body: j.request})
}

// release takes a job from its worker. Whatever that says of it later is ignored.
func (c *coordinator) release(j *job) {
	delete(c.jobs, j.id)
	j.worker.job, j.worker = nil, nil
}

// cancel is release for a job that its worker may still be working on.
func (c *coordinator) cancel(j *job) {
	c.send(c.workerSubject(j.worker.id), c.session.inbox, wire.Message{Kind: wire.Cancel, Job: j.id})
	j.worker.taken = true
	c.release(j)
}

// requeue puts a job that has been released first in the queue.
func (c *coordinator) requeue(j *job) { c.queue = slices.Insert(c.queue, 0, j) }

// finish answers a job that is neither queued nor with a worker.
func (c *coordinator) finish(j *job, answer wire.Answer) {
	j.request = nil
	j.done <- answer
}
