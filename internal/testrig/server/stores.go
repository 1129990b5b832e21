package server

import (
	"testing"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/esdbserver"
)

// SQLite returns an empty embedded store.
func SQLite(t testing.TB) node.Storage { return node.Storage{Data: t.TempDir()} }

// Postgres returns an empty store with the log and the read models in one PostgreSQL database.
func Postgres(t testing.TB) node.Storage {
	return node.Storage{Data: t.TempDir(), DB: testrig.PostgresURL(t)}
}

// ESDB returns an empty store with the log in EventStoreDB and the read models in PostgreSQL. The
// server is a stand-in unless KEYLEDGER_TEST_ESDB_URL names a real one.
func ESDB(t testing.TB) node.Storage {
	return node.Storage{Data: t.TempDir(), DB: testrig.PostgresURL(t), Log: esdbserver.URL(t)}
}

// EachStorage runs a test on an empty store of each kind, with no table in it yet.
func EachStorage(t *testing.T, test func(t *testing.T, storage node.Storage)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, Postgres(t)) })
	t.Run("esdb", func(t *testing.T) { test(t, ESDB(t)) })
}

// Each runs a test against a new server on each kind of store. Its subtests can share the server.
// It is for a test of the log: of races, retries, restarts or reading the history.
func Each(t *testing.T, test func(t *testing.T, s *Server), options ...Option) {
	t.Helper()
	EachSQL(t, test, options...)
	t.Run("esdb", func(t *testing.T) { test(t, Start(t, migratedESDB(t), options...)) })
}

// EachSQL is [Each] for a test of queries, which are the same wherever the log is.
func EachSQL(t *testing.T, test func(t *testing.T, s *Server), options ...Option) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, Start(t, SQLite(t), options...)) })
	t.Run("postgres", func(t *testing.T) { test(t, Start(t, migratedPostgres(t), options...)) })
}
