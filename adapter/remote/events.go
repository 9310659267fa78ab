package remote

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
)

// This file is what a coordinator does when a worker speaks, and when time passes.

func (c *coordinator) receive(data []byte) {
	if len(data) == 0 { // The server's notice that nobody listens, which the rolls show too.
		return
	}
	f, err := wire.Parse(data)
	if err != nil { // It names no job. If it was an answer, the next roll has that sent again.
		c.complain(err)
		return
	}
	j := c.jobs[f.Job]
	if j != nil && j.worker.id != f.Worker {
		j = nil
	}
	switch f.Kind {
	case wire.Hello:
		c.greet(f)
	case wire.Farewell:
		if w := c.workers[f.Worker]; w != nil {
			c.forget(w, false)
			c.feedAll()
		}
	case wire.Busy:
		if j != nil {
			j.worker.taken = true
			c.release(j)
			c.requeue(j)
			c.feedAll()
		}
	case wire.Refusal:
		err := fmt.Errorf("a worker says: %s", f.Body)
		if j == nil {
			c.complain(err)
			return
		}
		c.release(j)
		c.finish(j, wire.Answer{Err: fmt.Errorf("%w: %w", ErrProtocol, err)})
	case wire.Done:
		if j != nil {
			c.collect(j, f)
		}
	default:
	}
}

// complain keeps the reason why a message could not be read, for the error of a run that
// finds no worker. One stray worker of another version must not end a run that has others.
func (c *coordinator) complain(err error) { c.session.complaint = err }

// greet takes in a heartbeat.
func (c *coordinator) greet(f wire.Frame) {
	w := c.workers[f.Worker]
	if w == nil {
		w = &worker{id: f.Worker}
		c.workers[w.id] = w
		c.pardon(w.id)
	}
	w.missed = 0
	switch j := w.job; {
	case j == nil:
		w.taken = f.Job != 0
	case f.Job == j.id:
		j.accepted = true
	case f.Roll > j.roll: // The job or its answer was lost on the way.
		c.release(j)
		w.taken, j.resent = f.Job != 0, j.resent+1
		if j.resent > maxResends {
			c.finish(j, wire.Answer{Err: fmt.Errorf("%w: the block or its answer was lost %d times: %w", ErrProtocol, j.resent, cmp.Or(c.session.complaint, errLost))})
			break
		}
		c.requeue(j)
		c.feedAll()
	}
	c.feed(w)
}

// maxResends of one call to workers that are alive show that more than chance is at work.
const maxResends = 8

var errLost = errors.New("the server may be dropping messages")

// pardon is for a worker that was taken for lost and is back, as after a restart of the
// server. No block has killed it.
func (c *coordinator) pardon(id uint64) {
	for _, j := range slices.Concat(c.queue, slices.Collect(maps.Values(c.jobs))) {
		j.lost = slices.DeleteFunc(j.lost, func(lost uint64) bool { return lost == id })
	}
}

// collect takes in a frame of an answer.
func (c *coordinator) collect(j *job, f wire.Frame) {
	w := j.worker
	w.missed = 0
	var answer wire.Answer
	var err error
	switch {
	case f.Length > 8*j.n+wire.MaxAnswerExtra:
		err = fmt.Errorf("an answer has %d bytes, which is too long for a block of %d variables", f.Length, j.n)
	case !j.answer.Add(f):
		return
	default:
		answer, err = wire.DecodeAnswer(j.answer.Body, j.n)
	}
	if err != nil {
		answer.Err = fmt.Errorf("%w: %w", ErrProtocol, err)
	}
	c.lastWorker[j.block] = w.id
	c.release(j)
	c.finish(j, answer)
	c.feed(w)
}

// forget drops a worker, and queues its job again.
func (c *coordinator) forget(w *worker, lost bool) {
	delete(c.workers, w.id)
	j := w.job
	if j == nil {
		return
	}
	if lost && j.accepted {
		j.lost = append(j.lost, w.id)
	}
	c.cancel(j)
	if len(j.lost) >= maxLosses {
		c.finish(j, wire.Answer{Err: ErrDeadlyBlock})
		return
	}
	c.requeue(j)
}

func (c *coordinator) callRoll() {
	c.roll++
	c.send(c.rollSubject(), c.session.inbox, wire.Message{Kind: wire.Roll, Roll: c.roll})
}

// tick counts periods and not time, so that a pause of this process loses no worker.
func (c *coordinator) tick() {
	s, connected := c.session, c.conn.IsConnected()
	s.clock.Reset(rollPeriod)
	if connected != s.connected {
		s.connected, s.waited = connected, 0
	}
	if connected {
		for _, w := range c.workers {
			w.missed++
			if w.missed > missedRolls {
				c.forget(w, true)
			}
		}
		c.callRoll()
		c.feedAll()
	}
	s.waited++
	switch {
	case connected && len(c.workers) > 0:
		s.waited = 0
	case c.conn.IsClosed():
		c.failAll(fmt.Errorf("%w: %w", ErrNoWorkers, nats.ErrConnectionClosed))
	case !connected && s.waited >= serverPatience:
		c.failAll(fmt.Errorf("%w: the server has been out of reach for %v", ErrNoWorkers, serverPatience*rollPeriod))
	case !connected || s.waited < workerPatience:
	case s.complaint != nil:
		c.failAll(fmt.Errorf("%w: %w", ErrProtocol, s.complaint))
	default:
		c.failAll(fmt.Errorf("%w: none has served %q for %v", ErrNoWorkers, c.name, workerPatience*rollPeriod))
	}
}

func (c *coordinator) failAll(err error) {
	for _, j := range c.jobs {
		c.cancel(j)
		c.finish(j, wire.Answer{Err: err})
	}
	for _, j := range c.queue {
		c.finish(j, wire.Answer{Err: err})
	}
	c.queue = nil
}
