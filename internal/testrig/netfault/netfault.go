// Package netfault makes a test's own server seem down or frozen to its clients.
package netfault

import (
	"io"
	"net"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// Listener is a loopback port whose connections can be cut and frozen. It keeps the port throughout.
type Listener struct {
	net.Listener

	mu    sync.Mutex
	down  bool
	conns map[*conn]struct{}
	// thawed is closed unless the port is frozen.
	thawed chan struct{}
	thaw   func()
}

// Listen opens a port until the test ends.
func Listen(t testing.TB) *Listener {
	t.Helper()
	inner, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	l := &Listener{Listener: inner, conns: map[*conn]struct{}{}}
	l.Freeze()
	l.Heal()
	t.Cleanup(func() {
		_ = inner.Close()
		l.Cut()
	})
	return l
}

// Proxy returns a port that leads to a server's address.
func Proxy(t testing.TB, address string) *Listener {
	t.Helper()
	l := Listen(t)
	go func() {
		for {
			client, err := l.Accept()
			if err != nil {
				return
			}
			go relay(client, address)
		}
	}()
	return l
}

func relay(client net.Conn, address string) {
	defer client.Close()
	server, err := net.Dial("tcp", address) //nolint:noctx // It serves clean-up too, after the test's context has ended.
	if err != nil {
		return
	}
	go func() {
		defer server.Close()
		_, _ = io.Copy(server, client)
	}()
	_, _ = io.Copy(client, server)
}

// Cut drops every connection, and each new one, as a crash does.
func (l *Listener) Cut() {
	l.mu.Lock()
	conns := l.conns
	l.down, l.conns = true, map[*conn]struct{}{}
	l.mu.Unlock()
	for c := range conns {
		_ = c.Close()
	}
}

// Freeze holds every byte back. What was sent meanwhile arrives after [Listener.Heal].
func (l *Listener) Freeze() {
	l.Heal()
	l.mu.Lock()
	defer l.mu.Unlock()
	thawed := make(chan struct{})
	l.thawed, l.thaw = thawed, sync.OnceFunc(func() { close(thawed) })
}

// Heal ends a cut or a freeze.
func (l *Listener) Heal() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.down = false; l.thaw != nil {
		l.thaw()
	}
}

// Connections returns how many are open.
func (l *Listener) Connections() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.conns)
}

// Accept implements [net.Listener].
func (l *Listener) Accept() (net.Conn, error) {
	for {
		inner, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		c := &conn{Conn: inner, listener: l, closed: make(chan struct{})}
		l.mu.Lock()
		down := l.down
		l.conns[c] = struct{}{}
		l.mu.Unlock()
		if !down {
			return c, nil
		}
		_ = c.Close()
	}
}

type conn struct {
	net.Conn
	listener *Listener
	closing  sync.Once
	closed   chan struct{}
}

func (c *conn) Read(p []byte) (int, error) {
	defer c.awaitThaw()
	return c.Conn.Read(p)
}

func (c *conn) Write(p []byte) (int, error) {
	c.awaitThaw()
	return c.Conn.Write(p)
}

func (c *conn) Close() error {
	c.closing.Do(func() { close(c.closed) })
	c.listener.mu.Lock()
	delete(c.listener.conns, c)
	c.listener.mu.Unlock()
	return c.Conn.Close()
}

func (c *conn) awaitThaw() {
	c.listener.mu.Lock()
	thawed := c.listener.thawed
	c.listener.mu.Unlock()
	select {
	case <-thawed:
	case <-c.closed:
	}
}
