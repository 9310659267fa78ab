package remote_test

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/remote"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}

// evaluate makes one call of so many blocks at x, and returns the subgradient.
func evaluate(ctx context.Context, c remote.Cluster, blocks int, x []float64) ([]float64, error) {
	p, grad := terms.Sum(len(x), terms.Blocks(make([][]int, blocks), c.Oracle(blocks))).ProblemContext(ctx), make([]float64, len(x))
	p.Grad(grad, x)
	_, err := p.Status()
	return grad, err
}

// echo counts its calls, does whatever is given, and answers with x.
func echo(calls *atomic.Int64, do func(ctx context.Context) error) terms.Oracle {
	return func(ctx context.Context, _ int, grad, x []float64) (_ float64, err error) {
		if calls.Add(1); do != nil {
			err = do(ctx)
		}
		return float64(copy(grad, x)), err
	}
}

func named(conn *nats.Conn) remote.Cluster { return remote.Cluster{Conn: conn, Name: "test"} }

func configured(t *testing.T, options server.Options) *server.Server {
	t.Helper()
	options.Host, options.Port, options.NoLog, options.NoSigs = "127.0.0.1", server.RANDOM_PORT, true, true
	s, err := server.NewServer(&options)
	require.NoError(t, err)
	s.Start()
	t.Cleanup(s.Shutdown)
	require.True(t, s.ReadyForConnections(10*time.Second))
	return s
}

func TestSolutionsCrossAndAreJournalled(t *testing.T) {
	t.Parallel()
	solutions := func(oracle terms.Oracle) [][]float64 {
		f := terms.Sum(n, terms.Blocks(make([][]int, blocks), oracle))
		m := &csgm.Method{Terms: f}
		_, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, m)
		require.NoError(t, err)
		return m.Proof().Terms[0].Solutions
	}
	s, path, want := startServer(t), filepath.Join(t.TempDir(), "journal"), solutions(distance)
	require.Len(t, want[0], n)
	stop := serve(t, s, distance)
	for range 2 { // The second run has no worker.
		journal, err := terms.OpenJournal(path, "")
		require.NoError(t, err)
		assert.Equal(t, want, solutions(journal.Record(named(connect(t, s)).Oracle(blocks))))
		require.NoError(t, journal.Close())
		stop()
	}
}

func TestAWrappedOracleKeepsMoreWorkersBusyThanThereAreCores(t *testing.T) {
	t.Parallel()
	s, count := startServer(t), runtime.GOMAXPROCS(0)+3
	var calls atomic.Int64
	for range count {
		serve(t, s, echo(&calls, func(context.Context) error {
			assert.Eventually(t, func() bool { return calls.Load() == int64(count) }, 10*time.Second, time.Millisecond)
			return nil
		}))
	}
	_, err := evaluate(t.Context(), named(connect(t, s)), count, []float64{1})
	require.NoError(t, err)
}

func TestAWorkerWithOtherDataGetsNoWork(t *testing.T) {
	t.Parallel()
	s, log, long := startServer(t), &logbook{}, strings.Repeat("v", 1000)
	var stale, fresh atomic.Int64
	conn, err := nats.Connect(s.ClientURL(), nats.Token(token), nats.Name("rack7"))
	require.NoError(t, err)
	t.Cleanup(conn.Close)
	serveAs(t, remote.Cluster{Conn: conn, Name: "test", Version: long + "1"}, echo(&stale, nil))
	c := remote.Cluster{Conn: connect(t, s), Name: "test", Version: long + "2", Logger: log.logger(), Patience: time.Second}
	_, err = evaluate(t.Context(), c, 5, []float64{1})
	require.ErrorIs(t, err, remote.ErrNoWorkers)
	require.ErrorContains(t, err, "worker rack7")

	serveAs(t, remote.Cluster{Conn: connect(t, s), Name: "test", Version: c.Version}, echo(&fresh, nil))
	_, err = evaluate(t.Context(), c, 5, []float64{1})
	require.NoError(t, err)
	assert.Equal(t, []int64{0, 5}, []int64{stale.Load(), fresh.Load()})
	assert.Regexp(t, `(?s)another version.*worker="rack7.*worker joined.*call ended.*blocks=5`, log.String())
}

func TestALargeBlockOnASlowLinkIsComputedOnce(t *testing.T) {
	t.Parallel()
	for name, slowWorker := range map[string]bool{"worker": true, "coordinator": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := startServer(t)
			worker, coordinator := connect(t, s), newLink(t, s, 4e6).connect(t)
			if slowWorker {
				worker, coordinator = coordinator, worker
			}
			var calls atomic.Int64
			serveAs(t, named(worker), echo(&calls, nil))
			x := floats.Span(make([]float64, 1e6), 0, 1)
			grad, err := evaluate(t.Context(), named(coordinator), 1, x)
			require.NoError(t, err)
			assert.True(t, slices.Equal(x, grad))
			assert.Equal(t, int64(1), calls.Load())
		})
	}
}

