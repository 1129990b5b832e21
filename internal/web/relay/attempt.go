package relay

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"sync/atomic"
)

// farewellBytes is more than TLS writes to close a connection, and less than any request's headers.
const farewellBytes = 80

// attempt is one pass of a request through net/http.
type attempt struct {
	body bytes.Reader
	// buffered means that net/http has taken the whole request. The last of it may not have been written.
	buffered atomic.Bool

	on     *connection
	reused bool
	// before is what earlier calls wrote to the connection.
	before int64
}

func (a *attempt) roundTrip(ctx context.Context, transport *http.Transport, request Request) (*http.Response, error) {
	traced := httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: a.gotConn, WroteRequest: a.wroteRequest})
	out, err := http.NewRequestWithContext(traced, request.Method, request.URL, nil)
	if bad, ok := errors.AsType[*url.Error](err); ok {
		return nil, bad.Err
	} else if err != nil {
		return nil, err
	}
	out.Header = request.Header
	if len(request.Body) > 0 {
		// With no GetBody, net/http cannot send it twice, whatever the headers say.
		a.body.Reset(request.Body)
		out.Body, out.ContentLength = io.NopCloser(&a.body), int64(len(request.Body))
	}
	response, err := transport.RoundTrip(out)
	if a.on != nil {
		spent := err != nil || !accepted(response)
		a.on.release(spent)
		if spent {
			context.AfterFunc(ctx, a.on.hangUp)
		}
	}
	return response, err
}

func (a *attempt) gotConn(got httptrace.GotConnInfo) {
	if a.on != nil { // net/http repeats a request with no body.
		a.on.release(true)
	}
	a.on, a.reused = connectionUnder(got.Conn), got.Reused
	a.on.take()
	a.before = a.on.written.Load()
}

func (a *attempt) wroteRequest(wrote httptrace.WroteRequestInfo) {
	a.buffered.Store(wrote.Err == nil)
	a.body.Reset(nil) // net/http keeps the request until the reply ends, which may take minutes.
}

func (a *attempt) sentAny() bool { return a.sentOver(farewellBytes) }

func (a *attempt) sentAll(bodyBytes int) bool {
	return a.buffered.Load() && a.sentOver(max(bodyBytes, farewellBytes))
}

func (a *attempt) sentOver(size int) bool {
	return a.on != nil && a.on.written.Load()-a.before > int64(size)
}
