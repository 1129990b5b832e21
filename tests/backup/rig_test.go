package backup_test

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/app/backup"
	"keyledger/internal/app/node"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/people"
	"keyledger/internal/testrig/server"
)

func quietly(int64, int64) {}

func master(t testing.TB) seal.MasterKey {
	t.Helper()
	key, err := seal.ParseMasterKey(server.MasterKey)
	require.NoError(t, err)
	return key
}

func logOf(t testing.TB, storage node.Storage) eventlog.Log {
	t.Helper()
	stores, err := storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, stores.Close()) })
	return stores.Log
}

func tryBackUp(t testing.TB, log eventlog.Log, path string) error {
	t.Helper()
	vault, err := seal.Open(t.Context(), log, master(t))
	require.NoError(t, err)
	_, err = backup.Write(t.Context(), path, log, vault, quietly)
	return err
}

func backUp(t testing.TB, log eventlog.Log) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "backup")
	require.NoError(t, tryBackUp(t, log, path))
	return path
}

func restore(t testing.TB, path string, log eventlog.Log) error {
	t.Helper()
	file, err := backup.Open(t.Context(), path, master(t), quietly)
	require.NoError(t, err)
	defer file.Close()
	return file.Restore(t.Context(), log, quietly)
}

// restored serves a backup from an embedded store.
func restored(t testing.TB, path string) *server.Server {
	t.Helper()
	storage := server.SQLite(t)
	require.NoError(t, restore(t, path, logOf(t, storage)))
	return server.Start(t, storage)
}

func contents(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

// records returns a log's history in its order, without the positions, and then its keys and claims.
func records(t testing.TB, log eventlog.Log) (chained, destructible []eventlog.Stored) {
	t.Helper()
	for at := eventlog.Position(0); ; {
		page, err := log.ReadAll(t.Context(), at, 1000)
		require.NoError(t, err)
		for _, stored := range page.Events {
			if stored.Position = 0; history.Chained(stored.Stream) {
				chained = append(chained, stored)
			} else {
				destructible = append(destructible, stored)
			}
		}
		if page.End == at {
			return chained, destructible
		}
		at = page.End
	}
}

func dataKeyOf(p *people.Person) string { return history.DataKeyStream(domain.AccountID(p.Account)) }

// hookedLog calls a function before each read and each append, which fails if that does. It has none of
// its log's short cuts.
type hookedLog struct {
	eventlog.Log
	before func(method, stream string) error
}

func (l hookedLog) ReadAll(ctx context.Context, after eventlog.Position, limit int) (eventlog.Page, error) {
	if err := l.before("ReadAll", ""); err != nil {
		return eventlog.Page{}, err
	}
	return l.Log.ReadAll(ctx, after, limit)
}

func (l hookedLog) Read(ctx context.Context, stream string, from int64, limit int) ([]eventlog.Stored, error) {
	if err := l.before("Read", stream); err != nil {
		return nil, err
	}
	return l.Log.Read(ctx, stream, from, limit)
}

func (l hookedLog) Append(ctx context.Context, stream string, revision int64, records []eventlog.Record) error {
	if err := l.before("Append", stream); err != nil {
		return err
	}
	return l.Log.Append(ctx, stream, revision, records)
}

// keyledger runs the binary on a store. An empty setting, such as "KEYLEDGER_MASTER_KEY=", unsets it.
func keyledger(t testing.TB, storage node.Storage, env []string, args ...string) server.Result {
	t.Helper()
	command := server.Command(t, append(args, server.Flags(storage)...)...)
	command.Env = append(command.Env, env...)
	return server.Run(t, command)
}

func requireFails(t testing.TB, result server.Result, message string) {
	t.Helper()
	require.Equal(t, 1, result.Code, result.Stdout)
	require.Contains(t, result.Stderr, message)
}

// tryStart returns the error with which a node refuses to start.
func tryStart(t testing.TB, storage node.Storage, masterKey string) error {
	t.Helper()
	n, err := node.Open(t.Context(), node.Config{
		Role: node.Read, Storage: storage, Secrets: node.Secrets{MasterKey: masterKey}, Clock: time.Now, Logger: slog.New(slog.DiscardHandler),
	})
	if err != nil {
		return err
	}
	return n.Close()
}
