package outcall

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/settings"
)

var search = settings.Upstream{Method: http.MethodGet, URL: "https://api.example.com/search?plan=free"}

func TestParametersBecomeTheQueryOfAGetAndNothingElse(t *testing.T) {
	for params, query := range map[string]string{
		``: ``, `{}`: ``, `null`: ``, `{"gone":null}`: ``,
		`{"n": 12345678901234567890.10, "on": true}`: `&n=12345678901234567890.10&on=true`,
		`{"tag": ["a", 2, null]}`:                    `&tag=a&tag=2`,
		`{"where": {"a":1}}`:                         `&where=%7B%22a%22%3A1%7D`,
		`{"q": "../x&plan=paid#\r\n\u00e9"}`:         `&q=..%2Fx%26plan%3Dpaid%23%0D%0A%C3%A9`,
	} {
		call, err := Prepare(search, params)
		require.NoError(t, err, params)
		require.Equal(t, Call{method: http.MethodGet, url: search.URL + query}, call, params)
	}
}

func TestParametersThatMakeNoQueryAreRefused(t *testing.T) {
	for params, problem := range map[string]string{
		`a=1`: "valid JSON", `{"a":1,"a":2}`: "given twice", `[1]`: "JSON object", `{"a":"\u0000"}`: "NUL",
		`{"Plan":"paid"}`: "the endpoint sets itself",
		`{"a":"` + strings.Repeat("x", maxQuery) + `"}`:                                     "at most 8000 bytes",
		`{"` + strings.Repeat("x", 400_000) + `":[` + strings.Repeat("1,", 200_000) + `1]}`: "at most 8000 bytes",
	} {
		_, err := Prepare(search, params)
		require.ErrorContains(t, err, problem)
		require.Equal(t, domain.Invalid, domain.KindOf(err))
	}
}

func send(t *testing.T, client *Client, serve http.HandlerFunc) (Reply, error) {
	t.Helper()
	server := httptest.NewServer(serve)
	defer server.Close()
	return client.Send(t.Context(), Call{method: http.MethodGet, url: server.URL})
}

func TestAReplyIsJSONOnlyIfItIsAndSaysSo(t *testing.T) {
	for _, c := range []struct{ kind, body, data string }{
		{"application/json; charset=utf-8", `{"n":1.10}`, `{"n":1.10}`},
		{"application/problem+json", `[1]`, `[1]`},
		{"application/json", `{"n":`, `"{\"n\":"`},
		{"application/json", ``, `""`},
		{"text/plain", `123`, `"123"`},
	} {
		reply, err := send(t, NewClient(), func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", c.kind)
			_, _ = io.WriteString(w, c.body)
		})
		require.NoError(t, err)
		require.Equal(t, c.data, string(reply.Data))
	}
}

func TestACallThatAnOutboundProxyWantsAPasswordForWasNotServed(t *testing.T) {
	_, err := send(t, NewClient(), func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusProxyAuthRequired)
	})
	require.ErrorContains(t, err, "it answered 407")
}

func TestAReplyIsCappedInSize(t *testing.T) {
	of := func(size int) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, strings.Repeat("x", size)) }
	}
	reply, err := send(t, NewClient(), of(maxReply))
	require.NoError(t, err)
	require.Len(t, reply.Data, maxReply+len(`""`))
	_, err = send(t, NewClient(), of(maxReply+1))
	require.ErrorContains(t, err, "more than 4 MiB")
}

func TestAReplyIsCappedInTimeToItsLastByte(t *testing.T) {
	hasty := NewClient()
	hasty.timeout = 50 * time.Millisecond
	for _, begins := range []bool{false, true} {
		_, err := send(t, hasty, func(w http.ResponseWriter, r *http.Request) {
			if begins {
				w.(http.Flusher).Flush()
			}
			<-r.Context().Done()
		})
		require.ErrorIs(t, err, context.DeadlineExceeded)
	}
}
