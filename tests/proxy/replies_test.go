package proxy_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/provider"
	"keyledger/internal/testrig/server"
)

func TestEveryMeteredRouteIsBooked(t *testing.T) {
	s := open(t, server.SQLite(t))
	const gemini = "/proxy/gemini/v1beta/models/gemini-2.5-flash"
	claude := JSON{"model": "claude-sonnet-4-5"}
	for _, c := range []struct {
		path string
		body JSON
		cost string
	}{
		{chatPath, nil, callCost}, {"/proxy/openai/v1/chat/completions", JSON{"stream": true}, callCost},
		{"/proxy/openai/responses", nil, callCost}, {"/proxy/openai/responses", JSON{"stream": true}, callCost},
		{"/proxy/openai/embeddings", nil, "0.00005"},
		{"/proxy/anthropic/v1/messages?beta=true", claude, "0.00021"}, {"/proxy/anthropic/v1/messages", claude.With(JSON{"stream": true}), "0.00021"},
		{gemini + ":generateContent", nil, "0.000031"}, {gemini + ":streamGenerateContent", nil, "0.000031"},
		{gemini + ":streamGenerateContent?alt=sse", nil, "0.000031"},
	} {
		var first string
		for _, script := range []Script{{}, {Cut: 1}, {Gzip: true, Cut: 50}} {
			key, body := s.Key(t, nil, nil), chat(s.Will(script), c.body)
			if strings.HasPrefix(c.path, gemini) {
				delete(body, "model")
			}
			reply := s.post(t, key, c.path, body)
			require.Equal(t, http.StatusOK, reply.Status, reply.Text)
			if first == "" {
				first = reply.Text
			}
			assert.Equal(t, first, reply.Text, c.path)
			s.expectBooks(t, key, c.cost, "0")
			event := s.Events(t, "type=UsageRecorded&account="+key.Text("accountId"))[0]
			assert.Equal(t, "usage:"+reply.Header.Get("Keyledger-Call-Id"), event.Text("idempotencyKey"))
			assert.Nil(t, event.Object("data")["warnings"], c.path)
			if streamed := c.body["stream"] == true || strings.Contains(c.path, ":stream"); streamed {
				assert.Equal(t, "no", reply.Header.Get("X-Accel-Buffering"))
			} else {
				assert.Equal(t, c.cost, reply.Header.Get("Keyledger-Cost"))
			}
		}
	}
}

