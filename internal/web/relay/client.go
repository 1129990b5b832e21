// Package relay carries a call to a provider and its reply back: the connections, the headers that may
// pass each way, and the bounds on calls in flight. It knows nothing of the books.
package relay

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// Client sends calls. It uses no proxy, keeps no cookie and follows no redirect. It speaks HTTP/1.1, where
// each call has a connection to itself, so that a reply which is read slowly neither piles up in memory nor
// holds up another.
type Client struct{ pool pool }

// NewClient returns a client, all of whose calls end when life does.
func NewClient(life context.Context) *Client { return &Client{pool{life: life}} }

// Close closes the idle connections.
func (c *Client) Close() { c.pool.closeIdle(0) }

// Send sends a request once, and returns a reply whose body is decoded. Its errors never quote the URL.
// A call costs less if ctx can never end.
func (c *Client) Send(ctx context.Context, request Request) (*http.Response, error) {
	target, err := url.Parse(request.URL)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	connection, err := c.pool.get(ctx, target, request.Deadline)
	if err != nil {
		return nil, err
	}
	response, err := connection.exchange(ctx, &request, target.RequestURI())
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
