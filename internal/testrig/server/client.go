package server

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Client calls a server as its users do.
type Client struct{ URL string }

var httpClient = &http.Client{
	Timeout:       time.Minute,
	Transport:     &http.Transport{MaxIdleConnsPerHost: 128},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Request is one call. Body is sent as it is if it is a string, as a form if it is url.Values, and
// otherwise as JSON.
type Request struct {
	Method, Path, Token string
	Body                any
	Header              map[string]string
}

// Reply is what came back.
type Reply struct {
	Status int
	Header http.Header
	Text   string
}

// Do sends a request.
func (c Client) Do(t testing.TB, r Request) Reply {
	t.Helper()
	body, contentType := encode(t, r.Body)
	request, err := http.NewRequestWithContext(t.Context(), r.Method, c.URL+r.Path, bytes.NewReader(body))
	require.NoError(t, err)
	request.Header.Set("Content-Type", contentType)
	if r.Token != "" {
		request.Header.Set("Authorization", "Bearer "+r.Token)
	}
	for name, value := range r.Header {
		request.Header.Set(name, value)
	}
	response, err := httpClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	reply := Reply{response.StatusCode, response.Header, string(text)}
	checkAgainstDescription(t, request, reply)
	return reply
}

func encode(t testing.TB, body any) (text []byte, contentType string) {
	switch body := body.(type) {
	case nil:
	case string:
		text = []byte(body)
	case url.Values:
		return []byte(body.Encode()), "application/x-www-form-urlencoded"
	default:
		var err error
		text, err = json.Marshal(body)
		require.NoError(t, err)
	}
	return text, "application/json"
}

// Admin calls a route with the admin token.
func (c Client) Admin(t testing.TB, method, path string, body any) Reply {
	t.Helper()
	return c.Do(t, Request{Method: method, Path: path, Token: Admin, Body: body})
}

// Get returns what a route shows an auditor.
func (c Client) Get(t testing.TB, path string) JSON {
	t.Helper()
	return c.Do(t, Request{Method: http.MethodGet, Path: path, Token: Auditor}).Expect(t, http.StatusOK)
}

// Account opens an account with a made-up name and these fields.
func (c Client) Account(t testing.TB, fields JSON) JSON {
	t.Helper()
	return c.Admin(t, http.MethodPost, "/v1/accounts", JSON{"name": Unique()}.With(fields)).Expect(t, http.StatusCreated)
}

// Key issues a key with these fields, in an account that is new if it is nil.
func (c Client) Key(t testing.TB, account, fields JSON) JSON {
	t.Helper()
	if account == nil {
		account = c.Account(t, nil)
	}
	return c.Admin(t, http.MethodPost, "/v1/accounts/"+account.Text("id")+"/keys", JSON{"name": Unique()}.With(fields)).Expect(t, http.StatusCreated)
}

// Verify asks for admission.
func (c Client) Verify(t testing.TB, fields JSON) JSON {
	t.Helper()
	return c.Do(t, Request{Method: http.MethodPost, Path: "/v1/verify", Token: Gateway, Body: fields}).Expect(t, http.StatusOK)
}

// Usage sends one record, with a new id and one input token of claude-sonnet-4-5 unless told otherwise.
func (c Client) Usage(t testing.TB, fields JSON) JSON {
	t.Helper()
	record := JSON{"id": Unique(), "model": "claude-sonnet-4-5", "usage": JSON{"inputTokens": 1}}.With(fields)
	reply := c.Do(t, Request{Method: http.MethodPost, Path: "/v1/usage", Token: Gateway, Body: JSON{"records": []JSON{record}}})
	return reply.Expect(t, http.StatusOK).List("results")[0]
}

// Events returns the whole history that a query, such as "account=…", picks.
func (c Client) Events(t testing.TB, query string) (events []JSON) {
	t.Helper()
	for after := ""; ; {
		page := c.Get(t, "/v1/events?limit=1000&after="+after+"&"+query)
		if events, after = append(events, page.List("items")...), page.Text("next"); after == "" {
			return events
		}
	}
}

// Unique returns a name that nothing else has.
func Unique() string { return "n" + strings.ToLower(rand.Text()[:15]) }
