//go:build unix

package relay

import (
	"bytes"
	"context"
	"crypto/x509"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const opening = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n4\r\npart\r\n"

func TestCallsOfAnySizeShareAConnection(t *testing.T) {
	r := newRig(t)
	first := r.ask()
	upstream := r.accept().answer(reply("first"))
	first.gives("first")
	for _, size := range []int{0, 1, smallBody, smallBody + 1, 4 << 20, 1} {
		body := bytes.Repeat([]byte{'x'}, size)
		next := r.send(t.Context(), body)
		require.True(t, bytes.Equal(body, upstream.hear()), size)
		upstream.say(opening + "0\r\n\r\n")
		next.gives("part")
	}
}

func TestNoCallGetsWhatWasSaidBeforeIt(t *testing.T) {
	for name, c := range map[string]struct{ with, later string }{
		"with the last reply": {with: reply("another's")},
		"while idle":          {later: reply("another's")},
		"one byte":            {later: "H"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			first := r.ask()
			upstream := r.accept().answer(reply("first") + c.with)
			first.gives("first")
			if c.later != "" {
				upstream.say(c.later)
				arrival(t, r.idle()[0])
			}
			r.nextGoesElsewhere(upstream)
		})
	}
}

func TestAConnectionThatTheUpstreamClosedIsNotUsed(t *testing.T) {
	r := newRig(t)
	first := r.ask()
	upstream := r.accept().answer(reply("first"))
	first.gives("first")
	require.NoError(t, upstream.wire.(*net.TCPConn).CloseWrite())
	arrival(t, r.idle()[0])
	r.nextGoesElsewhere(upstream)
}

func TestAConnectionIsNotUsedAgainAfter(t *testing.T) {
	for name, c := range map[string]struct{ said, body string }{
		"a reply that says so": {"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 4\r\n\r\nlast", "last"},
		"a change of protocol": {"HTTP/1.1 101 Switching Protocols\r\n\r\n", ""},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			first := r.ask()
			upstream := r.accept().answer(c.said)
			first.gives(c.body)
			r.nextGoesElsewhere(upstream)
		})
	}
	t.Run("a reply that was left unread", func(t *testing.T) {
		r := newRig(t)
		first := r.ask()
		upstream := r.accept().answer(opening)
		require.NoError(t, first.body().Close())
		r.nextGoesElsewhere(upstream)
	})
	t.Run("a long rest", func(t *testing.T) {
		r := newRig(t)
		first := r.ask()
		upstream := r.accept().answer(reply("first"))
		first.gives("first")
		r.idle()[0].idleSince = r.idle()[0].idleSince.Add(-idleTimeout)
		r.nextGoesElsewhere(upstream)
	})
}

func TestTheSweeperClosesOnlyWhatHasRestedLong(t *testing.T) {
	r := newRig(t)
	first := r.ask()
	older := r.accept()
	second := r.ask()
	newer := r.accept().answer(reply("second"))
	older.answer(reply("first"))
	first.gives("first")
	second.gives("second")
	r.idle()[0].idleSince = r.idle()[0].idleSince.Add(-idleTimeout)

	r.client.pool.closeIdle(idleTimeout)
	older.isHungUpOn()
	third := r.ask()
	newer.answer(reply("third"))
	third.gives("third")

	r.client.Close()
	newer.isHungUpOn()
}

func TestARefusalArrivesThoughTheRequestIsNotRead(t *testing.T) {
	r := newRig(t)
	large := r.send(t.Context(), make([]byte, 64<<20))
	upstream := r.accept()
	_, err := http.ReadRequest(upstream.in)
	require.NoError(t, err)
	upstream.say("HTTP/1.1 413 Too Large\r\nContent-Length: 9\r\n\r\ntoo large")
	large.gives("too large")
	require.Empty(t, r.idle())
}

func TestInterimRepliesArePassedOver(t *testing.T) {
	r := newRig(t)
	c := r.ask()
	r.accept().answer("HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Early Hints\r\n\r\n" + reply("final"))
	c.gives("final")
}

func TestHeadersAreBoundedAndBodiesAreNot(t *testing.T) {
	for name, endless := range map[string]string{
		"one header":      "HTTP/1.1 200 OK\r\nLong: " + strings.Repeat("x", maxHeaderBytes) + "\r\n\r\n",
		"interim replies": strings.Repeat("HTTP/1.1 102 Processing\r\n\r\n", maxHeaderBytes/20) + reply("late"),
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			c := r.ask()
			upstream := r.accept()
			upstream.hear()
			_, _ = io.WriteString(upstream.wire, endless) // The client may hang up first.
			_, err := c.text()
			require.ErrorIs(t, err, errLongHeader)
		})
	}
	r, long := newRig(t), strings.Repeat("x", maxHeaderBytes+1)
	c := r.ask()
	r.accept().answer(reply(long))
	c.gives(long)
}

