package proxy_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/provider"
	"keyledger/internal/testrig/server"
)

// BenchmarkCall is for profiles and counts of allocations. scripts/bench proxy measures the real binary.
func BenchmarkCall(b *testing.B) {
	upstream := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.RawQuery == "stream" {
			_, _ = w.Write([]byte(strings.Repeat(word, 20) + totals + done))
		} else {
			_, _ = w.Write([]byte(`{"model":"gpt-4o","choices":[{"message":{"content":"Hello"}}],"usage":{"prompt_tokens":20,"completion_tokens":10}}`))
		}
	}))
	defer upstream.Close()
	n, err := node.Open(b.Context(), node.Config{
		Role: node.All, Storage: server.SQLite(b), Clock: time.Now, Logger: slog.New(slog.DiscardHandler), Secrets: node.Secrets{AdminToken: server.Admin},
	})
	require.NoError(b, err)
	defer n.Close()
	listening := httptest.NewServer(n)
	defer listening.Close()
	admin := server.Client{URL: listening.URL}
	(&provider.Provider{URL: upstream.URL}).Upstream(b, admin, "openai", "openai", nil)
	key := "Bearer " + admin.Key(b, admin.Account(b, JSON{"funds": "1000000"}), nil).Text("key")
	for name, stream := range map[string]string{"plain": "false", "stream": "true"} {
		body := `{"model":"gpt-4o","max_tokens":500,"stream":` + stream + `,"messages":[{"role":"user","content":"` + strings.Repeat("word ", 200) + `"}]}`
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			b.SetParallelism(32)
			b.RunParallel(func(pb *testing.PB) {
				for pb.Next() {
					request, _ := http.NewRequestWithContext(b.Context(), http.MethodPost, chatPath+"?"+name, strings.NewReader(body))
					request.Header.Set("Authorization", key)
					reply := httptest.NewRecorder()
					if n.ServeHTTP(reply, request); reply.Code != http.StatusOK {
						b.Error(reply.Body)
					}
				}
			})
		})
	}
}
