// Package proxy_test calls the metering proxy as customers do, with a stand-in provider behind it.
package proxy_test

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/provider"
	"keyledger/internal/testrig/server"
)

type (
	JSON   = server.JSON
	Script = provider.Script
)

const (
	chatPath = "/proxy/openai/chat/completions"
	// callCost is the stand-in's 20 and 10 tokens, on gpt-4o.
	callCost = "0.00015"

	word   = `data: {"model":"gpt-4o","choices":[{"delta":{"content":"two tokn"}}]}` + "\n\n"
	totals = `data: {"choices":[],"usage":{"prompt_tokens":20,"completion_tokens":10}}` + "\n\n"
	done   = "data: [DONE]\n\n"
)

// shop is a ledger with an upstream for each API, named after it.
type shop struct {
	*server.Server
	*provider.Provider
	URL string
}

func open(t *testing.T, storage node.Storage, options ...server.Option) shop {
	p := provider.Start(t)
	s := server.Start(t, storage, options...)
	for _, api := range []string{"openai", "anthropic", "gemini"} {
		p.Upstream(t, s.Client, api, api, nil)
	}
	return shop{s, p, s.URL}
}

// stall returns a channel for a script, and what closes it. That also happens when the test ends.
func stall(t *testing.T) (<-chan struct{}, func()) {
	resume := make(chan struct{})
	end := func() {
		select {
		case <-resume:
		default:
			close(resume)
		}
	}
	t.Cleanup(end)
	return resume, end
}

func chat(prompt string, fields JSON) JSON {
	return JSON{"model": "gpt-4o", "max_tokens": 1000, "messages": []JSON{{"role": "user", "content": prompt}}}.With(fields)
}

func (s shop) post(t *testing.T, key JSON, path string, body any) server.Reply {
	t.Helper()
	return s.Do(t, server.Request{Method: http.MethodPost, Path: path, Token: key.Text("key"), Body: body})
}

// answer is a response that is still arriving. It is closed when the test ends.
type answer struct {
	Status     string
	StatusCode int
	Header     http.Header
	Body       io.ReadCloser
}

// begin returns a chat stream whose headers have come.
func begin(t *testing.T, url string, key JSON, prompt string) answer {
	t.Helper()
	response, err := try(t, url, key, chat(prompt, JSON{"stream": true}))
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, response.StatusCode)
	return response
}

func try(t *testing.T, url string, key, body JSON) (answer, error) {
	text, _ := json.Marshal(body)
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, url, strings.NewReader(string(text)))
	request.Header.Set("Authorization", "Bearer "+key.Text("key"))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer{}, err
	}
	t.Cleanup(func() { _ = response.Body.Close() })
	return answer{response.Status, response.StatusCode, response.Header, response.Body}, nil
}

func expectNext(t *testing.T, from io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(want))
	_, err := io.ReadFull(from, got)
	require.NoError(t, err)
	require.Equal(t, want, string(got))
}

func expectRest(t *testing.T, from io.Reader, want string) {
	t.Helper()
	got, err := io.ReadAll(from)
	require.NoError(t, err)
	require.Equal(t, want, string(got))
}

func (s shop) expectBooks(t *testing.T, key JSON, cost, held string) {
	t.Helper()
	s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"cost": cost, "heldCost": held})
}

func (s shop) awaitSettled(t *testing.T, key JSON) {
	t.Helper()
	require.Eventually(t, func() bool { return s.Get(t, "/v1/keys/"+key.Text("id")).Text("heldCost") == "0" }, time.Minute, 10*time.Millisecond)
}

// last returns the data of a key's last event of a type.
func (s shop) last(t *testing.T, key JSON, eventType string) JSON {
	t.Helper()
	events := s.Events(t, "type="+eventType+"&account="+key.Text("accountId"))
	require.NotEmpty(t, events)
	return events[len(events)-1].Object("data")
}

func (s shop) audit(t *testing.T) {
	server.Run(t, server.Command(t, append([]string{"audit", "verify"}, server.Flags(s.Storage)...)...)).Succeeds(t)
}

func (s shop) metrics(t *testing.T) string {
	return s.Do(t, server.Request{Method: http.MethodGet, Path: "/metrics"}).Text
}
