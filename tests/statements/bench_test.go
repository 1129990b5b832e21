package statements_test

import (
	"bufio"
	"flag"
	"fmt"
	"net/http"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

var accounts = flag.Int("accounts", 100_000, "how many accounts BenchmarkStatementsCSV lists")

// BenchmarkStatementsCSV reports how far the live heap grows while the file streams. The rows are put
// straight into the read models, with a year of months for each account.
func BenchmarkStatementsCSV(b *testing.B) {
	s := server.Start(b, server.SQLite(b))
	s.Get(b, "/v1/statements/2026-12")
	db, err := sqldb.OpenSQLite(b.Context(), filepath.Join(s.Storage.Data, "views.db"), sqldb.Disposable)
	require.NoError(b, err)
	defer db.Close()
	write := func(statement string) {
		require.NoError(b, db.Write(b.Context(), func(tx *sqldb.Tx) error { return tx.Exec(statement) }))
	}
	write(fmt.Sprintf(`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)
		INSERT INTO accounts (id, seq, kind, status, name, search, email, terms, created_at)
		SELECT printf('acct_%%015x', i), i, 'standard', 'active', 'Customer ' || i, '', '', '{}', 0 FROM n`, *accounts))
	for month := 1; month <= 12; month++ {
		write(fmt.Sprintf(`INSERT INTO statement_months SELECT id, '2026-%02d', 1, '', 1, 1, 2, 1, 0, 1, '1.5', '1', '2', '0.5' FROM accounts`, month))
	}
	live := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / (1 << 20)
	}
	before, growth := live(), 0.0
	for b.Loop() {
		request, err := http.NewRequestWithContext(b.Context(), http.MethodGet, s.URL+"/v1/statements/2026-12?format=csv", nil)
		require.NoError(b, err)
		request.Header.Set("Authorization", "Bearer "+server.Auditor)
		response, err := http.DefaultClient.Do(request)
		require.NoError(b, err)
		rows := 0
		for lines := bufio.NewScanner(response.Body); lines.Scan(); rows++ {
			if rows%10_000 == 0 {
				growth = max(growth, live()-before)
			}
		}
		require.NoError(b, response.Body.Close())
		require.Equal(b, *accounts+1, rows)
	}
	b.ReportMetric(growth, "heap-growth-MiB")
}
