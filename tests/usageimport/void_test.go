package usageimport_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestAnImportIsTakenBackAndMadeAgainUnderNewIds(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, nil)
		importUsage(t, s.URL, key, calls(1001)).Succeeds(t)
		fails(t, importUsage(t, s.URL, key, calls(1001), "--void", "--token", server.Gateway), "403", "admin token")
		printed(t, importUsage(t, s.URL, key, calls(1001), "--void", "--reason", "the wrong key").Succeeds(t)).Has(t, JSON{"voided": 1001, "cost": "4.5045"})
		printed(t, importUsage(t, s.URL, key, calls(1001), "--void").Succeeds(t)).Has(t, JSON{"voided": 0, "duplicate": 1001, "cost": "0"})

		again := importUsage(t, s.URL, key, calls(2))
		printed(t, again.Succeeds(t)).Has(t, JSON{"recorded": 0, "duplicate": 2})
		require.Contains(t, again.Stderr, "--id-prefix")
		require.Equal(t, "0", billed(t, s, key))

		importUsage(t, s.URL, key, calls(2), "--id-prefix", "v2-").Succeeds(t)
		require.Equal(t, "0.009", billed(t, s, key))
		fails(t, importUsage(t, s.URL, key, calls(2), "--id-prefix", "v3-", "--void"), "rejected 2 of 2 records", "the same flags")
	})
}

func TestAReportThatWasMisreadIsTakenBackWithNoLayout(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	const report = "day,model,requests,inputTokens,outputTokens,cacheCreateTokens,cacheReadTokens,cost,unpricedRequests\n" +
		"2025-05-14,gpt-5,4,8000,100,0,0,0.02,0\n2025-05-15,gpt-5,1,10,0,0,0,0.5,0\n"
	importUsage(t, s.URL, key, report, "--layout", "none", "--ignore-column", "requests").Succeeds(t) // As the first release read it.

	fails(t, importUsage(t, s.URL, key, report, "--void"), "--layout none")
	require.Equal(t, "0.02", billed(t, s, key), "only the row of one call is known under both readings")
	printed(t, importUsage(t, s.URL, key, report, "--layout", "none", "--void").Succeeds(t)).Has(t, JSON{"voided": 1, "duplicate": 1, "cost": "0.02"})
	printed(t, importUsage(t, s.URL, key, report).Succeeds(t)).Has(t, JSON{"recorded": 2, "cost": "0.52"})
	s.Get(t, "/v1/keys/"+key.Text("id")+"/usage").List("items")[0].Has(t, JSON{"requests": 4})
}

func TestALaterDownloadReplacesADayThatHasGrown(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	importUsage(t, s.URL, key, openAIUsage(4, 100_000)).Succeeds(t)
	fails(t, importUsage(t, s.URL, key, openAIUsage(9, 200_000)), "rejected 1 of 2 records, first on line 4", "--replace")
	require.Equal(t, "1.68", billed(t, s, key))

	printed(t, importUsage(t, s.URL, key, openAIUsage(9, 200_000), "--replace").Succeeds(t)).
		Has(t, JSON{"recorded": 1, "duplicate": 1, "cost": "0.3", "replaced": 1, "replacedCost": "0.15"})
	printed(t, importUsage(t, s.URL, key, openAIUsage(9, 200_000), "--replace").Succeeds(t)).Has(t, JSON{"recorded": 0, "duplicate": 2})
	require.Equal(t, "1.83", billed(t, s, key))

	importUsage(t, s.URL, key, openAIUsage(9, 200_000), "--void").Succeeds(t)
	require.Equal(t, "0", billed(t, s, key))
}
