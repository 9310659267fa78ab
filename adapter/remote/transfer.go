package remote

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
)

// This file paces the frames of requests and answers.

// window is the most bytes that a coordinator has on their way, to and from all its workers. It is
// far below what a server lets wait for a client, and holds up a heartbeat only briefly on a slow link.
const window = 256 << 10

// inFlight returns the bytes of a job that are on their way. Nobody acknowledges a request of one short frame.
func (j *job) inFlight() int {
	if j.length > 0 {
		return j.asked - len(j.answer)
	}
	return j.sent - j.acked
}

func (j *job) hasMore() bool { return j.sent < len(j.request) || j.asked < j.length }

// move has a job wait for its share of the window.
func (c *coordinator) move(j *job) {
	if !slices.Contains(c.moving, j) {
		c.moving = append(c.moving, j)
	}
	c.pump()
}

// pump fills the window. Jobs share it evenly, so that a slow worker does not hold up the others.
func (c *coordinator) pump() {
	c.moving = slices.DeleteFunc(c.moving, func(j *job) bool { return !j.hasMore() && j.inFlight() == 0 })
	free := window
	for _, j := range c.moving {
		free -= j.inFlight()
	}
	for _, j := range c.moving {
		for free > 0 && j.hasMore() && j.inFlight()*len(c.moving) < window {
			free -= c.advance(j)
		}
	}
}

// advance sends the next frame of a request, or asks for that of an answer, and returns its size.
func (c *coordinator) advance(j *job) int {
	size := c.port.frameSize(j.worker.room)
	if j.roll = c.roll; j.length > 0 {
		size = min(size, j.length-j.asked)
		c.tell(j.worker, wire.Message{Kind: wire.Fetch, Job: j.id, Offset: j.asked, Length: size})
		j.asked += size
		return size
	}
	frame := wire.Message{Kind: wire.Work, Job: j.id}.Frame(j.request, j.sent, size)
	c.tell(j.worker, frame)
	j.sent += len(frame.Body)
	return len(frame.Body)
}

// acknowledge takes in what a worker says of the job that it has. A roll is answered after all
// that was sent before it, so whatever is then still on its way was lost, and is sent again.
func (c *coordinator) acknowledge(j *job, m wire.Message) {
	if received := min(m.Offset, len(j.request)); received > j.acked {
		j.acked, j.sent = received, max(j.sent, received)
	}
	if m.Flags&wire.Finished != 0 && j.length == 0 {
		j.sent, j.length = len(j.request), m.Length
	}
	if m.Roll > j.roll && j.inFlight() > 0 {
		if j.length == 0 {
			j.sent = j.acked
		}
		if j.asked = len(j.answer); !c.mayResend(j) {
			return
		}
	}
	c.move(j)
}

// maxResends of one call to workers that are alive, with nothing arriving in between, show that
// more than chance is at work.
const maxResends = 8

var errLost = errors.New("a server may be dropping messages")

// mayResend counts a loss, and ends the job if there have been too many.
func (c *coordinator) mayResend(j *job) bool {
	if arrived := j.acked + len(j.answer); arrived > j.arrived {
		j.arrived, j.resent = arrived, 0
	}
	if j.resent++; j.resent > maxResends {
		c.finish(j, wire.Answer{Err: fmt.Errorf("%w: the block or its answer was lost %d times: %w", ErrProtocol, j.resent, cmp.Or(c.complaint, errLost))})
	}
	return j.resent <= maxResends
}

// collect takes in a frame of an answer.
func (c *coordinator) collect(j *job, m wire.Message) {
	if m.Offset != len(j.answer) || j.length > 0 && m.Length != j.length {
		return
	}
	j.answer, j.sent, j.length = append(j.answer, m.Body...), len(j.request), m.Length
	if j.asked = max(j.asked, len(j.answer)); len(j.answer) < j.length {
		c.move(j)
		return
	}
	answer, err := wire.DecodeAnswer(j.answer, j.n)
	if err != nil {
		answer.Err = fmt.Errorf("%w: worker %s: %w", ErrProtocol, j.worker.name, err)
	}
	w, took := j.worker, time.Since(j.began)
	if !j.resumed {
		c.blocks[j.block].Record(&w.Worker, took)
	}
	if c.busy += took; took > c.longest {
		c.longest, c.longestBlock = took, j.block
	}
	c.release(j)
	w.holds = j.id
	c.finish(j, answer)
	c.serve(w)
	c.pump()
}
