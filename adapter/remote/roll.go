package remote

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/placement"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
)

// This file is how a coordinator knows which workers it has, and what each of them does.

const (
	// A worker is lost once the server has answered so many probes and it has answered no roll.
	// A slow block misses none.
	missedRolls = 5
	// After an outage of the server, workers have so many more to connect again.
	reconnectRolls = 12
	// maxLosses of workers on one call of a block end the run.
	maxLosses = 3
)

// liveness counts periods and not time, so that a pause of this process loses nobody.
type liveness struct {
	probing bool
	// silent counts the periods since the server last answered, and waited those with no worker.
	silent, waited int
	probedOnce     bool
	reconnects     uint64
	complaint      error // The last message that could not be read.
}

func (c *coordinator) callRoll() {
	c.roll++
	c.send(c.rollSubject(), wire.Message{Kind: wire.Roll, Roll: c.roll, Body: []byte(c.shortVersion())})
}

func (c *coordinator) tick() {
	if !c.probing {
		c.callRoll()
		c.port.probe()
	}
	patience := max(serverPatience, c.Patience)
	if c.probing, c.silent = true, c.silent+1; time.Duration(c.silent)*rollPeriod > patience {
		c.failAll(fmt.Errorf("%w: the server has been out of reach for %v", ErrNoWorkers, patience))
	}
	for _, w := range c.workers {
		if j := w.job; j != nil && j.length == 0 && c.BlockTimeout > 0 && time.Since(j.began) > c.BlockTimeout {
			c.expire(j)
		}
	}
	c.feedAll()
	c.pump()
}

// expire is for a job that has run out of time.
func (c *coordinator) expire(j *job) {
	w := j.worker
	if j.tooSlow != nil || c.usable() == 1 {
		c.finish(j, wire.Answer{Err: fmt.Errorf("worker %s has not answered within the BlockTimeout of %v: %w", w.name, c.BlockTimeout, context.DeadlineExceeded)})
		return
	}
	c.cancel(j)
	j.tooSlow, c.blocks[j.block] = w, placement.Block{}
	c.requeue(j, w, "it has run out of time")
}

// probed takes in whether the server has answered. Only then is a worker's silence its own.
func (c *coordinator) probed(p probe) {
	c.probing = false
	if p.closed != nil || c.port.owns(p.denied) {
		c.failAll(fmt.Errorf("%w: %w", ErrNoWorkers, cmp.Or(p.closed, p.denied)))
	}
	if !p.answered {
		return
	}
	outage := c.silent > missedRolls || c.probedOnce && p.reconnects != c.reconnects
	c.silent, c.reconnects, c.probedOnce = 0, p.reconnects, true
	for _, w := range c.workers {
		if outage {
			w.missed = -reconnectRolls
		}
		c.miss(w)
	}
	if c.waited++; outage || c.usable() > 0 {
		c.waited = 0
	}
	if patience := cmp.Or(c.Patience, workerPatience); time.Duration(c.waited)*rollPeriod >= patience {
		c.failAll(c.whyNoWorker(patience))
	}
}

// usable counts the workers that have answered in this session, and have the right Version.
func (c *coordinator) usable() (count int) {
	for _, w := range c.workers {
		if w.present && !w.alien {
			count++
		}
	}
	return count
}

func (c *coordinator) whyNoWorker(patience time.Duration) error {
	for _, w := range c.workers {
		if w.alien {
			return fmt.Errorf("%w: none has served %q with the Version %q for %v; worker %s has another", ErrNoWorkers, c.Name, c.Version, patience, w.name)
		}
	}
	if c.complaint != nil {
		return fmt.Errorf("%w: %w", ErrProtocol, c.complaint)
	}
	return fmt.Errorf("%w: none has served %q for %v", ErrNoWorkers, c.Name, patience)
}

func (c *coordinator) failAll(err error) {
	for _, j := range c.jobs {
		if j.request != nil {
			c.finish(j, wire.Answer{Err: err})
		}
	}
}

