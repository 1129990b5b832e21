// Package front passes requests on to the write and read services, so that callers have one base URL.
package front

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"time"

	"keyledger/internal/web/httpio"
)

const (
	connectTimeout = 3 * time.Second
	// replyTimeout is longer than a service waits on a frozen store, so that its own answer comes first.
	replyTimeout    = 30 * time.Second
	exchangeTimeout = 2 * time.Minute
	// idleTimeout is shorter than a service's, so that no request is sent on a connection as it closes.
	idleTimeout = 45 * time.Second
	maxIdle     = 512
)

// Backend is a service behind the front.
type Backend struct {
	address   *url.URL
	proxies   httpio.Proxies
	transport *http.Transport
	// streams is for the routes whose replies may take any time to begin.
	streams  *http.Transport
	errorLog *log.Logger
}

// NewBackend returns the service at a URL, and does not connect yet. proxies are those before the front.
func NewBackend(address string, proxies httpio.Proxies, logger *slog.Logger) (*Backend, error) {
	parsed, err := url.Parse(strings.TrimSuffix(address, "/"))
	if err != nil || !slices.Contains([]string{"http", "https"}, parsed.Scheme) || parsed.Hostname() == "" ||
		*parsed != (url.URL{Scheme: parsed.Scheme, Host: parsed.Host}) {
		return nil, errors.New("must be http://HOST:PORT or https://HOST:PORT, with nothing after it")
	}
	// No outbound proxy: the nodes are our own, and it could respell the bytes that a caller has signed.
	transport := &http.Transport{
		DialContext:         (&net.Dialer{Timeout: connectTimeout}).DialContext,
		TLSHandshakeTimeout: connectTimeout, ResponseHeaderTimeout: replyTimeout,
		IdleConnTimeout: idleTimeout, MaxIdleConnsPerHost: maxIdle, DisableCompression: true,
	}
	streams := transport.Clone()
	streams.ResponseHeaderTimeout = 0
	return &Backend{parsed, proxies, transport, streams, slog.NewLogLogger(logger.Handler(), slog.LevelWarn)}, nil
}

// Takes returns routes that match and fail as the given ones do, and are served by the backend.
func (b *Backend) Takes(routes []httpio.Route) []httpio.Route {
	routes = slices.Clone(routes)
	for i := range routes {
		routes[i].Serve = b.forward
		if routes[i].Streams {
			routes[i].Serve = b.stream
		}
	}
	return routes
}

func (b *Backend) forward(w http.ResponseWriter, r *http.Request) error {
	return b.exchange(w, r, exchangeTimeout, b.transport, 0)
}

func (b *Backend) exchange(w http.ResponseWriter, r *http.Request, timeout time.Duration, transport *http.Transport, flushInterval time.Duration) (err error) {
	if err := httpio.Relay(r); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), timeout)
	defer cancel()
	proxy := httputil.ReverseProxy{
		Rewrite: b.rewrite, Transport: transport, FlushInterval: flushInterval, ErrorLog: b.errorLog, BufferPool: buffers,
		ErrorHandler: func(_ http.ResponseWriter, _ *http.Request, cause error) {
			err = fmt.Errorf("ask %s: %w", b.address.Host, cause)
		},
	}
	proxy.ServeHTTP(w, r.WithContext(ctx))
	return err
}

func (b *Backend) rewrite(r *httputil.ProxyRequest) {
	// Signatures and forward auth are judged on the very bytes that the caller sent.
	r.Out.URL.Scheme, r.Out.URL.Host, r.Out.URL.RawQuery = b.address.Scheme, b.address.Host, r.In.URL.RawQuery
	if path, _, _ := strings.Cut(r.In.RequestURI, "?"); strings.HasPrefix(path, "/") {
		r.Out.URL.Opaque = path
	}

	scheme := "http"
	if b.proxies.Secure(r.In) {
		scheme = "https"
	}
	r.Out.Header.Set("X-Forwarded-For", b.proxies.Client(r.In).String())
	r.Out.Header.Set("X-Forwarded-Proto", scheme)
	for _, name := range []string{"Expect", "Connection", "Upgrade"} { // Only final replies are passed back.
		r.Out.Header.Del(name)
	}

	// When a connection breaks, net/http repeats a GET that has no body. Here even a GET may spend
	// credit or use up a signature, so each has a body: an empty one, which adds nothing to the wire.
	if r.Out.Body == nil {
		r.Out.Body, r.Out.TransferEncoding = io.NopCloser(strings.NewReader("")), []string{"identity"}
	}
}

// Ready asks the backend whether it is.
func (b *Backend) Ready(ctx context.Context) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, b.address.String()+"/readyz", nil)
	if err != nil {
		return err
	}
	response, err := b.transport.RoundTrip(request)
	if err != nil {
		return fmt.Errorf("ask %s: %w", b.address.Host, err)
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, 4<<10) // A connection is kept only if its reply was read.
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s is not ready: it answered %d", b.address.Host, response.StatusCode)
	}
	return nil
}
