// Package relay carries a call to a provider and its reply back: the client, and the headers that may
// pass each way. It knows nothing of the books.
package relay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"
)

const (
	connectTimeout = 10 * time.Second
	// idleTimeout is shorter than providers', so that no call is sent on a connection as it closes.
	idleTimeout    = 30 * time.Second
	maxIdle        = 1024
	maxHeaderBytes = 64 << 10
)

// ErrUnanswered means that the whole request was sent, and no usable reply began. The provider may have done the work.
var ErrUnanswered = errors.New("the request was sent, and not answered")

var errLate = errors.New("the call has run out of time")

// Request is a call to an upstream.
type Request struct {
	Method, URL string
	// Header has neither Host nor the headers that frame a body.
	Header http.Header
	// Body is only read, so it can be sent again. The reply does not keep it in memory.
	Body []byte
	// Deadline is for the whole call, to the end of its reply.
	Deadline time.Time
}

// Client sends calls. It keeps no cookie and follows no redirect. It speaks HTTP/1.1, where each call has a
// connection to itself, so that a reply which is read slowly neither piles up in memory nor holds up another.
type Client struct {
	life      context.Context
	transport *http.Transport
}

// NewClient returns a client, all of whose calls end when life does.
func NewClient(life context.Context) *Client {
	return &Client{life, &http.Transport{
		Proxy: http.ProxyFromEnvironment, DialContext: dial, TLSHandshakeTimeout: connectTimeout,
		MaxIdleConnsPerHost: maxIdle, IdleConnTimeout: idleTimeout, MaxResponseHeaderBytes: maxHeaderBytes,
		DisableCompression: true,
	}}
}

// Close closes the idle connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// Send sends a request once, and returns a reply whose body is decoded and must be closed. Unless its error is
// [ErrUnanswered], the provider never had the whole request. Its errors never quote the URL.
func (c *Client) Send(ctx context.Context, request Request) (*http.Response, error) {
	ctx, end := c.callContext(ctx, request.Deadline)
	response, err := c.exchange(ctx, request)
	if err != nil {
		end()
		return nil, err
	}
	response.Body = &replyBody{response.Body, end}
	if err := decode(response); err != nil {
		if accepted(response) {
			err = fmt.Errorf("%w: %w", ErrUnanswered, err)
		}
		return nil, errors.Join(err, response.Body.Close())
	}
	return response, nil
}

// callContext ends with the caller's, with the client's life, or at the deadline.
func (c *Client) callContext(caller context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
	ctx, end := context.WithDeadlineCause(c.life, deadline, errLate)
	if caller.Done() == nil {
		return ctx, end
	}
	ctx, cancel := context.WithCancelCause(ctx)
	unwatch := context.AfterFunc(caller, func() { cancel(context.Cause(caller)) })
	return ctx, func() {
		unwatch()
		end()
	}
}

// exchange takes another connection for as long as it is given old ones that fail before anything is sent.
func (c *Client) exchange(ctx context.Context, request Request) (*http.Response, error) {
	for {
		var try attempt
		response, err := try.roundTrip(ctx, c.transport, request)
		switch {
		case err == nil:
			return response, nil
		case try.sentAll(len(request.Body)):
			return nil, fmt.Errorf("%w: %w", ErrUnanswered, err)
		case !try.reused || try.sentAny() || ctx.Err() != nil:
			return nil, err
		}
	}
}

func accepted(response *http.Response) bool { return response.StatusCode/100 == 2 }

// replyBody ends its call when it is closed.
type replyBody struct {
	io.ReadCloser
	end context.CancelFunc
}

func (b *replyBody) Close() error {
	defer b.end()
	return b.ReadCloser.Close()
}
