package remote

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/placement"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Oracle returns the oracle of so many blocks that the cluster's workers Serve. Give it to
// terms.Blocks, as it is or wrapped, for instance in a terms.Journal. Its calls wait for a worker
// and take no core, so the term makes them all at once.
//
// A mistake in the fields is an adapter.ErrSetting from Minimize. Between evaluations the oracle
// holds no subscription and no goroutine, so it needs no closing.
func (c Cluster) Oracle(blocks int) terms.Oracle {
	return (&coordinator{Cluster: c, id: newID(), blocks: make([]placement.Block, max(0, blocks)), workers: map[uint64]*worker{}}).call
}

// coordinator is the oracle of one term. Each call of a block is a job, which waits in
// the queue until a worker is idle. All its methods but call and run are called with mu held.
type coordinator struct {
	Cluster
	id uint64

	mu         sync.Mutex
	blocks     []placement.Block
	workers    map[uint64]*worker
	roll       uint64 // The number of the last.
	calls      int    // The sessions so far.
	complained bool   // In the log, of a message that could not be read.
	*session          // While any call is under way.
}

// job is one call of a block.
type job struct {
	id       uint64
	block, n int
	request  []byte // Or nil once it is answered.
	done     chan wire.Answer
	// resent counts the losses on the way since the most bytes so far arrived.
	resent, arrived int
	lost            []uint64 // The workers that were lost while they had it.
	tooSlow         *worker  // The one on which it ran out of time, or nil.

	attempt
}

// attempt is a job's stay with one worker.
type attempt struct {
	worker  *worker
	began   time.Time
	resumed bool   // The worker had it before it was taken for lost, so its time is not known.
	roll    uint64 // The last before the latest message about it.
	// Of the request, sent bytes have gone and acked have arrived. Of an answer of the given
	// length, asked bytes have been asked for.
	sent, acked, length, asked int
	answer                     []byte
}

type worker struct {
	placement.Worker
	name   string
	room   int
	alien  bool // It has another Version.
	missed int  // Rolls.

	job     *job
	present bool   // It has answered in this session.
	taken   bool   // By another coordinator, or by a job that is no longer wanted.
	offered bool   // It waits for a job or a Pass.
	holds   uint64 // A job whose answer it may drop, or 0.
}

// session is the time for which calls are under way without a break: as a rule, one evaluation.
type session struct {
	port  *port
	inbox string
	over  chan struct{}
	// alarm ends gathering and awaiting.
	alarm *time.Timer

	jobs   map[uint64]*job
	queue  []*job // Longest first.
	moving []*job // Those with frames to send or to fetch, oldest first.

	// gathering is set while the calls of an evaluation are still coming in, and awaiting while
	// the workers of the last session may still be about to answer.
	gathering, awaiting bool
	liveness
	summary
}

// summary is what the log says of a session.
type summary struct {
	opened        time.Time
	begun, again  int
	busy, longest time.Duration
	longestBlock  int
}

const (
	// The calls of an evaluation have all come once none has for gatherTime. The workers have all
	// answered once none has for awaitTime.
	gatherTime, awaitTime = 2 * time.Millisecond, 50 * time.Millisecond
	// The default logger gets the summary of a quicker call at LevelDebug.
	quickCall = time.Second
)

// call implements terms.Oracle.
func (c *coordinator) call(ctx context.Context, k int, grad, x []float64) (float64, error) {
	switch err := c.check(); {
	case err != nil:
		return 0, err
	case k < 0 || k >= len(c.blocks):
		return 0, fmt.Errorf("%w: Cluster.Oracle was given %d blocks, must be given as many as the term has", adapter.ErrSetting, len(c.blocks))
	case 8*(len(x)+2) > wire.MaxBody:
		return 0, fmt.Errorf("%w: the block has %d variables, must have few enough to fit in a gigabyte", adapter.ErrSetting, len(x))
	}
	call := sum.CallOf(ctx)
	call.Waiting()
	j := &job{id: newID(), block: k, n: len(x), request: wire.Request{Block: k, Blocks: len(c.blocks), X: x}.Encode(), done: make(chan wire.Answer, 1)}
	c.mu.Lock()
	c.submit(j)
	c.mu.Unlock()
	var answer wire.Answer
	select {
	case answer = <-j.done:
	case <-ctx.Done():
		answer.Err = ctx.Err()
	}
	c.mu.Lock()
	ended := c.withdraw(j)
	c.mu.Unlock()
	if ended != nil {
		ended.close(false)
	}
	copy(grad, answer.Grad)
	call.Solution = answer.Solution
	return answer.Value, answer.Err
}

