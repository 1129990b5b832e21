package relay

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"testing"
	"time"
	"weak"

	"github.com/stretchr/testify/require"
)

const opening = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n4\r\npart\r\n"

func TestCallsOfAnySizeShareAConnection(t *testing.T) {
	r := newRig(t)
	first := r.ask()
	upstream := r.accept().answer(reply("first"))
	first.gives("first")
	for _, size := range []int{0, 1, 4 << 10, 64 << 10, 4 << 20, 1} {
		body := bytes.Repeat([]byte{'x'}, size)
		next := r.send(t.Context(), body)
		require.True(t, bytes.Equal(body, upstream.hear()), size)
		upstream.say(opening + "0\r\n\r\n")
		next.gives("part")
	}
}

func TestAConnectionThatTheUpstreamClosedIsNotUsed(t *testing.T) {
	r := newRig(t)
	first := r.ask()
	upstream := r.accept().answer(reply("first"))
	first.gives("first")
	require.NoError(t, upstream.wire.(*net.TCPConn).CloseWrite())
	upstream.isHungUpOn()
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
}

func TestARefusalArrivesThoughTheRequestIsNotRead(t *testing.T) {
	r := newRig(t)
	large := r.send(t.Context(), make([]byte, 64<<20))
	upstream := r.accept()
	_, err := http.ReadRequest(upstream.in)
	require.NoError(t, err)
	upstream.say("HTTP/1.1 413 Too Large\r\nContent-Length: 9\r\n\r\ntoo large")
	large.gives("too large")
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
			require.ErrorContains(t, err, "headers exceeded")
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
		require.Error(t, err, cut)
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

	client = NewClient(t.Context())
	defer client.Close()
	client.transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool()}
	client.transport.TLSClientConfig.RootCAs.AddCert(upstream.Certificate())
	_, err = get(strings.Replace(upstream.URL, "127.0.0.1", "localhost", 1))
	require.ErrorAs(t, err, new(x509.HostnameError))

	first, err := get(upstream.URL)
	require.NoError(t, err)
	require.Contains(t, first, "HTTP/1.1 from ")
	second, err := get(upstream.URL)
	require.NoError(t, err)
	require.Equal(t, first, second)
}

func TestNoCallGetsWhatWasSaidBeforeIt(t *testing.T) {
	for name, c := range map[string]struct{ with, later string }{
		"with the last reply": {with: reply("another's")},
		"while idle":          {later: reply("another's")},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			first := r.ask()
			upstream := r.accept().answer(reply("first") + c.with)
			first.gives("first")
			if c.later != "" {
				upstream.say(c.later)
			}
			upstream.isHungUpOn()
			r.nextGoesElsewhere(upstream)
		})
	}
}

func TestAnErrorTellsWhetherTheUpstreamHadTheRequest(t *testing.T) {
	t.Run("it hung up after it, which is not tried again", func(t *testing.T) {
		r := newRig(t)
		first := r.ask()
		upstream := r.accept().answer(reply("first"))
		first.gives("first")
		second := request(http.MethodPost, "http://"+r.listener.Addr().String(), []byte("question"))
		second.Header.Set("Idempotency-Key", "which net/http takes for leave to repeat a POST")
		c := r.start(t.Context(), second)
		upstream.hear()
		require.NoError(t, errors.Join(r.listener.Close(), upstream.wire.Close()))
		_, err := c.text()
		require.ErrorIs(t, err, ErrUnanswered)
		require.NotContains(t, err.Error(), "dial")
	})
	t.Run("the call ended while it thought", func(t *testing.T) {
		r := newRig(t)
		c := r.ask()
		r.accept().hear()
		r.stop(errLate)
		_, err := c.text()
		require.ErrorIs(t, err, ErrUnanswered)
	})
	t.Run("it served the call in an unknown encoding", func(t *testing.T) {
		r := newRig(t)
		c := r.ask()
		r.accept().answer("HTTP/1.1 200 OK\r\nContent-Encoding: br\r\nContent-Length: 1\r\n\r\nx")
		_, err := c.text()
		require.ErrorIs(t, err, ErrUnanswered)
	})
	neverHad := func(c call) {
		_, err := c.text()
		require.Error(c, err)
		require.NotErrorIs(c, err, ErrUnanswered)
	}
	t.Run("it could not be reached", func(t *testing.T) {
		r := newRig(t)
		require.NoError(t, r.listener.Close())
		neverHad(r.ask())
	})
	t.Run("it hung up in the middle of the body", func(t *testing.T) {
		r := newRig(t)
		c := r.send(t.Context(), make([]byte, 64<<20))
		upstream := r.accept()
		_, err := http.ReadRequest(upstream.in)
		require.NoError(t, errors.Join(err, upstream.wire.Close()))
		neverHad(c)
	})
	t.Run("the time had run out before", func(t *testing.T) {
		r := newRig(t)
		late := request(http.MethodPost, "http://"+r.listener.Addr().String(), []byte("question"))
		late.Deadline = time.Unix(1, 0)
		_, err := r.start(t.Context(), late).text()
		require.Equal(t, errLate, err)
	})
}

func TestAnOpenReplyDoesNotKeepItsRequestInMemory(t *testing.T) {
	r := newRig(t)
	body := new([1 << 20]byte)
	kept := weak.Make(body)
	c := r.send(t.Context(), body[:])
	r.accept().answer(opening)
	defer c.body().Close()
	require.Eventually(t, func() bool {
		runtime.GC()
		return kept.Value() == nil
	}, time.Minute, 10*time.Millisecond)
}
