package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/internal/formats/litellm"
)

const maxRedirects = 10

// PutPrices merges a price list into the server's, and returns its answer: {models, skipped, ignored}.
func (c *Client) PutPrices(ctx context.Context, list []byte) (jsontext.Value, error) {
	var reply jsontext.Value
	if err := c.call(ctx, http.MethodPut, "/v1/prices", "admin", list, &reply); err != nil {
		return nil, err
	}
	var counted struct {
		Models *int `json:"models"`
	}
	if json.Unmarshal(reply, &counted) != nil || counted.Models == nil {
		return nil, c.notKeyledger()
	}
	return reply, nil
}

// IsURL reports whether a price list's source is to be fetched, rather than opened.
func IsURL(source string) bool {
	scheme, _, found := strings.Cut(strings.ToLower(source), "://")
	return found && (scheme == "http" || scheme == "https")
}

// SourceName returns a source as a message may show it: a URL loses its password and its query, which may be secret.
func SourceName(source string) string {
	if !IsURL(source) {
		return source
	}
	address, err := url.Parse(source)
	if err != nil {
		return "the URL"
	}
	return (&url.URL{Scheme: address.Scheme, Host: address.Host, Path: address.Path}).String()
}

// FetchPrices downloads a price list. It is no method of a client, since no token of ours may go with it.
func FetchPrices(ctx context.Context, address string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, withoutURL(err)
	}
	response, err := (&http.Client{Timeout: 2 * time.Minute, CheckRedirect: checkRedirect}).Do(request)
	if err != nil {
		return nil, withoutURL(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the answer was %d %s, and not a price list", response.StatusCode, http.StatusText(response.StatusCode))
	}
	list, err := io.ReadAll(io.LimitReader(response.Body, litellm.MaxBytes+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("the download broke off: %w", err)
	case len(list) > litellm.MaxBytes:
		return nil, fmt.Errorf("a price list must be at most %d MiB", litellm.MaxBytes>>20)
	case strings.HasPrefix(response.Header.Get("Content-Type"), "text/html") && jsontext.Value(list).Kind() != '{':
		return nil, errors.New("this is a web page; give the address of the raw JSON file")
	}
	return list, nil
}

func checkRedirect(next *http.Request, before []*http.Request) error {
	switch {
	case len(before) >= maxRedirects:
		return fmt.Errorf("it redirects more than %d times", maxRedirects)
	case before[len(before)-1].URL.Scheme == "https" && next.URL.Scheme != "https":
		return errors.New("it redirects from https to http, where the prices could be changed on their way")
	}
	next.Header.Del("Referer") // It would show the next host this URL's query, which may be secret.
	return nil
}

func withoutURL(err error) error {
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err
	}
	return err
}