func (c *coordinator) submit(j *job) {
	first := c.session == nil
	if first {
		c.open()
	}
	c.jobs[j.id], c.begun = j, c.begun+1
	if c.enqueue(j); first {
		c.callRoll()
	}
	if c.gathering = c.gathering && c.begun < len(c.blocks); c.gathering {
		c.alarm.Reset(gatherTime)
	} else {
		c.alarm.Reset(awaitTime)
		c.feedAll()
	}
}

func (c *coordinator) open() {
	inbox, now := c.Conn.NewInbox(), time.Now()
	c.session = &session{
		port: openPort(c.Conn, c.prefix(), inbox), inbox: inbox, over: make(chan struct{}), alarm: time.NewTimer(gatherTime),
		jobs: map[uint64]*job{}, gathering: true, awaiting: true, summary: summary{opened: now},
	}
	c.calls++
	go c.run(c.session)
}

// run hands the events of a session to the coordinator.
func (c *coordinator) run(s *session) {
	clock := time.NewTicker(rollPeriod)
	defer clock.Stop()
	for {
		var handle func()
		select {
		case <-s.over:
			return
		case msg := <-s.port.messages:
			handle = func() { c.receive(msg.Data) }
		case outcome := <-s.port.probes:
			handle = func() { c.probed(outcome) }
		case <-clock.C:
			handle = c.tick
		case <-s.alarm.C:
			handle = c.stopWaiting
		}
		if c.mu.Lock(); c.session == s {
			handle()
		}
		c.mu.Unlock()
	}
}

func (c *coordinator) stopWaiting() {
	if c.gathering {
		c.alarm.Reset(awaitTime)
	}
	c.awaiting, c.gathering = c.awaiting && c.gathering, false
	c.feedAll()
}

// withdraw ends a call, whether or not it has its answer. With the last it ends the session, and
// returns the port to close.
func (c *coordinator) withdraw(j *job) *port {
	if j.request != nil {
		c.finish(j, wire.Answer{})
	}
	if delete(c.jobs, j.id); len(c.jobs) > 0 {
		return nil
	}
	s := c.session
	c.send(c.rollSubject(), wire.Message{Kind: wire.End})
	c.report()
	for _, w := range c.workers {
		if !w.present {
			c.miss(w)
		}
		w.present, w.taken, w.offered, w.holds = false, false, false, 0
	}
	placement.Review(c.blocks, func(yield func(*placement.Worker) bool) {
		for _, w := range c.workers {
			if !yield(&w.Worker) {
				return
			}
		}
	})
	close(s.over)
	c.session = nil
	return s.port
}

func (c *coordinator) report() {
	took, level := time.Since(c.opened), slog.LevelInfo
	if c.Logger == nil && took < quickCall {
		level = slog.LevelDebug
	}
	c.log().Log(context.Background(), level, "call ended", "call", c.calls, "blocks", c.begun, "workers", c.usable(), "took", took,
		"busy", c.busy, "longest", c.longest, "longest_block", c.longestBlock, "sent_again", c.again)
}

func (c *coordinator) send(subject string, m wire.Message) {
	if m.Sender = c.id; len(c.queue) > 0 {
		m.Flags = wire.Waiting
	}
	c.port.send(subject, c.inbox, m)
}

func (c *coordinator) tell(w *worker, m wire.Message) { c.send(c.workerSubject(w.ID), m) }

// finish answers a job, wherever it is.
func (c *coordinator) finish(j *job, answer wire.Answer) {
	if j.worker != nil {
		c.cancel(j)
	}
	c.dequeue(j)
	j.request = nil
	j.done <- answer
}
