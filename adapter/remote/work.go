package remote

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// This file is what a worker does with one job.

// work takes in a frame of a request, and calls the oracle once that is whole.
func (s *server) work(c *client, m wire.Message) {
	switch {
	case c.held == m.Job:
		s.hello(c, 0)
		return
	case m.Offset > 0 || s.job != nil && s.job.id == m.Job && s.job.client == c:
	case s.leaving || s.job != nil || s.turn != nil && s.turn != c:
		if c.waiting.IsZero() {
			c.waiting = time.Now()
		}
		s.say(c, wire.Message{Kind: wire.Busy, Flags: wire.Taken, Job: m.Job})
		return
	default:
		s.job, s.turn, s.served, c.held, c.answer = &assignment{id: m.Job, client: c}, nil, true, 0, nil
	}
	j := s.job
	if j == nil || j.id != m.Job || j.ctx != nil || m.Offset != j.received {
		return
	}
	j.request, j.received = append(j.request, m.Body...), j.received+len(m.Body)
	if len(m.Body) < m.Length || m.Length > firstFrame {
		s.hello(c, 0)
	}
	if j.received < m.Length {
		return
	}
	request, err := wire.DecodeRequest(j.request)
	if j.request = nil; err != nil {
		s.job = nil
		s.say(c, wire.Message{Kind: wire.Refusal, Job: m.Job, Body: []byte(err.Error())})
		return
	}
	j.ctx = watch(s.base)
	go s.ask(j.ctx, request)
}

// ask sends the oracle's answer to answers, however the oracle ends.
func (s *server) ask(ctx context.Context, r wire.Request) {
	a := wire.Answer{Grad: make([]float64, len(r.X)), Err: errors.New("the oracle has ended its goroutine")}
	defer func() {
		if cause := recover(); cause != nil {
			a.Err = fmt.Errorf("%w\n\non worker %s, in %s", sum.Panicked(cause), s.name, debug.Stack())
			s.log().Error("the oracle has panicked", "worker", s.name, "block", r.Block, "error", a.Err)
		}
		s.answers <- a
	}()
	call := &sum.Call{Context: ctx}
	a.Value, a.Err = s.oracle(call, r.Block, a.Grad, r.X)
	if a.Solution = call.Solution; a.Err == nil && 8*(len(a.Grad)+len(a.Solution)+2) > wire.MaxBody {
		a.Err = fmt.Errorf("the solution has %d numbers, must have few enough to fit in a gigabyte", len(a.Solution))
	}
}

// deliver sends the first frame of an answer, and holds it until its coordinator has the rest. One
// that comes as the worker leaves may only say that it was cut short, and is then no answer.
func (s *server) deliver(a wire.Answer) {
	j, outside := s.job, (*terms.Outside)(nil)
	cutShort := j.ctx.noticed() || s.leaving && a.Err != nil && !errors.As(a.Err, &outside)
	j.ctx.cancel()
	s.job = nil
	c := j.client
	if c == nil || cutShort {
		s.offer()
		return
	}
	if c.held, c.answer = j.id, a.Encode(); !c.waiting.IsZero() {
		c.waiting = time.Now()
	}
	s.chooseTurn()
	s.say(c, wire.Message{Kind: wire.Done, Job: j.id}.Frame(c.answer, 0, min(firstFrame, s.port.frameSize(c.room))))
	for _, other := range s.clients {
		if other != c && (s.turn == nil || s.turn == other) {
			s.hello(other, 0)
		}
	}
}

// drop gives up the job. The worker stays busy until its oracle has returned.
func (s *server) drop() {
	if s.job.client = nil; s.job.ctx != nil {
		s.job.ctx.cancel()
		return
	}
	s.job = nil
	s.offer()
}

// interrupt ends the oracle's context at the end of the Grace. If the oracle listens to that, the
// job goes back to its coordinator at once.
func (s *server) interrupt() {
	if j := s.job; j != nil && j.ctx != nil {
		if j.ctx.cancel(); j.ctx.noticed() {
			j.client = nil
		}
	}
}

// watched is a context that knows whether its end can have changed what its user did.
type watched struct {
	context.Context
	cancel context.CancelFunc
	// listening is set once Done has been called, and told once the end has been reported.
	listening, told atomic.Bool
}

func watch(parent context.Context) *watched {
	w := &watched{}
	w.Context, w.cancel = context.WithCancel(parent)
	return w
}

func (w *watched) noticed() bool {
	return w.told.Load() || w.listening.Load() && w.Context.Err() != nil
}

// Done implements context.Context.
func (w *watched) Done() <-chan struct{} {
	w.listening.Store(true)
	return w.Context.Done()
}

// Err implements context.Context.
func (w *watched) Err() error {
	err := w.Context.Err()
	if err != nil {
		w.told.Store(true)
	}
	return err
}

// Value implements context.Context. That is how context.Cause finds the context within.
func (w *watched) Value(key any) any {
	value := w.Context.Value(key)
	if value == w.Context {
		w.listening.Store(true)
	}
	return value
}
