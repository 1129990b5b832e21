package usageimport_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

func write(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "usage (1).csv")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func utf16(t *testing.T, text string) string {
	stored, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	require.NoError(t, err)
	return stored
}

// calls is a file of n calls of $0.0045 each, all of them twins.
func calls(n int) string {
	return "at,inputTokens,outputTokens\n" + strings.Repeat("2025-03-01 10:00:00,1000,100\n", n)
}

func importUsage(t *testing.T, address string, key JSON, content string, args ...string) server.Result {
	t.Helper()
	args = append([]string{"usage", "import", write(t, content), "--url", address, "--key-id", key.Text("id"), "--model", "claude-sonnet-4-5"}, args...)
	return server.Run(t, server.Command(t, args...))
}

func printed(t *testing.T, stdout string) (result JSON) {
	t.Helper()
	server.Reply{Text: stdout}.Decode(t, &result)
	return result
}

// fails checks that a command failed with one line, which holds each of the parts.
func fails(t *testing.T, result server.Result, parts ...string) {
	t.Helper()
	require.Equal(t, 1, result.Code, result.Stdout)
	require.Equal(t, 1, strings.Count(result.Stderr, "\n"), result.Stderr)
	for _, part := range parts {
		require.Contains(t, result.Stderr, part)
	}
}

func billed(t *testing.T, s *server.Server, key JSON) string {
	return s.Get(t, "/v1/keys/"+key.Text("id")).Text("cost")
}

// behind returns the address of a proxy that answers the nth request with the status that fault gives, if
// that is not 0. The server has done the work by then.
func behind(t *testing.T, s *server.Server, fault func(n int64) int) string {
	target, err := url.Parse(s.URL)
	require.NoError(t, err)
	var requests atomic.Int64
	proxy := httputil.NewSingleHostReverseProxy(target)
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if status := fault(requests.Add(1)); status != 0 {
			proxy.ServeHTTP(httptest.NewRecorder(), r)
			w.WriteHeader(status)
			return
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(front.Close)
	return front.URL
}

func TestAFileIsBilledOnceHoweverOftenAndHoweverSaved(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, nil)
		printed(t, importUsage(t, s.URL, key, calls(1001)).Succeeds(t)).Has(t, JSON{"recorded": 1001, "duplicate": 0, "rejected": 0, "unpriced": 0, "cost": "4.5045"})
		resaved := utf16(t, "Usage\r\n\r\nOutput Tokens;AT;Input Tokens\r\n"+strings.Repeat("100;01.03.2025 11:00;1.000\r\n", 1002))
		printed(t, importUsage(t, s.URL, key, resaved, "--timezone", "Europe/Berlin").Succeeds(t)).Has(t, JSON{"recorded": 1, "duplicate": 1001, "cost": "0.0045"})
		s.Get(t, "/v1/keys/"+key.Text("id")+"/usage").List("items")[0].Has(t, JSON{"day": "2025-03-01", "requests": 1002, "cost": "4.509"})
	})
}

func TestSending(t *testing.T) {
	s := server.Start(t, server.SQLite(t))

	t.Run("one wrong row, past the first batch, keeps all from being sent", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		fails(t, importUsage(t, s.URL, key, calls(1500)+"2025-03-01,many,1\n"), `line 1502: inputTokens "many" is not a number`, "nothing was sent")
		require.Equal(t, "0", billed(t, s, key))
	})

	t.Run("a dry run sends nothing", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		require.JSONEq(t, `{"records": 3, "inputTokens": 2005, "outputTokens": 201, "cacheCreateTokens": 0, "cacheReadTokens": 0,
			"first": "2025-02-01T00:00:00Z", "last": "2025-03-01T10:00:00Z"}`, importUsage(t, s.URL, key, calls(2)+"2025-02-01,5,1", "--dry-run").Succeeds(t))
		require.Equal(t, "0", billed(t, s, key))
	})

	t.Run("a rejected record fails the command and does not stop the others", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		s.Usage(t, JSON{"id": "taken", "keyId": key["id"], "cost": "1"})
		result := importUsage(t, s.URL, key, "id,model,inputTokens\na,claude-sonnet-4-5,1000\n\ntaken,claude-sonnet-4-5,1\nb,unknown,1\n")
		fails(t, result, "rejected 1 of 3 records, first on line 4", "already used")
		printed(t, result.Stdout).Has(t, JSON{"recorded": 2, "rejected": 1, "unpriced": 1}).List("rejections")[0].Has(t, JSON{"line": 4, "id": "taken"})
		require.Equal(t, "1.003", billed(t, s, key))
	})

	t.Run("a lost answer is asked for again, and counts once", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		flaky := behind(t, s, func(n int64) int { return map[int64]int{1: http.StatusServiceUnavailable}[n] })
		printed(t, importUsage(t, flaky, key, calls(2)).Succeeds(t)).Has(t, JSON{"recorded": 0, "duplicate": 2})
		require.Equal(t, "0.009", billed(t, s, key))
	})

	t.Run("an import that stops says how far it got, and the next finishes it", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		broken := behind(t, s, func(n int64) int { return map[int64]int{2: http.StatusInternalServerError}[n] })
		fails(t, importUsage(t, broken, key, calls(2001)), "stopped after 1000 of 2001 records", "500")
		printed(t, importUsage(t, s.URL, key, calls(2001)).Succeeds(t)).Has(t, JSON{"recorded": 1, "duplicate": 2000})
		require.Equal(t, "9.0045", billed(t, s, key))
	})

	t.Run("large records go in batches that the server takes", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		line := fmt.Sprintf(`{"format": "anthropic", "usage": {"input_tokens": 1000, "padding": %q}}`+"\n", strings.Repeat("x", 60_000))
		printed(t, importUsage(t, s.URL, key, strings.Repeat(line, 20)).Succeeds(t)).Has(t, JSON{"recorded": 20, "cost": "0.06"})
	})

	t.Run("a pipe is read like a file", func(t *testing.T) {
		command := server.Command(t, "usage", "import", "-", "--url", s.URL, "--key-id", s.Key(t, nil, nil).Text("id"), "--model", "unknown")
		command.Stdin = strings.NewReader(calls(2))
		result := server.Run(t, command)
		printed(t, result.Succeeds(t)).Has(t, JSON{"recorded": 2, "unpriced": 2})
		require.Contains(t, result.Stderr, "keyledger prices import")
	})
}
