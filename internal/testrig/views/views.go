// Package views lets an end-to-end test look into a running server's read models.
package views

import (
	"log/slog"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
	"keyledger/projections"
)

// open waits until the read models have every acknowledged write. The caller closes the stores.
func open(t testing.TB, s *server.Server) *node.Stores {
	t.Helper()
	s.Admin(t, http.MethodGet, "/v1/accounts?limit=1", nil).Expect(t, http.StatusOK)
	stores, err := s.Storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	return stores
}

// Select runs a query on the read models.
func Select[Row any](t testing.TB, s *server.Server, query string, args ...any) (rows []Row) {
	t.Helper()
	stores := open(t, s)
	defer stores.Close()
	require.NoError(t, stores.Views.Query(t.Context(), func(tx *sqldb.Tx) error { return tx.Select(&rows, query, args...) }))
	return rows
}

// Break takes a table away, so that every query on it fails.
func Break(t testing.TB, s *server.Server, table string) {
	t.Helper()
	stores := open(t, s)
	defer stores.Close()
	require.NoError(t, stores.Views.Write(t.Context(), func(tx *sqldb.Tx) error {
		return tx.Exec(`ALTER TABLE ` + table + ` RENAME TO broken_` + table)
	}))
}

// MatchReplay checks that the rows, which the server wrote in many batches, are those of the log in one.
func MatchReplay(t testing.TB, s *server.Server) {
	t.Helper()
	stores := open(t, s)
	defer stores.Close()
	master, err := seal.ParseMasterKey(server.MasterKey)
	require.NoError(t, err)
	vault, err := seal.OpenOrCreate(t.Context(), stores.Log, master)
	require.NoError(t, err)
	models, err := projections.Open(t.Context(), projections.Config{
		DB: stores.Views, Log: stores.Log, Vault: vault, Catalog: catalog.New(stores.Log, s.Clock.Now), Logger: slog.New(slog.DiscardHandler),
	})
	require.NoError(t, err)
	replica, err := models.NewReplica(t.Context(), func([]history.Entry) error { return nil })
	require.NoError(t, err)
	defer replica.Close()
	compared, err := replica.Compare(t.Context(), func(d projections.Difference) { assert.Fail(t, "a replay differs", "%+v", d) })
	require.NoError(t, err)
	require.Positive(t, compared.Rows)
}
