package remote_test

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/remote"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/local"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/wire"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

const token = "letmein"

func startServer(tb testing.TB) *server.Server {
	tb.Helper()
	s, err := local.Start(0, token)
	require.NoError(tb, err)
	tb.Cleanup(s.Shutdown)
	return s
}

func dial(url string) (*nats.Conn, error) {
	return nats.Connect(url, nats.Token(token), nats.MaxReconnects(-1), nats.ReconnectWait(100*time.Millisecond))
}

func connect(tb testing.TB, s *server.Server) *nats.Conn {
	tb.Helper()
	conn, err := dial(s.ClientURL())
	require.NoError(tb, err)
	tb.Cleanup(conn.Close)
	return conn
}

// serve runs a worker until the test ends, or the function that it returns is called.
func serve(tb testing.TB, s *server.Server, oracle terms.Oracle) (stop func()) {
	tb.Helper()
	return serveAs(tb, remote.Cluster{Conn: connect(tb, s), Name: "test"}, oracle)
}

func serveAs(tb testing.TB, cluster remote.Cluster, oracle terms.Oracle) (stop func()) {
	tb.Helper()
	conn, ended := cluster.Conn, make(chan error, 1)
	ctx, cancel := context.WithCancel(tb.Context())
	go func() { ended <- cluster.Serve(ctx, oracle) }()
	require.Eventually(tb, func() bool { return conn.NumSubscriptions() == 2 }, 10*time.Second, time.Millisecond)
	require.NoError(tb, conn.Flush())
	stop = sync.OnceFunc(func() {
		cancel()
		assert.NoError(tb, <-ended)
	})
	tb.Cleanup(stop)
	return stop
}

const n, blocks = 3, 6

// distance is the ℓ₁ distance from a point of the block's own. Block 0 has a domain.
func distance(ctx context.Context, k int, grad, x []float64) (f float64, err error) {
	if k == 0 && x[0] < 0.5 {
		return 0, &terms.Outside{Normal: []float64{-1, 0, 0}, Limit: -0.5}
	}
	for i, v := range x {
		r := v - math.Sin(float64(7*k+i))
		grad[i] = math.Copysign(1+float64(k)/7, r)
		f += grad[i] * r
	}
	terms.SetSolution(ctx, grad)
	return f, nil
}

func minimise(ctx context.Context, term terms.Term, observe func(adapter.Step)) (*optimize.Result, error) {
	f := terms.Sum(n, term)
	m := &csgm.Method{Terms: f}
	m.Observe = observe
	return optimize.Minimize(f.ProblemContext(ctx), make([]float64, n), nil, m)
}

func remoteTerm(conn *nats.Conn) terms.Term {
	return remote.Blocks(conn, "test", make([][]int, blocks))
}

func requireLocalResult(t *testing.T, conn *nats.Conn, observe func(adapter.Step)) {
	t.Helper()
	want, err := minimise(t.Context(), terms.Blocks(make([][]int, blocks), distance), nil)
	require.NoError(t, err)
	got, err := minimise(t.Context(), remoteTerm(conn), observe)
	require.NoError(t, err)
	assert.Equal(t, optimize.MethodConverge, got.Status)
	assert.Equal(t, want.Location, got.Location)
	assert.Equal(t, want.FuncEvaluations, got.FuncEvaluations)
	assert.Zero(t, conn.NumSubscriptions())
}

func TestWorkersJoinAndLeave(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	stop := serve(t, s, distance)
	requireLocalResult(t, connect(t, s), func(step adapter.Step) {
		if step.Call == 2 {
			serve(t, s, distance)
			stop()
		}
	})
}

func TestTwoCoordinatorsShareTheWorkers(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	serve(t, s, distance)
	serve(t, s, distance)
	for k := range 2 {
		t.Run(strconv.Itoa(k), func(t *testing.T) {
			t.Parallel()
			requireLocalResult(t, connect(t, s), nil)
		})
	}
}

