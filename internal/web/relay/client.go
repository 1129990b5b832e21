// Package relay carries a call to a provider and its reply back: the connections, the headers that may
// pass each way, and the bounds on calls in flight. It knows nothing of the books.
package relay

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// smallBody is the size up to which a body goes out with its headers, and is kept until the call ends.
const smallBody = 16 << 10

// Client sends calls. It uses no proxy, keeps no cookie and follows no redirect. It speaks HTTP/1.1, where
// each call has a connection to itself, so that a reply which is read slowly neither piles up in memory nor
// holds up another.
type Client struct{ pool pool }

// NewClient returns a client.
func NewClient() *Client { return &Client{} }

// Close closes the idle connections.
func (c *Client) Close() { c.pool.closeIdle(0) }

// Send sends a request once, and returns a reply whose body is decoded. Its errors never quote the URL.
// It calls sent, from any goroutine, once the body takes little memory or none; if it fails, it may not.
func (c *Client) Send(ctx context.Context, method, target string, header http.Header, body []byte, sent func()) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, target, nil)
	if bad, ok := errors.AsType[*url.Error](err); ok {
		return nil, bad.Err
	} else if err != nil {
		return nil, err
	}
	if request.Header, request.ContentLength = header, int64(len(body)); len(body) > smallBody {
		request.Body = io.NopCloser(&forgetful{body, sent})
	} else if sent(); len(body) > 0 {
		request.Body = io.NopCloser(bytes.NewReader(body))
	}
	connection, err := c.pool.get(ctx, request.URL)
	if err != nil {
		return nil, err
	}
	response, err := connection.exchange(ctx, request, c.pool.put)
	if err != nil {
		return nil, err
	}
	switch encoding := strings.ToLower(response.Header.Get("Content-Encoding")); encoding {
	case "", "identity":
	case "gzip", "x-gzip":
		response.Body = &unzipped{ReadCloser: response.Body}
	default:
		return nil, errors.Join(fmt.Errorf("the reply is encoded as %.20q, which was not asked for", encoding), response.Body.Close())
	}
	return response, nil
}

// forgetful lets go of a body once it has been sent, since its stream may last for minutes.
type forgetful struct {
	rest []byte
	sent func()
}

func (f *forgetful) Read(p []byte) (int, error) {
	n := copy(p, f.rest)
	if f.rest = f.rest[n:]; len(f.rest) == 0 {
		f.rest = nil
		f.sent()
		return n, io.EOF
	}
	return n, nil
}

// unzipped waits for gzip's header only when it is first read, so that the reply's own headers need not.
type unzipped struct {
	io.ReadCloser
	text *gzip.Reader
}

func (u *unzipped) Read(p []byte) (n int, err error) {
	if u.text == nil {
		if u.text, err = gzip.NewReader(u.ReadCloser); err != nil {
			return 0, err
		}
	}
	return u.text.Read(p)
}
