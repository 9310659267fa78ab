//go:build unix

package remote_test

import (
	"bufio"
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/remote"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/local"
)

// These tests start this test binary again as a worker, and kill or freeze it.

const (
	urlVariable   = "NONSMOOTH_TEST_SERVER"
	faultVariable = "NONSMOOTH_TEST_FAULT"
)

func TestMain(m *testing.M) {
	if url := os.Getenv(urlVariable); url != "" {
		fmt.Println(beWorker(url, os.Getenv(faultVariable)))
		os.Exit(1)
	}
	slog.SetDefault(slog.New(slog.DiscardHandler))
	os.Exit(m.Run())
}

// beWorker serves distance, and sends itself a signal in the midst of a block.
func beWorker(url, fault string) error {
	conn, err := dial(url)
	if fault == "stranger" {
		conn, err = nats.Connect(url)
	}
	if err != nil {
		return err
	}
	go func() {
		for conn.NumSubscriptions() < 2 || conn.Flush() != nil {
			time.Sleep(time.Millisecond)
		}
		fmt.Println("ready")
	}()
	calls := 0
	return remote.Serve(context.Background(), conn, "test", func(ctx context.Context, k int, grad, x []float64) (float64, error) {
		calls++
		var err error
		switch {
		case fault == "die" && calls == 2, fault == "deadly" && k == 4:
			err = syscall.Kill(os.Getpid(), syscall.SIGKILL)
		case fault == "freeze" && calls == 2:
			err = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
		}
		if err != nil {
			return 0, err
		}
		time.Sleep(10 * time.Millisecond)
		return distance(ctx, k, grad, x)
	})
}

// spawn starts a worker process, and returns it with the first line that it prints.
func spawn(t *testing.T, s *server.Server, fault string) (*exec.Cmd, string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), os.Args[0])
	cmd.Env = append(os.Environ(), urlVariable+"="+s.ClientURL(), faultVariable+"="+fault)
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // The end of the test's context has killed it.
	line, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(t, err)
	return cmd, line
}

func TestAWorkerDiesAndAnotherFreezes(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	spawn(t, s, "")
	dying, _ := spawn(t, s, "die")
	frozen, _ := spawn(t, s, "freeze")
	requireLocalResult(t, connect(t, s), func(step adapter.Step) {
		if step.Call == 4 { // Its answer now comes late.
			assert.NoError(t, frozen.Process.Signal(syscall.SIGCONT))
		}
	})
	require.ErrorContains(t, dying.Wait(), "killed")
}

func TestTheServerRestartsInTheMidstOfACall(t *testing.T) {
	t.Parallel()
	s, restarted := startServer(t), make(chan struct{})
	port := s.Addr().(*net.TCPAddr).Port
	spawn(t, s, "")
	spawn(t, s, "")
	requireLocalResult(t, connect(t, s), func(step adapter.Step) {
		if step.Call != 2 {
			return
		}
		go func() {
			defer close(restarted)
			time.Sleep(15 * time.Millisecond)
			s.Shutdown()
			time.Sleep(2 * time.Second)
			again, err := local.Start(port, token)
			if assert.NoError(t, err) {
				t.Cleanup(again.Shutdown)
			}
		}()
	})
	<-restarted
}

func TestABlockThatKillsThreeWorkersIsNamed(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	for range 4 {
		spawn(t, s, "deadly")
	}
	_, err := minimise(t.Context(), remoteTerm(connect(t, s)), nil)
	require.ErrorIs(t, err, remote.ErrDeadlyBlock)
	require.ErrorContains(t, err, "block 4")
}

func TestAWorkerWithoutTheTokenIsTurnedAway(t *testing.T) {
	t.Parallel()
	_, line := spawn(t, startServer(t), "stranger")
	assert.Contains(t, line, "Authorization Violation")
}
