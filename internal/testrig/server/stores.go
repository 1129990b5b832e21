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

// EachStorage runs a test on an empty store of each kind.
func EachStorage(t *testing.T, test func(t *testing.T, storage node.Storage)) {
	t.Helper()
	for _, kind := range []struct {
		name  string
		empty func(testing.TB) node.Storage
	}{{"sqlite", SQLite}, {"postgres", Postgres}, {"esdb", ESDB}} {
		t.Run(kind.name, func(t *testing.T) { test(t, kind.empty(t)) })
	}
}

// Each runs a test against a new server on each kind of store. Its subtests can share the server.
func Each(t *testing.T, test func(t *testing.T, s *Server), options ...Option) {
	t.Helper()
	EachStorage(t, func(t *testing.T, storage node.Storage) { test(t, Start(t, storage, options...)) })
}