// Every block waits until all have begun, so each needs a worker of its own.
func TestBlocksGoToIdleWorkersAndStayThere(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	var begun, moves atomic.Int64
	var had [blocks]atomic.Int64
	for id := range int64(blocks) {
		serve(t, s, func(_ context.Context, k int, _, _ []float64) (float64, error) {
			if had[k].Swap(id+1) != id+1 {
				moves.Add(1)
			}
			all := (begun.Add(1) + blocks - 1) / blocks * blocks
			assert.Eventually(t, func() bool { return begun.Load() >= all }, 10*time.Second, time.Millisecond)
			return 1, nil
		})
	}
	p := terms.Sum(n, remoteTerm(connect(t, s))).Problem()
	for range 10 {
		assert.Equal(t, float64(blocks), p.Func(make([]float64, n)))
	}
	assert.Equal(t, int64(blocks), moves.Load())
}

func TestASlowBlockIsCalledOnce(t *testing.T) {
	t.Parallel()
	s, calls := startServer(t), atomic.Int64{}
	for range 2 {
		serve(t, s, func(context.Context, int, []float64, []float64) (float64, error) {
			calls.Add(1)
			time.Sleep(3 * time.Second)
			return 7, nil
		})
	}
	assert.Equal(t, 7.0, terms.Sum(n, remote.Blocks(connect(t, s), "test", nil)).Problem().Func(make([]float64, n)))
	assert.Equal(t, int64(1), calls.Load())
}

func TestAVectorLargerThanAMessage(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	serve(t, s, func(_ context.Context, _ int, grad, x []float64) (float64, error) { return float64(copy(grad, x)), nil })
	x, grad := floats.Span(make([]float64, 500_000), 0, 1), make([]float64, 500_000)
	terms.Sum(len(x), remote.Blocks(connect(t, s), "test", nil)).Problem().Grad(grad, x)
	assert.True(t, slices.Equal(x, grad))
}

func TestErrorsCrossWhole(t *testing.T) {
	t.Parallel()
	for want, fail := range map[string]func() error{
		"block 4: reading: unexpected EOF": func() error { return fmt.Errorf("reading: %w", io.ErrUnexpectedEOF) },
		"block 4: panic: unexpected EOF":   func() error { panic(io.ErrUnexpectedEOF) },
	} {
		s := startServer(t)
		serve(t, s, func(_ context.Context, k int, _, _ []float64) (float64, error) {
			if k == 4 {
				return 0, fail()
			}
			return 0, nil
		})
		_, err := minimise(t.Context(), remoteTerm(connect(t, s)), nil)
		require.ErrorContains(t, err, want)
		require.ErrorIs(t, err, io.ErrUnexpectedEOF)
	}
}

