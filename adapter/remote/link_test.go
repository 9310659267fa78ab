package remote_test

import (
	"log/slog"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// link is a relay on loopback between clients and a server, which can be slow, silent or down.
type link struct {
	url            string
	bytesPerSecond int
	silent, down   atomic.Bool

	mu    sync.Mutex
	conns []net.Conn
}

func newLink(t *testing.T, s *server.Server, bytesPerSecond int) *link {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	l := &link{url: "nats://" + listener.Addr().String(), bytesPerSecond: bytesPerSecond}
	t.Cleanup(func() {
		assert.NoError(t, listener.Close())
		l.cut()
	})
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far, err := net.Dial("tcp", s.Addr().String())
			if err != nil {
				return
			}
			l.mu.Lock()
			l.conns = append(l.conns, near, far)
			l.mu.Unlock()
			go l.relay(near, far)
			go l.relay(far, near)
		}
	}()
	return l
}

func (l *link) relay(to, from net.Conn) {
	defer func() { _ = to.Close() }() // The other direction may have closed it.
	buffer := make([]byte, 16<<10)
	for count, err := from.Read(buffer); err == nil && !l.down.Load(); count, err = from.Read(buffer) {
		for l.silent.Load() && !l.down.Load() {
			time.Sleep(10 * time.Millisecond)
		}
		if l.bytesPerSecond > 0 {
			time.Sleep(time.Duration(count) * time.Second / time.Duration(l.bytesPerSecond))
		}
		if _, err := to.Write(buffer[:count]); err != nil {
			return
		}
	}
}

// cut takes the link down, until down is cleared.
func (l *link) cut() {
	l.down.Store(true)
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, conn := range l.conns {
		_ = conn.Close() // A relay may have closed it.
	}
}

func (l *link) connect(t *testing.T) *nats.Conn {
	t.Helper()
	conn, err := dial(l.url)
	require.NoError(t, err)
	t.Cleanup(func() {
		l.cut()
		conn.Close()
	})
	return conn
}

// logbook is a log that a test can read.
type logbook struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logbook) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(line)
}

func (b *logbook) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func (b *logbook) logger() *slog.Logger { return slog.New(slog.NewTextHandler(b, nil)) }
