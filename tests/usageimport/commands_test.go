package usageimport_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestFindingTheServer(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key, address := s.Key(t, nil, nil), strings.TrimPrefix(s.URL, "http://")
	// bare runs an import with no secrets in its environment.
	bare := func(t *testing.T, setting string, args ...string) server.Result {
		command := server.Command(t, append([]string{"usage", "import", write(t, calls(1)), "--key-id", key.Text("id"), "--model", "m"}, args...)...)
		command.Env = append(slices.DeleteFunc(command.Env, func(s string) bool { return slices.Contains(server.Env, s) }), setting)
		return server.Run(t, command)
	}

	t.Run("the local server is found as serve would place it, with the token that it keeps", func(t *testing.T) {
		data := t.TempDir()
		fails(t, bare(t, "KEYLEDGER_LISTEN="+address, "--data", data), "there is no token", "--token", "--data")
		require.NoError(t, os.WriteFile(filepath.Join(data, "secrets.env"), []byte("KEYLEDGER_ADMIN_TOKEN="+server.Admin+"\n"), 0o600))
		printed(t, bare(t, "KEYLEDGER_LISTEN="+address, "--data", data).Succeeds(t)).Has(t, JSON{"recorded": 1})
		printed(t, bare(t, "API_ADDR="+strings.TrimPrefix(address, "127.0.0.1"), "--data", data).Succeeds(t)).Has(t, JSON{"duplicate": 1})
	})

	t.Run("each mistake says what to do", func(t *testing.T) {
		wrongToken := importUsage(t, s.URL, key, calls(1), "--token", "mistyped-token")
		fails(t, wrongToken, "401", "--token")
		require.NotContains(t, wrongToken.Stderr, "mistyped-token")
		fails(t, importUsage(t, s.URL, key, calls(1), "--token", server.Auditor), "403", "gateway or admin token")
		fails(t, importUsage(t, s.URL+"/api/v2", key, calls(1)), "404", "--url")
		fails(t, importUsage(t, address, key, calls(1)), "--url must be a server's address")
		fails(t, importUsage(t, s.URL, key, calls(1), "--timezone", "Mars/Olympus"), "--timezone")
		fails(t, importUsage(t, s.URL, JSON{"id": "mistyped"}, calls(1)), "there is no such key")
		fails(t, server.Run(t, server.Command(t, "usage", "import", "missing.csv", "--url", s.URL)), "missing.csv: there is no such file")

		hangsUp := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
		defer hangsUp.Close()
		fails(t, importUsage(t, hangsUp.URL, key, calls(1)), "cannot reach "+hangsUp.URL, "keyledger serve", "--url")
	})
}

func TestImportingPrices(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	importPrices := func(content string, args ...string) server.Result {
		return server.Run(t, server.Command(t, append([]string{"prices", "import", write(t, content), "--url", s.URL}, args...)...))
	}
	const list = `{"modèle": {"input_cost_per_token": 2e-06, "output_cost_per_token": 4e-06}, "painter": {"output_cost_per_image": 0.04}}`
	for _, content := range []string{utf16(t, list), "\ufeff" + list, "\r\n" + list} {
		require.JSONEq(t, `{"models": 1, "skipped": 1, "ignored": []}`, importPrices(content).Succeeds(t))
		s.Usage(t, JSON{"keyId": s.Key(t, nil, nil)["id"], "model": "modèle", "usage": JSON{"inputTokens": 1000}}).Has(t, JSON{"cost": "0.002"})
	}
	fails(t, importPrices("{\n\"a\": {},\n\"b\": {]\n}"), "line 3 is not valid JSON")
	fails(t, importPrices("<html>"), "must be a JSON object")
	fails(t, importPrices(""), "must be a JSON object")
	fails(t, importPrices("{"+strings.Repeat(" ", 16<<20)+"}"), "at most 16 MiB")
	fails(t, importPrices(list, "--token", server.Gateway), "403", "admin token")
}
