// Package client calls a Keyledger server for the command line. Its errors say what to do next.
package client

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
)

const (
	maxAttempts   = 9
	firstPause    = 250 * time.Millisecond
	maxPause      = 10 * time.Second
	maxReplyBytes = 8 << 20
)

// Client sends only requests that are safe to repeat, and repeats them while a server is unavailable.
type Client struct {
	base, token, tokenSource string
	http                     *http.Client
	pause                    func(context.Context, time.Duration) error
	// reached is whether the server has answered yet. Until then, a failure to connect means a wrong address.
	reached bool
}

// New returns a client of the server at address. tokenSource says in messages where the token came from.
func New(address, token, tokenSource string) (*Client, error) {
	base, err := url.Parse(address)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.User != nil || base.RawQuery != "" || base.Fragment != "" {
		return nil, errors.New("--url must be a server's address, such as http://127.0.0.1:8080, with no password or query")
	}
	if token = strings.TrimSpace(token); strings.ContainsFunc(token, unicode.IsControl) {
		return nil, fmt.Errorf("the token from %s must be one line", tokenSource)
	}
	return &Client{
		base: strings.TrimSuffix(strings.TrimRight(base.String(), "/"), "/v1"), token: token, tokenSource: tokenSource, pause: sleep,
		// A redirect would turn a POST into a GET, or take the token elsewhere.
		http: &http.Client{Timeout: 2 * time.Minute, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }},
	}, nil
}

// passingError is a failure that may be gone after a pause, which is at least as long as the server asked.
type passingError struct {
	error
	retryAfter time.Duration
}

// call sends body and decodes the answer into reply. role names the tokens that the route takes.
func (c *Client) call(ctx context.Context, method, path, role string, body []byte, reply any) error {
	for attempt := 1; ; attempt++ {
		err := c.try(ctx, method, path, role, body, reply)
		passing, again := errors.AsType[*passingError](err)
		switch {
		case !again:
			return err
		case attempt == maxAttempts:
			return fmt.Errorf("%w; gave up after %d tries: see the server's log and its /readyz", err, attempt)
		}
		if err := c.pause(ctx, min(max(firstPause<<(attempt-1), passing.retryAfter), maxPause)); err != nil {
			return err
		}
	}
}

func (c *Client) try(ctx context.Context, method, path, role string, body []byte, reply any) error {
	request, err := http.NewRequestWithContext(ctx, method, c.base+path, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+c.token)
	request.Header.Set("Content-Type", "application/json")
	response, err := c.http.Do(request)
	switch {
	case err != nil && ctx.Err() != nil:
		return ctx.Err()
	case err != nil && !c.reached:
		return fmt.Errorf("cannot reach %s (%w); start the server with `keyledger serve`, or give its address with --url", c.base, errors.Unwrap(err))
	case err != nil:
		return &passingError{error: fmt.Errorf("lost the connection to %s (%w)", c.base, errors.Unwrap(err))}
	}
	defer response.Body.Close()
	c.reached = true
	text, err := io.ReadAll(io.LimitReader(response.Body, maxReplyBytes))
	switch {
	case err != nil:
		return &passingError{error: fmt.Errorf("the answer from %s broke off (%w)", c.base, err)}
	case response.StatusCode != http.StatusOK:
		return c.explain(response, text, role)
	case json.Unmarshal(text, reply) != nil:
		return c.notKeyledger()
	}
	return nil
}

func (c *Client) notKeyledger() error {
	return fmt.Errorf("%s does not answer as Keyledger does; check --url", c.base)
}

func (c *Client) explain(response *http.Response, body []byte, role string) error {
	var problem struct {
		Code   string `json:"code"`
		Detail string `json:"detail"`
	}
	_ = json.Unmarshal(body, &problem) // A proxy's error page has no detail.
	status := response.StatusCode
	answered := fmt.Sprintf("%s answered %d %s", c.base, status, http.StatusText(status))
	if problem.Detail != "" {
		answered += ": " + printable(problem.Detail)
	}
	switch {
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return fmt.Errorf("%s; the token came from %s: give that server's %s token with --token", answered, c.tokenSource, role)
	case problem.Code == domain.ErrKeyNotFound.Code:
		return fmt.Errorf("%s; check --key-id, or the file's keyId", answered)
	case status == http.StatusNotFound, status == http.StatusMethodNotAllowed:
		return fmt.Errorf("%s; --url must be the base address of a Keyledger server that takes writes", answered)
	case status/100 == 3:
		return fmt.Errorf("%s; check --url, which redirects to %q", answered, response.Header.Get("Location"))
	case status == http.StatusTooManyRequests, status >= http.StatusBadGateway && status <= http.StatusGatewayTimeout:
		seconds, _ := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 16)
		return &passingError{errors.New(answered), time.Duration(seconds) * time.Second}
	}
	return errors.New(answered)
}

// printable keeps what a server says from steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, fmt.Sprintf("%.400s", text))
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-time.After(pause):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