// miss counts a roll that a worker has not answered. A lost worker's job is not cancelled, for it
// may come back with the answer.
func (c *coordinator) miss(w *worker) {
	if w.missed++; w.missed <= missedRolls {
		return
	}
	delete(c.workers, w.ID)
	c.log().Warn("worker lost", "worker", w.name)
	if j := w.job; j != nil {
		c.release(j)
		if j.lost = append(j.lost, w.ID); len(j.lost) >= maxLosses {
			c.finish(j, wire.Answer{Err: fmt.Errorf("%w, the last of them %s", ErrDeadlyBlock, w.name)})
			return
		}
		c.requeue(j, w, "the worker is lost")
	}
}

func (c *coordinator) receive(data []byte) {
	if len(data) == 0 { // The server's notice that nobody listens, which the rolls show too.
		return
	}
	m, err := wire.Parse(data)
	if err != nil {
		c.complain(err)
		return
	}
	w := c.workers[m.Sender]
	if w == nil && m.Kind == wire.Hello && m.Roll > 0 {
		w = c.join(m)
	}
	if w == nil {
		if m.Kind == wire.Refusal {
			c.complain(fmt.Errorf("a worker says: %s", m.Body))
		}
		return
	}
	if !w.present && !c.gathering {
		c.alarm.Reset(awaitTime)
	}
	w.missed, w.present, w.room, w.taken, c.silent = 0, true, m.Room, m.Flags&wire.Taken != 0, min(c.silent, missedRolls+1)
	switch j := w.job; {
	case m.Kind == wire.Hello:
		c.greet(w, m)
	case m.Kind == wire.Farewell:
		c.part(w)
	case j == nil || j.id != m.Job:
	case m.Kind == wire.Done:
		c.collect(j, m)
	case m.Kind == wire.Busy:
		c.release(j)
		c.enqueue(j)
		c.feedAll()
	case m.Kind == wire.Refusal:
		c.finish(j, wire.Answer{Err: fmt.Errorf("%w: worker %s says: %s", ErrProtocol, w.name, m.Body)})
	}
}

// complain keeps the reason why a message could not be read, for the error of a run that
// finds no worker. One stray worker of another release must not end a run that has others.
func (c *coordinator) complain(err error) {
	if c.complaint = err; !c.complained {
		c.complained = true
		c.log().Warn("a worker is not understood, and may be of another release", "error", err)
	}
}

// join takes in a worker that is new, or was taken for lost.
func (c *coordinator) join(m wire.Message) *worker {
	name, version, _ := strings.Cut(string(m.Body), "\x00")
	w := &worker{Worker: placement.Worker{ID: m.Sender}, name: name, alien: version != c.shortVersion()}
	if c.workers[w.ID] = w; w.alien {
		c.log().Warn("worker has another version, and gets no work", "worker", name, "version", version, "want", c.shortVersion())
		return w
	}
	c.log().Info("worker joined", "worker", name)
	for _, j := range c.jobs {
		k := slices.Index(j.lost, w.ID)
		if k < 0 {
			continue
		}
		j.lost = slices.Delete(j.lost, k, k+1) // The block has not killed it.
		if j.request != nil && m.Job == j.id && (j.worker == nil || m.Flags&wire.Finished != 0) {
			if j.worker != nil {
				c.cancel(j)
			}
			c.assign(j, w)
			j.resumed = true
		}
	}
	return w
}

// greet takes in a heartbeat.
func (c *coordinator) greet(w *worker, m wire.Message) {
	j := w.job
	switch {
	case j != nil && m.Job == j.id:
		c.acknowledge(j, m)
		return
	case j != nil && m.Roll > j.roll:
		if c.release(j); c.mayResend(j) {
			c.requeue(j, w, "it was lost on the way")
		}
	case j != nil:
		return
	}
	w.holds, w.offered = m.Job, m.Flags&wire.Offered != 0
	c.serve(w)
}

// part is for a worker that has said farewell.
func (c *coordinator) part(w *worker) {
	delete(c.workers, w.ID)
	c.log().Info("worker left", "worker", w.name)
	if j := w.job; j != nil {
		c.release(j)
		c.requeue(j, w, "the worker has left")
	}
	c.feedAll()
}
