package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
)

const (
	// backlog is how many messages may wait to be read. Beyond that NATS drops them.
	backlog = 1 << 14
	// probeTime is the longest that a probe waits for the server.
	probeTime = 5 * time.Second
	// A frame has at most maxFrame bytes, which is far below the usual limits of servers, and
	// one that is sent unasked at most firstFrame. Servers may add frameMargin to a message.
	maxFrame, firstFrame, frameMargin = 32 << 10, 4 << 10, 128
)

// port is all use of a connection. While a write to the server is blocked, every method of the
// connection is too, so a port calls them on goroutines of its own, and none of its methods waits.
type port struct {
	conn *nats.Conn
	// messages has those of all its subjects, in order.
	messages chan *nats.Msg
	// probes has the outcome of each probe, and of a subscription that has failed.
	probes chan probe
	// subjects, and those that begin with prefix, are its own.
	subjects []string
	prefix   string
	room     atomic.Int64 // The server's limit on a message.

	mu     sync.Mutex
	outbox []func()
	wake   chan struct{}
	ctx    context.Context // Done once it is closed.
	stop   context.CancelFunc
	done   chan struct{}
	before error // The connection's last error when it was opened.
}

// probe is the outcome of a round trip to the server, after all that was sent before it.
type probe struct {
	answered   bool
	reconnects uint64
	// closed is why the connection is of no more use, and denied a permission that it lacks.
	closed, denied error
}

func openPort(conn *nats.Conn, prefix string, subjects ...string) *port {
	p := &port{
		conn: conn, prefix: prefix, subjects: subjects,
		messages: make(chan *nats.Msg, backlog), probes: make(chan probe, 1), wake: make(chan struct{}, 1), done: make(chan struct{}),
	}
	p.ctx, p.stop = context.WithCancel(context.Background())
	go p.run()
	return p
}

func (p *port) run() {
	defer close(p.done)
	p.before = p.conn.LastError()
	for _, subject := range p.subjects {
		subscription, err := p.conn.ChanSubscribe(subject, p.messages)
		if err != nil {
			p.probes <- probe{closed: fmt.Errorf("subscribing to %s: %w", subject, err)}
			return
		}
		defer subscription.Unsubscribe() //nolint:errcheck // It fails only if there is nothing left to undo.
	}
	for p.ctx.Err() == nil {
		<-p.wake
		p.mu.Lock()
		batch := p.outbox
		p.outbox = nil
		p.mu.Unlock()
		p.room.Store(p.conn.MaxPayload())
		for _, do := range batch {
			do()
		}
	}
}

func (p *port) later(do func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.outbox = append(p.outbox, do)
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// send publishes a message. One that cannot be sent is as good as lost, which the next
// roll brings to light.
func (p *port) send(subject, reply string, m wire.Message) {
	p.later(func() {
		if m.Room = int(p.room.Load()); subject != "" && p.conn.IsConnected() {
			_ = p.conn.PublishMsg(&nats.Msg{Subject: subject, Reply: reply, Data: m.Encode()})
		}
	})
}

// frameSize returns that of the frames for a peer whose server has the given room.
func (p *port) frameSize(room int) int {
	if own := int(p.room.Load()); own > 0 {
		room = min(room, own)
	}
	return min(maxFrame, max(room-frameMargin, room/2, 2*wire.HeaderSize)-wire.HeaderSize)
}

// probe has the outcome of a round trip sent to probes.
func (p *port) probe() {
	p.later(func() {
		go func() {
			ctx, cancel := context.WithTimeout(p.ctx, probeTime)
			defer cancel()
			answered := p.conn.IsConnected() && p.conn.FlushWithContext(ctx) == nil
			outcome, last := probe{answered: answered, reconnects: p.conn.Stats().Reconnects}, p.conn.LastError()
			if p.conn.IsClosed() {
				outcome.closed = errors.Join(nats.ErrConnectionClosed, last)
			} else if last != p.before && errors.Is(last, nats.ErrPermissionViolation) { //nolint:errorlint // Each violation is a new value.
				outcome.denied = last
			}
			select {
			case p.probes <- outcome:
			case <-p.ctx.Done():
			}
		}()
	})
}

// owns reports whether a denied permission is about the port's own subjects or one of some
// others. The connection may have other users.
func (p *port) owns(denied error, others ...string) bool {
	return denied != nil && slices.ContainsFunc(slices.Concat(p.subjects, []string{p.prefix}, others), func(subject string) bool {
		return strings.Contains(denied.Error(), `"`+subject)
	})
}

// close sends what is left and unsubscribes. With flush it first waits for the server to have it.
// It returns after a period even if that is not done.
func (p *port) close(flush bool) {
	p.later(func() {
		if flush {
			_ = p.conn.FlushTimeout(rollPeriod) // There is no other remedy.
		}
		p.stop()
	})
	select {
	case <-p.done:
	case <-time.After(rollPeriod):
	}
}