func TestWhatACallIsCharged(t *testing.T) {
	s := open(t, server.SQLite(t))
	t.Run("a stream flows as it comes, and holds until it is booked", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		wait, resume := stall(t)
		stream := begin(t, s.URL+chatPath, key, s.Will(Script{Body: word + totals + done, Stall: wait, StallAt: len(word)})).Body
		expectNext(t, stream, word)
		assert.NotEqual(t, "0", s.Get(t, "/v1/keys/"+key.Text("id")).Text("heldCost"))
		assert.Contains(t, s.metrics(t), "keyledger_proxy_calls_in_flight 1\n")
		resume()
		expectNext(t, stream, done)
		s.expectBooks(t, key, callCost, "0")
	})
	t.Run("headers do not wait for the first word, nor the last word for the connection's end", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		wait, _ := stall(t)
		begin(t, s.URL+chatPath, s.Key(t, nil, nil), s.Will(Script{Stall: wait}))
		body := word + totals + done
		expectNext(t, begin(t, s.URL+chatPath, key, s.Will(Script{Body: body, Stall: wait, StallAt: len(body)})).Body, word+done)
		s.expectBooks(t, key, callCost, "0")
	})
	t.Run("a client that leaves pays in full", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		wait, resume := stall(t)
		stream := begin(t, s.URL+chatPath, key, s.Will(Script{Body: strings.Repeat(word, 500) + totals + done, Cut: 100, Stall: wait, StallAt: len(word)})).Body
		require.NoError(t, stream.Close())
		resume()
		s.awaitSettled(t, key)
		s.expectBooks(t, key, callCost, "0")
	})
	t.Run("a stream that breaks is cut, and estimated", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		stream := begin(t, s.URL+chatPath, key, s.Will(Script{Body: word + word + totals, Break: true, BreakAt: 2 * len(word)})).Body
		got, err := io.ReadAll(stream)
		require.ErrorIs(t, err, io.ErrUnexpectedEOF)
		assert.Equal(t, word+word, string(got))
		usage := s.last(t, key, "UsageRecorded")
		usage.Object("tokens").Has(t, JSON{"input": 32, "output": 4})
		assert.Contains(t, usage["warnings"], "The upstream gave no final usage, so the tokens that it had not reported are an estimate.")
		assert.Contains(t, s.metrics(t), `keyledger_proxy_estimated_calls_total{upstream="openai"} 1`)
	})
	t.Run("a stream that ends with no usage ends normally, and is estimated", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		expectRest(t, begin(t, s.URL+chatPath, key, s.Will(Script{Body: word + done})).Body, word+done)
		s.last(t, key, "UsageRecorded").Object("tokens").Has(t, JSON{"output": 2})
	})
	t.Run("counts that no call could have do not make it free", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		s.post(t, key, chatPath, chat(s.Will(Script{Body: `{"choices":[{"message":{"content":"two tokn"}}],"usage":{"prompt_tokens":-1}}`}), nil)).Expect(t, http.StatusOK)
		s.last(t, key, "UsageRecorded").Object("tokens").Has(t, JSON{"output": 2})
	})
	t.Run("nothing, if nothing came", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		_, err := io.ReadAll(begin(t, s.URL+chatPath, key, s.Will(Script{Break: true})).Body)
		require.Error(t, err)
		before := len(s.Calls())
		s.post(t, key, chatPath, chat(s.Will(Script{Break: true, BreakAt: -1}), nil)).Expect(t, http.StatusBadGateway)
		s.post(t, key, chatPath, chat(s.Will(Script{Status: 307, Header: map[string]string{"Location": s.Provider.URL}}), nil)).Expect(t, http.StatusBadGateway)
		assert.Len(t, s.Calls(), before+2, "nothing is retried or followed")
		s.expectBooks(t, key, "0", "0")
	})
	t.Run("nothing, if the upstream refuses", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		const overloaded = `{"error":{"message":"overloaded"}}`
		reply := s.post(t, key, chatPath, chat(s.Will(Script{Status: 529, Body: overloaded, Gzip: true, Header: map[string]string{"Retry-After": "7"}}), nil))
		assert.Equal(t, []any{529, overloaded, "7"}, []any{reply.Status, reply.Text, reply.Header.Get("Retry-After")})
		for status, body := range map[int]string{
			401: `{"error":"sk-oper****ests"}`, 400: `{"error":{"details":[{"reason":"API_KEY_INVALID"}]}}`,
			403: `{"error":"Your API key was reported as leaked"}`, 500: `{"error":"` + provider.Credential + `"}`,
		} {
			reply := s.post(t, key, chatPath, chat(s.Will(Script{Status: status, Body: body}), nil))
			assert.Equal(t, []any{502, "UPSTREAM_CREDENTIAL"}, []any{reply.Status, reply.Header.Get("Keyledger-Code")})
		}
		s.expectBooks(t, key, "0", "0")
		assert.Contains(t, s.metrics(t), `keyledger_proxy_upstream_duration_seconds_count{status="529",upstream="openai"} 1`)
		assert.NotContains(t, s.Logs(), provider.Credential)
	})
	t.Run("a large plain reply flows, with no cost in its headers", func(t *testing.T) {
		testrig.Long(t)
		key, body := s.Key(t, nil, nil), `{"data":[{"embedding":"`+strings.Repeat("A", 5<<20)+`"}],"usage":{"prompt_tokens":20}}`+"\n"
		reply := s.post(t, key, "/proxy/openai/embeddings", chat(s.Will(Script{Body: body}), nil))
		assert.True(t, body == reply.Text)
		assert.Empty(t, reply.Header.Get("Keyledger-Cost"))
		s.expectBooks(t, key, "0.00005", "0")
	})
	t.Run("a call ends at its timeout", func(t *testing.T) {
		testrig.Long(t)
		s.Upstream(t, s.Client, "hasty", "openai", JSON{"timeoutSeconds": 1})
		key := s.Key(t, nil, nil)
		wait, _ := stall(t)
		stream := begin(t, s.URL+"/proxy/hasty/chat/completions", key, s.Will(Script{Body: word + done, Stall: wait, StallAt: len(word)})).Body
		unanswered := s.Key(t, nil, nil)
		s.post(t, unanswered, "/proxy/hasty/chat/completions", chat(s.Will(Script{Stall: wait, StallAt: -1}), nil)).Expect(t, http.StatusGatewayTimeout)
		s.last(t, unanswered, "UsageRecorded").Has(t, JSON{"cost": "0", "unserved": "failed"})
		_, err := io.ReadAll(stream)
		require.Error(t, err)
		s.last(t, key, "UsageRecorded").Object("tokens").Has(t, JSON{"output": 2})
	})
}

func TestOnlyListedHeadersPass(t *testing.T) {
	s := open(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	prompt := s.Will(Script{Header: map[string]string{"Request-Id": "req_1", "X-Request-Id": provider.Credential, "Set-Cookie": "a=b", "Anthropic-Organization-Id": "org"}})
	body := `{ "model" : "claude-sonnet-4-5", "messages": [{"content": "\u0000\ud83d ` + prompt + `"}]}`
	reply := s.Do(t, server.Request{Method: http.MethodPost, Path: "/proxy/anthropic/v1/messages?beta=true&k%65y=" + key.Text("key"), Body: body, Header: map[string]string{
		"Authorization": "Bearer sk-ant-their-own", "Anthropic-Beta": "a,b", "Anthropic-Workspace-Id": "w", "Cookie": "a=b", "X-Forwarded-For": "10.0.0.1",
		"Origin": "https://app.example.com", "User-Agent": "tool/1", "Content-Type": "multipart/form-data; boundary=x",
	}})
	require.Equal(t, http.StatusOK, reply.Status, reply.Text)
	got := s.Last()
	got.Header.Del("Content-Length")
	assert.Equal(t, provider.Call{URI: "/v1/messages?beta=true", Body: body, Header: http.Header{
		"X-Api-Key": {provider.Credential}, "Anthropic-Beta": {"a,b"}, "User-Agent": {"tool/1"}, "Content-Type": {"application/json"},
		"Accept-Encoding": {"identity"},
	}}, got)
	for name, want := range map[string]string{"Request-Id": "req_1", "X-Request-Id": "", "Set-Cookie": "", "Anthropic-Organization-Id": "", "Access-Control-Allow-Origin": "*"} {
		assert.Equal(t, want, reply.Header.Get(name), name)
	}
	assert.NotContains(t, s.Logs(), prompt)

	preflight := s.Do(t, server.Request{Method: http.MethodOptions, Path: chatPath, Header: map[string]string{"Access-Control-Request-Headers": "authorization,x-stainless-os"}})
	assert.Equal(t, []any{204, "authorization,x-stainless-os"}, []any{preflight.Status, preflight.Header.Get("Access-Control-Allow-Headers")})
}
