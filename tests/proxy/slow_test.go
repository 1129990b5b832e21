package proxy_test

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestAClientThatDoesNotReadPaysInFull(t *testing.T) {
	testrig.Long(t)
	s := open(t, server.SQLite(t))
	s.Upstream(t, s.Client, "hasty", "openai", JSON{"timeoutSeconds": 5})
	key := s.Key(t, nil, nil)
	// It is more than the sockets between the proxy and the client can hold.
	long := strings.Replace(word, "two tokn", strings.Repeat("a", 12<<20), 1)
	begin(t, s.URL+"/proxy/hasty/chat/completions", key, s.Will(Script{Body: long + totals + done}))
	s.awaitSettled(t, key)
	s.expectBooks(t, key, callCost, "0")
}

func TestACallOutlastsACredentialThatIsReplacedDuringItsUpload(t *testing.T) {
	s := open(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	transport := &http.Transport{ExpectContinueTimeout: time.Minute}
	defer transport.CloseIdleConnections()
	for _, path := range []string{"/v1/messages", "/v1/messages/count_tokens"} {
		const body = `{"model":"claude-sonnet-4-5","max_tokens":10}`
		// The body is first read when the proxy has asked for it.
		upload := io.MultiReader(onRead(func() { s.Upstream(t, s.Client, "anthropic", "anthropic", nil) }), strings.NewReader(body))
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.URL+"/proxy/anthropic"+path, upload)
		require.NoError(t, err)
		request.ContentLength, request.Header = int64(len(body)), http.Header{"X-Api-Key": {key.Text("key")}, "Expect": {"100-continue"}}
		response, err := transport.RoundTrip(request)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		require.Equal(t, http.StatusOK, response.StatusCode, path)
	}
}

type onRead func()

func (do onRead) Read([]byte) (int, error) {
	do()
	return 0, io.EOF
}

func TestABodysMemoryIsFreeOnceTheUpstreamAcceptsIt(t *testing.T) {
	const size = 256 << 10
	s := open(t, server.SQLite(t), func(c *node.Config) { c.Limits.BodyMemory = 4 * size })
	key, padding := s.Key(t, nil, nil), strings.Repeat(" ", size)
	wait, resume := stall(t)
	prompt, first := s.Will(Script{Stall: wait, StallAt: -1}), make(chan int, 1)
	go func() {
		response, _ := try(t, s.URL+chatPath, key, chat(prompt+padding, nil))
		first <- response.StatusCode
	}()
	require.Eventually(t, func() bool { return len(s.Calls()) == 1 }, time.Minute, 10*time.Millisecond)
	s.post(t, key, chatPath, chat(padding, nil)).Expect(t, http.StatusTooManyRequests)
	resume()
	require.Equal(t, http.StatusOK, <-first)

	wait, _ = stall(t)
	begin(t, s.URL+chatPath, key, s.Will(Script{Stall: wait})+padding)
	s.post(t, key, chatPath, chat(padding, nil)).Expect(t, http.StatusOK)
}
