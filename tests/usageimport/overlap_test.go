package usageimport_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

func TestReportsThatOverlapBillEachRowOnce(t *testing.T) {
	const (
		header   = "day,model,requests,inputTokens,outputTokens,cacheCreateTokens,cacheReadTokens,cost,unpricedRequests"
		oneCall  = "\n2025-07-20,gpt-4o,1,300000,0,0,0,0.75,0"
		old      = header + oneCall
		extended = old + "\n2025-07-21,gpt-4o,2,400000,0,0,0,1,0"
		today    = header + ",listCost" + oneCall + ",0.75"
		grown    = header + ",listCost\n2025-07-20,gpt-4o,2,800000,0,0,0,2,0,2"
	)
	s := server.Start(t, server.SQLite(t))
	for name, c := range map[string]struct{ first, second, cost string }{
		"extended by a sum": {old, extended, "1.75"}, "the longer one first": {extended, old, "1.75"},
		"with listCost": {old, today, "0.75"}, "with listCost first": {today, old, "0.75"},
		"one call that became two": {today, grown, "2"},
	} {
		t.Run(name, func(t *testing.T) {
			key := s.Key(t, nil, nil)
			importUsage(t, s.URL, key, c.first).Succeeds(t)
			importUsage(t, s.URL, key, c.second, "--replace").Succeeds(t)
			require.Equal(t, c.cost, billed(t, s, key))
			for range 2 {
				importUsage(t, s.URL, key, c.second, "--void").Succeeds(t)
			}
			require.Equal(t, map[bool]string{true: "1", false: "0"}[c.first == extended], billed(t, s, key))
		})
	}
}

func TestAnImportFollowsARowsReplacements(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	early, late := openAIUsage(4, 100_000), openAIUsage(9, 200_000)
	replaced := func(t *testing.T) JSON {
		key := s.Key(t, nil, nil)
		importUsage(t, s.URL, key, early).Succeeds(t)
		importUsage(t, s.URL, key, late, "--replace").Succeeds(t)
		return key
	}
	t.Run("back to earlier figures", func(t *testing.T) {
		key := replaced(t)
		printed(t, importUsage(t, s.URL, key, early, "--replace").Succeeds(t)).Has(t, JSON{"recorded": 1, "replaced": 1})
		require.Equal(t, "1.68", billed(t, s, key))
		fails(t, importUsage(t, s.URL, key, late), "--replace")
	})
	t.Run("to the same figures", func(t *testing.T) {
		key := replaced(t)
		again := importUsage(t, s.URL, key, late)
		printed(t, again.Succeeds(t)).Has(t, JSON{"recorded": 0, "duplicate": 2})
		require.NotContains(t, again.Stderr, "--id-prefix")
		require.Equal(t, "1.83", billed(t, s, key))

		importUsage(t, s.URL, key, late, "--void").Succeeds(t)
		again = importUsage(t, s.URL, key, late)
		printed(t, again.Succeeds(t)).Has(t, JSON{"recorded": 0, "duplicate": 2, "stillVoid": 2})
		require.Contains(t, again.Stderr, "--id-prefix")
		require.Equal(t, "0", billed(t, s, key))
	})
}

func TestTheDocumentedCommandFindsSubagentsLogs(t *testing.T) {
	s, home := server.Start(t, server.SQLite(t)), t.TempDir()
	key := s.Key(t, nil, nil)
	for _, name := range []string{"session.jsonl", "session/subagents/agent.jsonl"} {
		path := filepath.Join(home, ".claude/projects/my shop", name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(`{"type":"assistant","sessionId":"s","timestamp":"2025-05-14T10:00:00Z",`+
			`"message":{"id":"`+name+`","model":"claude-sonnet-4-5","usage":{"input_tokens":1000}}}`+"\n"), 0o600))
	}
	script := "keyledger() { \"$BINARY\" \"$@\"; }\n" + docs.Blocks(t, "docs/reference/usage-import.md", "## Import a provider's export", "bash")[1]
	docs.Run(t, "bash", script, "HOME="+home, "BINARY="+server.Command(t).Path, "KEYLEDGER_URL="+s.URL, "KEYLEDGER_TOKEN="+server.Gateway, "KEY_ID="+key.Text("id"))
	require.Equal(t, "0.006", billed(t, s, key))
}