func TestLargeBlocksKeepWithinTheLimitsOfServers(t *testing.T) {
	t.Parallel()
	hub := configured(t, server.Options{MaxPayload: 1 << 19, MaxPending: 1 << 19, LeafNode: server.LeafNodeOpts{Host: "127.0.0.1", Port: server.RANDOM_PORT}})
	varz, err := hub.Varz(nil)
	require.NoError(t, err)
	address := &url.URL{Scheme: "nats", Host: fmt.Sprint("127.0.0.1:", varz.LeafNode.Port)}
	leaf := configured(t, server.Options{MaxPayload: 2048, LeafNode: server.LeafNodeOpts{Remotes: []*server.RemoteLeafOpts{{URLs: []*url.URL{address}}}}})
	var calls atomic.Int64
	for _, s := range []*server.Server{hub, hub, hub, leaf, leaf} {
		serve(t, s, echo(&calls, func(context.Context) error {
			assert.Eventually(t, func() bool { return calls.Load() >= 5 }, 20*time.Second, time.Millisecond)
			return nil
		}))
	}
	conn := newLink(t, hub, 20e6).connect(t)
	grad, err := evaluate(t.Context(), named(conn), 5, slices.Repeat([]float64{1}, 200_000))
	require.NoError(t, err)
	assert.Equal(t, 1e6, floats.Sum(grad))
	assert.Equal(t, []int64{5, 0, 0}, []int64{calls.Load(), hub.NumSlowConsumers(), int64(conn.Stats().Reconnects)})
}

func TestASilentServerIsWaitedFor(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	l, calls := newLink(t, s, 0), atomic.Int64{}
	serveAs(t, named(l.connect(t)), echo(&calls, func(context.Context) error {
		l.silent.Store(true)
		time.AfterFunc(8*time.Second, func() { l.silent.Store(false) })
		return nil
	}))
	_, err := evaluate(t.Context(), named(l.connect(t)), 1, []float64{1})
	require.NoError(t, err)
	assert.Equal(t, int64(1), calls.Load())
}

func TestABlockedSendDoesNotHoldUpACancelledRun(t *testing.T) {
	t.Parallel()
	l := newLink(t, startServer(t), 0)
	conn := l.connect(t)
	l.silent.Store(true)
	go func() { // Another user of the connection fills its buffers.
		for data := make([]byte, 1<<19); !l.down.Load(); {
			_ = conn.Publish("other", data) // It fails once the test is over.
		}
	}()
	time.Sleep(500 * time.Millisecond)
	ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	ended := make(chan error, 2)
	go func() { ended <- named(conn).Serve(ctx, distance) }()
	go func() {
		_, err := evaluate(ctx, named(conn), 1, []float64{1})
		ended <- err
	}()
	require.Eventually(t, func() bool { return len(ended) == 2 }, 20*time.Second, time.Millisecond)
	assert.ErrorIs(t, errors.Join(<-ended, <-ended), context.DeadlineExceeded)
}