func TestAReplyThatIsCutIsAnError(t *testing.T) {
	for _, cut := range []string{"", "HTTP/1.1 200 OK\r\n", strings.TrimSuffix(reply("whole"), "le"), opening} {
		r := newRig(t)
		c := r.ask()
		require.NoError(t, r.accept().answer(cut).wire.Close())
		_, err := c.text()
		require.ErrorIs(t, err, io.ErrUnexpectedEOF, cut)
		require.Empty(t, r.idle())
	}
}

func TestACallEndsWithItsContextOrItsClient(t *testing.T) {
	errStopped := errors.New("stopped")
	for _, said := range []string{"", opening} {
		for _, all := range []bool{false, true} {
			r := newRig(t)
			ctx, cancel := context.WithCancelCause(t.Context())
			defer cancel(nil)
			stop := cancel
			if all {
				ctx, stop = context.WithoutCancel(ctx), r.stop
			}
			c := r.send(ctx, nil)
			upstream := r.accept().answer(said)
			read := c.text
			if said != "" {
				body := c.body()
				read = func() (string, error) { _, err := io.ReadAll(body); return "", err }
			}
			stop(errStopped)
			_, err := read()
			require.ErrorIs(t, err, errStopped)
			upstream.isHungUpOn()
		}
	}
}

func TestEachCallHasItsOwnDeadline(t *testing.T) {
	r := newRig(t)
	first := r.ask()
	upstream := r.accept().answer(reply("first"))
	first.gives("first")

	require.NoError(t, r.idle()[0].socket.SetDeadline(time.Unix(1, 0))) // The first call's has passed.
	second := r.ask()
	upstream.answer(reply("second"))
	second.gives("second")

	late := request(http.MethodPost, "http://"+r.listener.Addr().String(), nil)
	late.Deadline = time.Unix(1, 0)
	_, err := r.start(t.Context(), late).text()
	require.ErrorIs(t, err, errLate)
	upstream.isHungUpOn()
}

func TestTheEndOfAContextDoesNotReachTheNextCall(t *testing.T) {
	r := newRig(t)
	ctx, cancel := context.WithCancel(t.Context())
	first := r.send(ctx, nil)
	upstream := r.accept().answer(reply("first"))
	first.gives("first")
	second := r.ask()
	upstream.hear()
	cancel()
	upstream.say(reply("second"))
	second.gives("second")
}

func TestTLSIsCheckedAndItsConnectionsAreShared(t *testing.T) {
	upstream := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, r.Proto+" from "+r.RemoteAddr)
	}))
	upstream.EnableHTTP2, upstream.Config.ErrorLog = true, log.New(io.Discard, "", 0)
	upstream.StartTLS()
	defer upstream.Close()
	client := NewClient(t.Context())
	defer client.Close()
	get := func(target string) (string, error) {
		c := call{t, make(chan outcome, 1)}
		response, err := client.Send(t.Context(), request(http.MethodGet, target, nil)) //nolint:bodyclose // text does.
		c.ended <- outcome{response, err}
		return c.text()
	}

	_, err := get(upstream.URL)
	require.ErrorAs(t, err, new(x509.UnknownAuthorityError))

	client.pool.roots = x509.NewCertPool()
	client.pool.roots.AddCert(upstream.Certificate())
	_, err = get(strings.Replace(upstream.URL, "127.0.0.1", "localhost", 1))
	require.ErrorAs(t, err, new(x509.HostnameError))

	first, err := get(upstream.URL)
	require.NoError(t, err)
	require.Contains(t, first, "HTTP/1.1 from ")
	second, err := get(upstream.URL)
	require.NoError(t, err)
	require.Equal(t, first, second)
}

// arrival waits until an idle connection has something to read, and leaves it there.
func arrival(t *testing.T, c *connection) {
	raw, err := c.socket.SyscallConn()
	require.NoError(t, err)
	require.NoError(t, raw.Read(func(fd uintptr) bool {
		_, _, err := syscall.Recvfrom(int(fd), make([]byte, 1), syscall.MSG_PEEK)
		return !errors.Is(err, syscall.EAGAIN)
	}))
}
