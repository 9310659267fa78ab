// Package remote runs the blocks of a sum on other machines, over NATS.
//
//	cluster := remote.Cluster{Conn: conn, Name: "plans", Version: hash}
//
//	err := cluster.Serve(ctx, oracle)                     // On each worker,
//	term := terms.Blocks(vars, cluster.Oracle(len(vars))) // and on the coordinator.
//
// If the oracle's answers depend only on the block and the point, the result is that of the
// local run, bit for bit. Workers may join, leave, die or freeze during a run, and the
// server may restart.
package remote

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/nats-io/nats.go"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
)

// Errors that end a run, wrapped in the details. Test for them with errors.Is.
var (
	// ErrNoWorkers means that no worker with the right Version has answered within the Patience, or
	// that the server is out of reach or denies a permission.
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
	// These are the default of Patience, and the least that a server is waited for.
	workerPatience, serverPatience = 5 * time.Second, 30 * time.Second
)

// Cluster is a coordinator and its workers, as one of them sees it. Only Conn and Name must be set.
type Cluster struct {
	// Conn is yours, and so are its TLS and credentials.
	Conn *nats.Conn
	// Name sets the cluster apart from others on the server. It is one or more words of a NATS
	// subject, with no space or wildcard.
	Name string
	// Version is your name for the data and the code behind the blocks, such as a hash. A
	// worker whose Version is not the coordinator's is named in the log, and given no work.
	Version string
	// Logger is told of workers that join and are lost, and of blocks that are sent again, and
	// gets a summary of each call. Nil is slog.Default, which gets those of quick calls at LevelDebug.
	Logger *slog.Logger

	// Patience is how long a coordinator waits while it has no worker. The default is 5 s. Either
	// side waits as long for a server or a coordinator that is silent, and at least 30 s.
	Patience time.Duration
	// BlockTimeout, if not 0, is the longest that a worker may take over a block. The block is
	// then cancelled, and tried once on another worker if there is one. After that the run ends
	// with context.DeadlineExceeded.
	BlockTimeout time.Duration
	// Grace is how long a worker's oracle may go on after the context of Serve is done, before
	// its own is. With a long one, a worker finishes its block and then leaves.
	Grace time.Duration
}

// Blocks is terms.Blocks for the Oracle of a Cluster with only this connection and name.
func Blocks(conn *nats.Conn, name string, vars [][]int) terms.Term {
	count := max(1, len(vars))
	return terms.Blocks(vars, Cluster{Conn: conn, Name: name}.Oracle(count)).Workers(count)
}

// Serve is that of a Cluster with only this connection and name.
func Serve(ctx context.Context, conn *nats.Conn, name string, oracle terms.Oracle) error {
	return Cluster{Conn: conn, Name: name}.Serve(ctx, oracle)
}

func (c Cluster) check() error {
	const longest = 200 // Far below the server's limit on a line.
	unfit := func(r rune) bool { return r == '*' || r == '>' || unicode.IsSpace(r) || unicode.IsControl(r) }
	switch {
	case c.Conn == nil:
		return fmt.Errorf("%w: the NATS connection is nil, must be one", adapter.ErrSetting)
	case strings.ContainsFunc(c.Name, unfit) || slices.Contains(strings.Split(c.Name, "."), "") || len(c.Name) > longest:
		return fmt.Errorf("%w: the name %q must be words with dots between them, with no space or wildcard, of at most %d bytes", adapter.ErrSetting, c.Name, longest)
	case min(c.Patience, c.BlockTimeout, c.Grace) < 0:
		return fmt.Errorf("%w: Patience = %v, BlockTimeout = %v and Grace = %v, must not be negative", adapter.ErrSetting, c.Patience, c.BlockTimeout, c.Grace)
	}
	return nil
}

func (c Cluster) log() *slog.Logger { return cmp.Or(c.Logger, slog.Default()).With("cluster", c.Name) }

// shortVersion returns the Version or, if that is too long for a heartbeat, its start and its hash.
func (c Cluster) shortVersion() string {
	const longest = 80
	if len(c.Version) <= longest {
		return c.Version
	}
	return fmt.Sprintf("%s…%x", c.Version[:longest/2], sha256.Sum256([]byte(c.Version)))
}

func (c Cluster) prefix() string { return "nonsmooth." + c.Name + "." }

func (c Cluster) rollSubject() string { return c.prefix() + "roll" }

func (c Cluster) workerSubject(id uint64) string { return fmt.Sprintf("%s%016x", c.prefix(), id) }

// newID returns a number for a coordinator, a worker or a job that no other has, and that is not 0.
func newID() uint64 { return rand.Uint64() | 1 }