func TestCancellingReachesTheOracle(t *testing.T) {
	t.Parallel()
	s, reached := startServer(t), make(chan struct{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	serve(t, s, func(ctx context.Context, _ int, _, _ []float64) (float64, error) {
		cancel()
		<-ctx.Done()
		close(reached)
		return 0, ctx.Err()
	})
	_, err := minimise(ctx, remoteTerm(connect(t, s)), nil)
	require.ErrorIs(t, err, context.Canceled)
	select {
	case <-reached:
	case <-time.After(10 * time.Second):
		require.Fail(t, "the oracle was not cancelled")
	}
}

func TestWithNoWorkerTheBestPointIsKept(t *testing.T) {
	t.Parallel()
	s, best := startServer(t), 0.0
	stop := serve(t, s, distance)
	result, err := minimise(t.Context(), remoteTerm(connect(t, s)), func(step adapter.Step) {
		if step.Call == 3 {
			best = step.Best
			stop()
		}
	})
	require.ErrorIs(t, err, remote.ErrNoWorkers)
	assert.Equal(t, best, result.F)
}

func TestBadSettings(t *testing.T) {
	t.Parallel()
	conn := connect(t, startServer(t))
	for _, name := range []string{"", "a b", "a.*", ">", "a..b", "a\n"} {
		require.ErrorIs(t, remote.Serve(t.Context(), conn, name, distance), adapter.ErrSetting, name)
		_, err := minimise(t.Context(), remote.Blocks(conn, name, nil), nil)
		require.ErrorIs(t, err, adapter.ErrSetting, name)
	}
	require.ErrorIs(t, remote.Serve(t.Context(), nil, "a", distance), adapter.ErrSetting)
	require.ErrorIs(t, remote.Serve(t.Context(), conn, "a", nil), adapter.ErrSetting)
	conn.Close()
	_, err := minimise(t.Context(), remoteTerm(conn), nil)
	require.ErrorIs(t, err, nats.ErrConnectionClosed)
}

// mock is a worker that says Hello to each roll, and answers a job with the given bodies.
func mock(t *testing.T, s *server.Server, spoil func(frame []byte), bodies ...[]byte) {
	t.Helper()
	conn := connect(t, s)
	_, err := conn.Subscribe("nonsmooth.test.*", func(msg *nats.Msg) {
		f, err := wire.Parse(msg.Data)
		require.NoError(t, err)
		replies := []wire.Message{{Kind: wire.Hello, Sender: 1, Roll: f.Roll, Room: 1 << 20}}
		if f.Kind == wire.Work {
			replies = nil
			for _, body := range bodies {
				replies = append(replies, wire.Message{Kind: wire.Done, Sender: 1, Job: f.Job}.Frame(body, 0, len(body)))
			}
		}
		for _, m := range replies {
			frame := m.Encode()
			spoil(frame)
			_ = msg.Respond(frame) // The test may be over.
		}
	})
	require.NoError(t, err)
	require.NoError(t, conn.Flush())
}

func TestWorkersThatMisbehave(t *testing.T) {
	t.Parallel()
	answer := func(value float64, length int) []byte {
		return wire.Answer{Value: value, Grad: make([]float64, length)}.Encode()
	}
	for want, c := range map[string]struct {
		spoil  func([]byte)
		bodies [][]byte
	}{
		"":                    {func([]byte) {}, [][]byte{answer(1, n), answer(2, n)}},
		"must have length 3":  {func([]byte) {}, [][]byte{answer(1, n+1)}},
		"a vector of 0 bytes": {func([]byte) {}, [][]byte{answer(1, 0)}},
		"lost 9 times":        {func([]byte) {}, nil},
		"has version 1":       {func(frame []byte) { frame[2]-- }, nil},
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			s := startServer(t)
			mock(t, s, c.spoil, c.bodies...)
			p := terms.Sum(n, remote.Blocks(connect(t, s), "test", nil)).Problem()
			value := p.Func(make([]float64, n))
			_, err := p.Status()
			if want == "" {
				require.NoError(t, err)
				assert.Equal(t, 1.0, value, "the second answer is ignored")
				return
			}
			require.ErrorIs(t, err, remote.ErrProtocol)
			require.ErrorContains(t, err, want)
		})
	}
}

func TestAWorkerRefusesWhatItCannotRead(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	serve(t, s, distance)
	conn := connect(t, s)
	request := func(subject string, data []byte) wire.Message {
		msg, err := conn.Request(subject, data, 10*time.Second)
		require.NoError(t, err)
		f, err := wire.Parse(msg.Data)
		require.NoError(t, err)
		return f
	}
	refusal := request("nonsmooth.test.roll", []byte("hello"))
	assert.Contains(t, string(refusal.Body), "malformed message")
	frame := wire.Message{Kind: wire.Work, Job: 1}.Frame(wire.Request{Block: 9, Blocks: 2}.Encode(), 0, 100).Encode()
	assert.Contains(t, string(request(fmt.Sprintf("nonsmooth.test.%016x", refusal.Sender), frame).Body), "block 9 of 2")
	requireLocalResult(t, connect(t, s), nil)
}
