package outcall

import (
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

const (
	// timeout leaves a node that is shutting down the time to refund a call that fails.
	timeout  = 10 * time.Second
	maxReply = 4 << 20
)

// Reply is what an upstream served.
type Reply struct {
	Status int
	// Data is the body if that is JSON and says so, and otherwise the body as a JSON string.
	Data jsontext.Value
}

// Client sends calls. It keeps no cookie and follows no redirect.
type Client struct {
	transport *http.Transport
	timeout   time.Duration
}

// NewClient returns a client.
func NewClient() *Client {
	return &Client{timeout: timeout, transport: &http.Transport{
		MaxConnsPerHost: 256, MaxIdleConnsPerHost: 32, MaxIdleConns: 256, IdleConnTimeout: 30 * time.Second,
		Proxy: http.ProxyFromEnvironment, MaxResponseHeaderBytes: 64 << 10, TLSHandshakeTimeout: timeout,
	}}
}

// Send returns the upstream's reply, which may be a 4xx. It returns an error if the call was not
// served: no whole reply in time, a 5xx, a redirect, an outbound proxy's 407, or a body that cannot be passed on.
func (c *Client) Send(ctx context.Context, call Call) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, call.method, call.url, strings.NewReader(call.body))
	if err != nil {
		return Reply{}, withoutURL(err)
	}
	request.Header.Set("User-Agent", "keyledger")
	if call.body != "" {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return Reply{}, err
	}
	defer response.Body.Close()
	class := response.StatusCode / 100
	if (class != 2 && class != 4) || response.StatusCode == http.StatusProxyAuthRequired {
		return Reply{}, fmt.Errorf("it answered %d", response.StatusCode)
	}
	data, err := readData(response)
	return Reply{response.StatusCode, data}, err
}

func readData(response *http.Response) (jsontext.Value, error) {
	body, err := io.ReadAll(io.LimitReader(response.Body, maxReply+1))
	kind, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
	switch {
	case err != nil:
		return nil, fmt.Errorf("read its reply: %w", err)
	case len(body) > maxReply:
		return nil, fmt.Errorf("its reply is more than %d MiB", maxReply>>20)
	case !utf8.Valid(body):
		return nil, errors.New("its reply is not UTF-8 text")
	case (kind == "application/json" || strings.HasSuffix(kind, "+json")) && jsontext.Value(body).IsValid():
		return body, nil
	}
	return jsontext.AppendQuote(nil, body)
}

// withoutURL makes an error fit for the log: a URL holds the caller's parameters.
func withoutURL(err error) error {
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err
	}
	return err
}
