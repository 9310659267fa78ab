package remote

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
)

// backlog is how many frames may wait for a worker. Beyond that NATS drops them.
const backlog = 1 << 14

// Serve answers the coordinators that use the given name, one block at a time, until ctx
// is done. It then returns nil, once the oracle has. To work on several blocks at once,
// call it on as many goroutines. It returns an error if the connection is closed for good.
//
// The oracle's context is done when ctx is, or when its answer is no longer wanted. Its
// errors and panics go to the coordinator, and do not end Serve.
func Serve(ctx context.Context, conn *nats.Conn, name string, oracle terms.Oracle) error {
	s := &server{link: link{conn, name}, id: newID(), oracle: oracle, answers: make(chan []byte, 1)}
	if err := s.check(); err != nil {
		return err
	}
	if oracle == nil {
		return fmt.Errorf("%w: the oracle is nil, must be one", adapter.ErrSetting)
	}
	inbox := make(chan *nats.Msg, backlog) // One for both subjects keeps rolls and jobs in order.
	for _, subject := range []string{s.workerSubject(s.id), s.rollSubject()} {
		subscription, err := conn.ChanSubscribe(subject, inbox)
		if err != nil {
			return fmt.Errorf("nonsmooth: subscribing to %s: %w", subject, err)
		}
		defer subscription.Unsubscribe() //nolint:errcheck // It fails only if there is nothing left to undo.
	}
	defer s.leave()
	clock := time.NewTicker(rollPeriod)
	defer clock.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case msg := <-inbox:
			s.receive(ctx, msg)
		case body := <-s.answers:
			if ctx.Err() == nil && !s.job.unwanted { // Or the answer may only say that it was cut short.
				s.say(s.job.reply, wire.Message{Kind: wire.Done, Job: s.job.id, Body: body})
			}
			s.job.cancel()
			s.job = nil
		case <-clock.C:
			if conn.IsClosed() {
				return fmt.Errorf("nonsmooth: %w", errors.Join(nats.ErrConnectionClosed, conn.LastError()))
			}
			if s.job != nil && time.Since(s.job.heard) > coordinatorPatience {
				s.drop()
			}
		}
	}
}

// server is the state of one call of Serve.
type server struct {
	link
	id      uint64
	oracle  terms.Oracle
	job     *assignment // Or nil.
	answers chan []byte
}

// assignment is the job that a worker has in hand.
type assignment struct {
	id       uint64
	reply    string
	parts    wire.Parts
	heard    time.Time          // From its coordinator.
	cancel   context.CancelFunc // Nil until the request is whole and the oracle has begun.
	unwanted bool
}

func (s *server) say(subject string, m wire.Message) {
	m.Worker = s.id
	s.send(subject, "", m)
}

func (s *server) receive(ctx context.Context, msg *nats.Msg) {
	f, err := wire.Parse(msg.Data)
	if err != nil {
		s.say(msg.Reply, wire.Message{Kind: wire.Refusal, Body: []byte(err.Error())})
		return
	}
	// Frames of one job come in a row. So if anything else comes from its coordinator, one was lost.
	if s.job != nil && s.job.reply == msg.Reply {
		s.job.heard = time.Now()
		if s.job.cancel == nil && (f.Kind != wire.Work || f.Job != s.job.id) {
			s.job = nil
		}
	}
	switch f.Kind {
	case wire.Roll:
		hello := wire.Message{Kind: wire.Hello, Roll: f.Roll}
		if s.job != nil {
			hello.Job = s.job.id
		}
		s.say(msg.Reply, hello)
	case wire.Cancel:
		if s.job != nil && s.job.id == f.Job {
			s.drop()
		}
	case wire.Work:
		s.work(ctx, f, msg.Reply)
	default:
	}
}

// work takes in a frame of a request, and calls the oracle once that is whole.
func (s *server) work(ctx context.Context, f wire.Frame, reply string) {
	if s.job == nil && f.Offset == 0 {
		s.job = &assignment{id: f.Job, reply: reply, heard: time.Now()}
	}
	if s.job != nil && s.job.id != f.Job && f.Offset == 0 {
		s.say(reply, wire.Message{Kind: wire.Busy, Job: f.Job})
	}
	if s.job == nil || s.job.id != f.Job || s.job.cancel != nil || !s.job.parts.Add(f) {
		return
	}
	request, err := wire.DecodeRequest(s.job.parts.Body)
	if err != nil {
		s.job = nil
		s.say(reply, wire.Message{Kind: wire.Refusal, Job: f.Job, Body: []byte(err.Error())})
		return
	}
	s.say(reply, wire.Message{Kind: wire.Hello, Job: f.Job})
	ctx, s.job.cancel = context.WithCancel(ctx)
	go func() {
		// The coordinator must hear who has the block before that can kill this process.
		_ = s.conn.FlushTimeout(rollPeriod)
		s.answers <- ask(ctx, s.oracle, request).Encode()
	}()
}

func ask(ctx context.Context, oracle terms.Oracle, r wire.Request) (a wire.Answer) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case error:
			a.Err = fmt.Errorf("panic: %w", cause)
		default:
			a.Err = fmt.Errorf("panic: %v", cause)
		}
	}()
	a.Grad = make([]float64, len(r.X))
	a.Value, a.Err = oracle(ctx, r.Block, a.Grad, r.X)
	return a
}

// drop gives up the job. The worker stays busy until its oracle has returned.
func (s *server) drop() {
	if s.job.cancel == nil {
		s.job = nil
		return
	}
	s.job.unwanted = true
	s.job.cancel()
}

// leave hands back any job, and waits for its oracle.
func (s *server) leave() {
	if s.job == nil {
		return
	}
	s.say(s.job.reply, wire.Message{Kind: wire.Farewell})
	s.drop()
	if s.job != nil {
		<-s.answers
	}
}