func TestADeniedPermissionIsNamed(t *testing.T) {
	t.Parallel()
	deny := func(subject string) *server.SubjectPermission {
		return &server.SubjectPermission{Deny: []string{subject}}
	}
	only := func(subject string) *server.SubjectPermission {
		return &server.SubjectPermission{Allow: []string{subject}}
	}
	for want, c := range map[string]struct{ worker, coordinator server.Permissions }{
		`Subscription to "nonsmooth.test.`: {worker: server.Permissions{Subscribe: deny("nonsmooth.>")}},
		`Publish to "_INBOX.`:              {worker: server.Permissions{Publish: deny("_INBOX.>")}},
		`Subscription to "_INBOX.`:         {coordinator: server.Permissions{Subscribe: deny("_INBOX.>")}},
		`Publish to "nonsmooth.test.`:      {coordinator: server.Permissions{Publish: deny("nonsmooth.>")}},
		"": {
			server.Permissions{Subscribe: only("nonsmooth.test.*"), Publish: only("_INBOX.*")},
			server.Permissions{Publish: only("nonsmooth.test.*"), Subscribe: only("_INBOX.*")},
		},
	} {
		s := configured(t, server.Options{Users: []*server.User{{Username: "w", Permissions: &c.worker}, {Username: "c", Permissions: &c.coordinator}}})
		as := func(user string) remote.Cluster {
			conn, err := nats.Connect(s.ClientURL(), nats.UserInfo(user, ""), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
			require.NoError(t, err)
			t.Cleanup(conn.Close)
			return named(conn)
		}
		worker, coordinator, ended := as("w"), as("c"), make(chan error, 2)
		go func() { ended <- worker.Serve(t.Context(), distance) }()
		go func() {
			_, err := evaluate(t.Context(), coordinator, 1, []float64{1})
			ended <- err
		}()
		if err := <-ended; want == "" {
			require.NoError(t, err)
		} else {
			require.ErrorIs(t, err, nats.ErrPermissionViolation)
			require.ErrorContains(t, err, want)
		}
	}
}

func TestAnAnswerOutlastsAReconnect(t *testing.T) {
	t.Parallel()
	for _, outage := range []time.Duration{300 * time.Millisecond, 3 * time.Second} {
		s := startServer(t)
		l, calls := newLink(t, s, 0), atomic.Int64{}
		serveAs(t, named(l.connect(t)), echo(&calls, func(ctx context.Context) error {
			l.cut()
			time.AfterFunc(outage, func() { l.down.Store(false) })
			return sleep(ctx, 100*time.Millisecond)
		}))
		_, err := evaluate(t.Context(), named(connect(t, s)), 1, make([]float64, 10_000))
		require.NoError(t, err)
		assert.Equal(t, int64(1), calls.Load())
	}
}

func TestAWorkerThatLeavesDeliversOnlyAWholeAnswer(t *testing.T) {
	t.Parallel()
	listen := func(ctx context.Context) error { _ = sleep(ctx, 300*time.Millisecond); return nil }
	for name, c := range map[string]struct {
		grace time.Duration
		do    func(context.Context) error
		again int64
	}{
		"within its grace": {time.Minute, listen, 0},
		"deaf":             {0, func(context.Context) error { return listen(context.Background()) }, 0},
		"cut short":        {0, listen, 1},
	} {
		s, ended := startServer(t), make(chan error)
		var first, second atomic.Int64
		stop := serveAs(t, remote.Cluster{Conn: connect(t, s), Name: "test", Grace: c.grace}, echo(&first, c.do))
		coordinator := named(connect(t, s))
		go func() {
			_, err := evaluate(t.Context(), coordinator, 1, make([]float64, 10_000))
			ended <- err
		}()
		require.Eventually(t, func() bool { return first.Load() == 1 }, 10*time.Second, time.Millisecond)
		stop()
		serve(t, s, echo(&second, nil))
		require.NoError(t, <-ended)
		assert.Equal(t, c.again, second.Load(), name)
	}
}

func TestAnIdleWorkerThatHasLeftIsSentNothing(t *testing.T) {
	t.Parallel()
	s, log := startServer(t), &logbook{}
	wait := echo(new(atomic.Int64), func(ctx context.Context) error { return sleep(ctx, 20*time.Millisecond) })
	serve(t, s, wait)
	stop := serve(t, s, wait)
	p := terms.Sum(1, terms.Blocks(make([][]int, 4), remote.Cluster{Conn: connect(t, s), Name: "test", Logger: log.logger()}.Oracle(4))).Problem()
	for range 2 {
		assert.Equal(t, 4.0, p.Func([]float64{0}))
		stop()
	}
	assert.NotContains(t, log.String(), "sent again")
}

func TestCoordinatorsTakeTurns(t *testing.T) {
	t.Parallel()
	s, calls := startServer(t), atomic.Int64{}
	serve(t, s, echo(&calls, func(ctx context.Context) error { return sleep(ctx, 10*time.Millisecond) }))
	first, second, ended := named(connect(t, s)), named(connect(t, s)), make(chan error)
	go func() {
		_, err := evaluate(t.Context(), first, 200, []float64{1})
		ended <- err
	}()
	require.Eventually(t, func() bool { return calls.Load() > 0 }, 10*time.Second, time.Millisecond)
	_, err := evaluate(t.Context(), second, 10, []float64{1})
	require.NoError(t, err)
	assert.Less(t, calls.Load(), int64(100))
	require.NoError(t, <-ended)
	assert.Equal(t, int64(210), calls.Load())
}

func TestTheLongestBlockGoesFirst(t *testing.T) {
	t.Parallel()
	s, order := startServer(t), make(chan int, 6)
	serve(t, s, func(ctx context.Context, k int, _, _ []float64) (float64, error) {
		order <- k
		return 1, sleep(ctx, time.Duration(k/2)*500*time.Millisecond)
	})
	p := terms.Sum(1, remote.Blocks(connect(t, s), "test", make([][]int, 3))).Problem()
	p.Func([]float64{0})
	p.Func([]float64{0})
	assert.Equal(t, 2, []int{<-order, <-order, <-order, <-order}[3])
}

func TestABlockThatRunsOutOfTimeIsTriedOnceMore(t *testing.T) {
	t.Parallel()
	s, log, calls := startServer(t), &logbook{}, atomic.Int64{}
	for range 2 {
		serve(t, s, echo(&calls, func(ctx context.Context) error { return sleep(ctx, time.Hour) }))
	}
	_, err := evaluate(t.Context(), remote.Cluster{Conn: connect(t, s), Name: "test", BlockTimeout: 500 * time.Millisecond, Logger: log.logger()}, 1, []float64{1})
	require.ErrorIs(t, err, context.DeadlineExceeded)
	assert.Equal(t, int64(2), calls.Load())
	assert.Contains(t, log.String(), "run out of time")
}

func TestAPanicNamesItsHostAndItsStack(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	serve(t, s, echo(new(atomic.Int64), func(context.Context) error { panic("no memory") }))
	host, err := os.Hostname()
	require.NoError(t, err)
	_, err = evaluate(t.Context(), named(connect(t, s)), 1, []float64{1})
	require.ErrorContains(t, err, "panic: no memory\n\non worker "+host)
	require.ErrorContains(t, err, "faults_test.go")
}
