package front

import (
	"bufio"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/web/httpio"
)

type rig struct {
	backend *Backend
	front   *httptest.Server
	logs    strings.Builder
}

func start(t *testing.T, proxies httpio.Proxies, serve http.HandlerFunc) *rig {
	service := httptest.NewServer(serve)
	t.Cleanup(service.Close)
	r := &rig{}
	logger := slog.New(slog.NewTextHandler(&r.logs, nil))
	var err error
	r.backend, err = NewBackend(service.URL+"/", proxies, logger)
	require.NoError(t, err)
	fail := func(w http.ResponseWriter, err error) { http.Error(w, "the route's own form", httpio.Status(err)) }
	routes := r.backend.Takes([]httpio.Route{{Path: "/auth", Subtree: true, Fail: fail}})
	r.front = httptest.NewServer(httpio.NewRouter(routes, fail, logger, prometheus.NewRegistry()))
	t.Cleanup(r.front.Close)
	return r
}

// send writes a request by hand, since a client would tidy it.
func (r *rig) send(t *testing.T, line string, headers ...string) (status int, body string) {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", r.front.Listener.Addr().String())
	require.NoError(t, err)
	defer conn.Close()
	_, err = fmt.Fprintf(conn, "%s HTTP/1.1\r\n%s\r\n\r\n", line, strings.Join(append(headers, "Host: ledger.example.com"), "\r\n"))
	require.NoError(t, err)
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	require.NoError(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return response.StatusCode, strings.TrimSpace(string(text))
}

func TestARequestArrivesAsItWasSent(t *testing.T) {
	r := start(t, nil, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintln(w, r.Method, r.RequestURI, r.Host, r.ContentLength, r.Header["X-Forwarded-Uri"], r.Header["Origin"], r.Header["Sec-Fetch-Site"])
	})
	for _, line := range []string{"GET /auth/a%2Fb/../%63|d//e?x=1;y=%zz&x=+", "POST /auth?", "DELETE /auth/"} {
		_, body := r.send(t, line, "X-Forwarded-Uri: /v1/%2e?k", "Origin: https://example.com", "Sec-Fetch-Site: cross-site")
		assert.Equal(t, line+" ledger.example.com 0 [/v1/%2e?k] [https://example.com] [cross-site]", body)
	}
}

func TestOnlyATrustedProxySaysWhoTheCallerIs(t *testing.T) {
	for want, proxies := range map[string]httpio.Proxies{
		"[127.0.0.1] [http]":  nil,
		"[192.0.2.7] [https]": {netip.MustParsePrefix("127.0.0.0/8")},
	} {
		r := start(t, proxies, func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintln(w, r.Header["X-Forwarded-For"], r.Header["X-Forwarded-Proto"])
		})
		_, body := r.send(t, "GET /auth", "X-Forwarded-For: 192.0.2.1, 192.0.2.7", "X-Forwarded-Proto: https")
		assert.Equal(t, want, body)
	}
}

func TestARequestWhoseReplyIsLostIsNotSentAgainOrLogged(t *testing.T) {
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		var calls atomic.Int32
		r := start(t, nil, func(http.ResponseWriter, *http.Request) {
			if calls.Add(1) == 2 { // On a connection that has been used before.
				panic(http.ErrAbortHandler)
			}
		})
		status, _ := r.send(t, method+" /auth")
		require.Equal(t, http.StatusOK, status)
		status, body := r.send(t, method+" /auth/hidden?key=hidden", "Idempotency-Key: 1")
		assert.Equal(t, http.StatusServiceUnavailable, status)
		assert.Equal(t, "the route's own form", body)
		assert.EqualValues(t, 2, calls.Load())
		r.front.Close()
		assert.Contains(t, r.logs.String(), "a request failed")
		assert.NotContains(t, r.logs.String(), "hidden")
	}
}

func TestAFrozenBackendIsGivenUpOn(t *testing.T) {
	r := start(t, nil, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	require.Equal(t, replyTimeout, r.backend.transport.ResponseHeaderTimeout)
	r.backend.transport.ResponseHeaderTimeout = 20 * time.Millisecond
	status, _ := r.send(t, "POST /auth")
	assert.Equal(t, http.StatusServiceUnavailable, status)
	assert.Error(t, r.backend.Ready(t.Context()))
}

func TestABackendIsOnlyASchemeAndAHost(t *testing.T) {
	for _, address := range []string{"", "write:8080", "ftp://write", "http://", "http://write/v1", "http://write?x", "http://me:hidden@write", "http://me:hidden@%"} {
		_, err := NewBackend(address, nil, slog.Default())
		require.ErrorContains(t, err, "must be http://HOST:PORT", address)
		assert.NotContains(t, err.Error(), "hidden")
	}
}
