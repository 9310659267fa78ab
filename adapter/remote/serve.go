package remote

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
)

// A worker that is leaving waits at most this long for a silent coordinator to fetch its answer.
const leavingPatience = 3 * time.Second

// servers counts the calls of Serve in this process, for their names.
var servers atomic.Int64

// Serve answers the coordinators of the cluster, in turn and one block at a time, until ctx
// is done. It then returns nil, once the oracle has. To work on several blocks at once, call it
// on as many goroutines. It returns an error if the connection is closed for good, or if the
// server denies it a permission.
//
// The oracle's context is done when its answer is no longer wanted, or a Grace after ctx is.
// An answer that this has not touched is still delivered. The oracle's errors and panics go to
// the coordinator, and do not end Serve.
func (c Cluster) Serve(ctx context.Context, oracle terms.Oracle) error {
	if err := c.check(); err != nil {
		return err
	}
	if oracle == nil {
		return fmt.Errorf("%w: the oracle is nil, must be one", adapter.ErrSetting)
	}
	host, _ := os.Hostname() // The rest of the name will do.
	s := &server{
		Cluster: c, id: newID(), name: strings.TrimSpace(fmt.Sprintf("%.64s %.64s:%d#%d", c.Conn.Opts.Name, host, os.Getpid(), servers.Add(1))),
		oracle: oracle, base: context.WithoutCancel(ctx), answers: make(chan wire.Answer, 1), clients: map[uint64]*client{},
	}
	s.port = openPort(c.Conn, c.prefix(), c.workerSubject(s.id), c.rollSubject())
	defer s.leave()
	return s.run(ctx)
}

// server is the state of one call of Serve.
type server struct {
	Cluster
	id     uint64
	name   string
	oracle terms.Oracle
	base   context.Context
	port   *port

	clients map[uint64]*client
	// turn is the client for whose next job the worker has kept itself for turnAge periods, or nil.
	turn    *client
	turnAge int
	job     *assignment // Or nil.
	answers chan wire.Answer

	leaving, probing, served, warned bool
}

// client is a coordinator with a call under way.
type client struct {
	reply string
	room  int
	// silent counts the periods since it was last heard from.
	silent int
	// waiting is since when it has had jobs for which the worker is not free, or is zero.
	waiting time.Time
	// answer is that of the job held, until the client has it.
	held   uint64
	answer []byte
}

// assignment is the job that a worker has in hand.
type assignment struct {
	id       uint64
	client   *client // Or nil once it is no longer wanted.
	request  []byte
	received int
	ctx      *watched // Nil until the request is whole and the oracle has begun.
}

func (s *server) run(ctx context.Context) error {
	clock := time.NewTicker(rollPeriod)
	defer clock.Stop()
	stop, graceOver := ctx.Done(), (<-chan time.Time)(nil)
	for s.tick(); !s.leaving || s.owes(); {
		select {
		case <-stop:
			s.leaving, stop, graceOver = true, nil, time.After(s.Grace)
		case <-graceOver:
			s.interrupt()
		case msg := <-s.port.messages:
			s.receive(msg)
		case answer := <-s.answers:
			s.leaving = ctx.Err() != nil // The oracle may have seen that first.
			s.deliver(answer)
		case outcome := <-s.port.probes:
			if err := s.probed(outcome); err != nil && !s.leaving {
				return fmt.Errorf("nonsmooth: %w", err)
			}
		case <-clock.C:
			s.tick()
		}
	}
	return nil
}

// owes reports whether a coordinator still waits for an answer that the worker has begun.
func (s *server) owes() bool {
	for _, c := range s.clients {
		if c.held != 0 && time.Duration(c.silent)*rollPeriod < max(leavingPatience, s.Grace) {
			return true
		}
	}
	return s.job != nil && s.job.ctx != nil && s.job.client != nil
}

// tick forgets the coordinators that have long been silent.
func (s *server) tick() {
	if !s.probing {
		s.probing = true
		s.port.probe()
	}
	for id, c := range s.clients {
		if c.silent++; time.Duration(c.silent)*rollPeriod > max(serverPatience, s.Patience) {
			s.forget(id)
		}
	}
	if s.turnAge++; s.turn != nil && s.turnAge > 1 {
		s.endTurn(s.turn)
	}
}

// probed returns the error that ends Serve, if there is one. A coordinator that it may not
// answer does not, if it has served another.
func (s *server) probed(p probe) error {
	s.probing = false
	if p.closed != nil || s.port.owns(p.denied) {
		return cmp.Or(p.closed, p.denied)
	}
	for _, c := range s.clients {
		if s.port.owns(p.denied, c.reply) {
			if !s.served {
				return p.denied
			}
			s.warn("a coordinator cannot be answered", p.denied)
		}
	}
	return nil
}

