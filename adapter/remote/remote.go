// Package remote runs the blocks of a sum on other machines, over NATS.
//
// On each worker:
//
//	err := remote.Serve(ctx, conn, "plans", oracle)
//
// and on the coordinator, in the place of terms.Blocks(vars, oracle):
//
//	term := remote.Blocks(conn, "plans", vars)
//
// If the oracle's answers depend only on the block and the point, the result is that of the
// local run, bit for bit. Workers may join, leave, die or freeze during a run, and the
// server may restart. The connection is yours, and so are its TLS and credentials.
package remote

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/nats-io/nats.go"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
)

// Errors that end a run, wrapped in the details. Test for them with errors.Is.
var (
	// ErrNoWorkers means that no worker has answered for five seconds, or that the
	// connection is closed or has been down for thirty.
	ErrNoWorkers = errors.New("nonsmooth: no worker answers")
	// ErrDeadlyBlock means that three workers have died or frozen on one call of a block.
	ErrDeadlyBlock = errors.New("nonsmooth: three workers were lost while they had this block")
	// ErrProtocol means that a message was malformed, or of another version of this package.
	ErrProtocol = errors.New("nonsmooth: the coordinator and a worker do not understand each other")
)

const (
	// The coordinator calls the roll this often while it has work. The workers' answers are
	// their heartbeats, and show which of them has which job.
	rollPeriod = 250 * time.Millisecond
	// A worker that misses so many in a row is taken for lost. A slow block misses none.
	missedRolls = 5
	// A run waits so many periods for a worker, and so many for the server.
	workerPatience, serverPatience = 20, 120
	// A worker cancels a job whose coordinator has been silent for as long as that waits.
	coordinatorPatience = serverPatience * rollPeriod
	// maxLosses of workers on one call of a block end the run.
	maxLosses = 3
)

// Blocks is terms.Blocks for an oracle that workers [Serve] under the given name. A block
// goes to an idle worker, if possible the one that had it last.
//
// The name is one or more words of a NATS subject, with no space or wildcard. A mistake in
// it is an adapter.ErrSetting from Minimize. Between evaluations the term holds no
// subscription and no goroutine, so it needs no closing.
func Blocks(conn *nats.Conn, name string, vars [][]int) terms.Term {
	count := max(1, len(vars))
	c := &coordinator{link: link{conn, name}, blocks: count, workers: map[uint64]*worker{}, lastWorker: make([]uint64, count)}
	return terms.Blocks(vars, c.call).Workers(count)
}

// link is a connection, with the name that sets a coordinator and its workers apart.
type link struct {
	conn *nats.Conn
	name string
}

func (l link) check() error {
	if l.conn == nil {
		return fmt.Errorf("%w: the NATS connection is nil, must be one", adapter.ErrSetting)
	}
	const longest = 200 // Far below the server's limit on a line.
	unfit := func(r rune) bool { return r == '*' || r == '>' || unicode.IsSpace(r) || unicode.IsControl(r) }
	if strings.ContainsFunc(l.name, unfit) || slices.Contains(strings.Split(l.name, "."), "") || len(l.name) > longest {
		return fmt.Errorf("%w: the name %q must be words with dots between them, with no space or wildcard, of at most %d bytes", adapter.ErrSetting, l.name, longest)
	}
	return nil
}

func (l link) rollSubject() string { return "nonsmooth." + l.name + ".roll" }

func (l link) workerSubject(id uint64) string { return fmt.Sprintf("nonsmooth.%s.%016x", l.name, id) }

// send publishes a message. One that cannot be sent is as good as lost, which the next
// roll brings to light.
func (l link) send(subject, reply string, m wire.Message) {
	if !l.conn.IsConnected() || subject == "" {
		return
	}
	for frame := range m.Frames(int(l.conn.MaxPayload())) {
		if l.conn.PublishMsg(&nats.Msg{Subject: subject, Reply: reply, Data: frame}) != nil {
			return
		}
	}
}

// newID returns a number for a worker or a job that no other has, and that is not 0.
func newID() uint64 { return rand.Uint64() | 1 }
