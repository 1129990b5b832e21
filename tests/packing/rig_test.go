// Package packing_test packs whole ledgers, by the command and by a server, and checks that nothing shows.
package packing_test

import (
	"net/http"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

func eachSQLStore(t *testing.T, test func(t *testing.T, s *server.Server)) {
	t.Run("sqlite", func(t *testing.T) { test(t, server.Start(t, server.SQLite(t))) })
	t.Run("postgres", func(t *testing.T) { test(t, server.Start(t, server.Postgres(t))) })
}

func run(t *testing.T, storage node.Storage, args ...string) server.Result {
	t.Helper()
	return server.Run(t, server.Command(t, append(args, server.Flags(storage)...)...))
}

func packAll(t *testing.T, storage node.Storage) {
	t.Helper()
	require.Regexp(t, `^Packed \d+ events`, run(t, storage, "pack", "--older-than", "0s").Succeeds(t))
}

func fails(t *testing.T, result server.Result, text string) {
	t.Helper()
	require.Equal(t, 1, result.Code, result.Stdout)
	require.Contains(t, result.Stdout+result.Stderr, text)
}

// use records so many calls at a cent each.
func use(t *testing.T, s *server.Server, key JSON, calls int) {
	records := make([]JSON, calls)
	for i := range records {
		records[i] = JSON{"id": server.Unique(), "keyId": key["id"], "model": "gpt-5", "cost": "0.01"}
	}
	s.Admin(t, http.MethodPost, "/v1/usage", JSON{"records": records}).Expect(t, http.StatusOK)
}

// inLog runs a transaction on the log's own tables.
func inLog(t *testing.T, storage node.Storage, work func(*sqldb.Tx) error) {
	t.Helper()
	var db *sqldb.DB
	var err error
	if storage.DB != "" {
		db, err = sqldb.OpenPostgres(t.Context(), storage.DB, sqldb.Maintaining)
	} else {
		db, err = sqldb.OpenSQLite(t.Context(), filepath.Join(storage.Data, "events.db"), sqldb.Synced)
	}
	require.NoError(t, err)
	defer db.Close()
	require.NoError(t, db.Write(t.Context(), work))
}

func execute(t *testing.T, storage node.Storage, statement string, args ...any) {
	t.Helper()
	inLog(t, storage, func(tx *sqldb.Tx) error { return tx.Exec(statement, args...) })
}

func count(t *testing.T, storage node.Storage, rows string, args ...any) (count int) {
	inLog(t, storage, func(tx *sqldb.Tx) error {
		_, err := tx.Get(&count, `SELECT count(*) FROM `+rows, args...)
		return err
	})
	return count
}