// warn logs the first thing that is wrong with a coordinator. It would recur at every roll.
func (s *server) warn(message string, err error) {
	if !s.warned {
		s.log().Warn(message, "worker", s.name, "error", err)
	}
	s.warned = true
}

func (s *server) say(c *client, m wire.Message) {
	m.Sender = s.id
	if s.leaving || s.job != nil && s.job.client != c || s.turn != nil && s.turn != c {
		m.Flags |= wire.Taken
	}
	s.port.send(c.reply, "", m)
}

// hello says what the worker has of a client's, in answer to a roll if that is not 0.
func (s *server) hello(c *client, roll uint64) {
	m := wire.Message{Kind: wire.Hello, Roll: roll}
	switch {
	case s.job != nil && s.job.client == c:
		m.Job, m.Offset = s.job.id, s.job.received
	case c.held != 0:
		m.Job, m.Flags, m.Length = c.held, wire.Finished, len(c.answer)
	}
	if s.turn == c {
		m.Flags |= wire.Offered
	}
	if roll > 0 {
		m.Body = []byte(s.name + "\x00" + s.shortVersion())
	}
	s.say(c, m)
}

func (s *server) receive(msg *nats.Msg) {
	m, err := wire.Parse(msg.Data)
	if err != nil {
		s.warn("a coordinator is not understood, and may be of another release", err)
		s.say(&client{reply: msg.Reply}, wire.Message{Kind: wire.Refusal, Body: []byte(err.Error())})
		return
	}
	if c := s.clients[m.Sender]; c != nil && (c.reply == msg.Reply) == (m.Kind == wire.End) { // Its last call is over.
		s.forget(m.Sender)
	}
	if m.Kind == wire.End {
		return
	}
	c := cmp.Or(s.clients[m.Sender], &client{reply: msg.Reply})
	s.clients[m.Sender], c.silent, c.room = c, 0, m.Room
	if m.Flags&wire.Waiting == 0 || m.Kind == wire.Pass {
		c.waiting = time.Time{}
	} else if c.waiting.IsZero() {
		c.waiting = time.Now()
	}
	switch m.Kind {
	case wire.Roll:
		if version := string(m.Body); version != s.shortVersion() {
			c.waiting = time.Time{}
			s.warn("a coordinator has another version", fmt.Errorf("it has %q, and this worker %q", version, s.shortVersion()))
		}
		s.hello(c, m.Roll)
	case wire.Work:
		s.work(c, m)
	case wire.Fetch:
		if c.held == m.Job {
			s.say(c, wire.Message{Kind: wire.Done, Job: m.Job}.Frame(c.answer, m.Offset, min(m.Length, maxFrame)))
		}
	case wire.Cancel:
		s.cancel(c, m.Job)
	case wire.Pass:
		s.endTurn(c)
	default:
	}
}

func (s *server) cancel(c *client, job uint64) {
	if c.held == job {
		c.held, c.answer = 0, nil
	}
	if s.job != nil && s.job.id == job {
		s.drop()
	}
}

func (s *server) forget(id uint64) {
	c := s.clients[id]
	if delete(s.clients, id); s.job != nil && s.job.client == c {
		s.drop()
	}
	s.endTurn(c)
}

func (s *server) endTurn(c *client) {
	if s.turn == c {
		s.turn = nil
		s.offer()
	}
}

// offer is for a worker that has become free. It keeps itself for the coordinator that has waited
// longest, so that they take turns, and otherwise tells them all.
func (s *server) offer() {
	s.chooseTurn()
	for _, c := range s.clients {
		if s.job == nil && (s.turn == nil || s.turn == c) {
			s.hello(c, 0)
		}
	}
}

func (s *server) chooseTurn() {
	for _, c := range s.clients {
		if s.job == nil && !s.leaving && len(s.clients) > 1 && !c.waiting.IsZero() && (s.turn == nil || c.waiting.Before(s.turn.waiting)) {
			s.turn, s.turnAge = c, 0
		}
	}
}

// leave says farewell, and waits for any oracle.
func (s *server) leave() {
	for _, c := range s.clients {
		s.say(c, wire.Message{Kind: wire.Farewell})
	}
	running := s.job != nil && s.job.ctx != nil
	if running {
		s.job.ctx.cancel()
	}
	if s.port.close(true); running {
		<-s.answers
	}
}
