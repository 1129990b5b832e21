package server

import (
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/app/webhooks"
	"keyledger/internal/auth/access"
	"keyledger/internal/store/snapshot/sqlsnapshot"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/esdbserver"
	"keyledger/projections"
)

// migrate makes a node's tables, and no event. Any that it leaves out, the node makes as it starts.
func migrate(t testing.TB, storage node.Storage) {
	stores, err := storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	_, err = access.Open(t.Context(), stores.Views, nil)
	require.NoError(t, err)
	_, err = sqlsnapshot.Open(t.Context(), stores.Views)
	require.NoError(t, err)
	_, err = projections.Open(t.Context(), projections.Config{DB: stores.Views, Log: stores.Log})
	require.NoError(t, err)
	_, err = webhooks.Open(t.Context(), webhooks.Config{DB: stores.Views})
	require.NoError(t, err)
	require.NoError(t, stores.Close())
}

func migratedPostgres(t testing.TB) node.Storage {
	address := testrig.MigratedPostgresURL(t, "ledger", func(address string) { migrate(t, node.Storage{DB: address}) })
	return node.Storage{Data: t.TempDir(), DB: address}
}

func migratedESDB(t testing.TB) node.Storage {
	log := esdbserver.URL(t)
	address := testrig.MigratedPostgresURL(t, "views", func(address string) {
		migrate(t, node.Storage{DB: address, Log: log})
	})
	return node.Storage{Data: t.TempDir(), DB: address, Log: log}
}

// migratedSQLite holds the content of a migrated data folder, by the name of each file.
var migratedSQLite struct {
	sync.Mutex
	files map[string][]byte
}

// fillIfEmpty copies migrated files into an embedded store that has none.
func fillIfEmpty(t testing.TB, storage node.Storage) {
	if found, err := os.ReadDir(storage.Data); !storage.Embedded() || err != nil || len(found) > 0 {
		return
	}
	for name, content := range migratedFiles(t) {
		require.NoError(t, os.WriteFile(filepath.Join(storage.Data, name), content, 0o600))
	}
}

func migratedFiles(t testing.TB) map[string][]byte {
	migratedSQLite.Lock()
	defer migratedSQLite.Unlock()
	if migratedSQLite.files == nil {
		storage, files := SQLite(t), map[string][]byte{}
		migrate(t, storage)
		for _, name := range []string{"events.db", "views.db"} {
			content, err := os.ReadFile(filepath.Join(storage.Data, name))
			require.NoError(t, err)
			files[name] = content
		}
		migratedSQLite.files = files
	}
	return migratedSQLite.files
}
