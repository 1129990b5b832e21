package cluster_test

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/app/node"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

// fork copies a log as it stands into an empty store of the same kind.
func fork(t *testing.T, from node.Storage) node.Storage {
	t.Helper()
	empty := server.ESDB
	if from.Embedded() {
		empty = server.SQLite
	} else if from.Log == "" {
		empty = server.Postgres
	}
	to := empty(t)
	source, target := openStores(t, from).Log, openStores(t, to).Log
	for after := eventlog.Position(0); ; {
		page, err := source.ReadAll(t.Context(), after, 1000)
		require.NoError(t, err)
		for _, event := range page.Events {
			require.NoError(t, target.Append(t.Context(), event.Stream, event.Revision, []eventlog.Record{event.Record}))
		}
		if page.End == after {
			return to
		}
		after = page.End
	}
}

// graft returns a store with one's log and another's read models and snapshots.
func graft(t *testing.T, log, views node.Storage) node.Storage {
	t.Helper()
	if !log.Embedded() {
		return node.Storage{DB: views.DB, Log: cmp.Or(log.Log, log.DB)}
	}
	both := server.SQLite(t)
	for name, folder := range map[string]string{"events.db": log.Data, "views.db": views.Data} {
		db, err := sqldb.OpenSQLite(t.Context(), filepath.Join(folder, name), sqldb.Disposable)
		require.NoError(t, err)
		require.NoError(t, db.Query(t.Context(), func(tx *sqldb.Tx) error { return tx.Exec(`VACUUM INTO ?`, filepath.Join(both.Data, name)) }))
		require.NoError(t, db.Close())
		require.FileExists(t, filepath.Join(both.Data, name))
	}
	return both
}

// recordMany sends enough usage, at a dollar a record, for the account to get a snapshot.
func recordMany(t *testing.T, c server.Client, account funded, prefix string, count int) {
	t.Helper()
	records := make([]server.JSON, count)
	for i := range records {
		records[i] = server.JSON{"id": fmt.Sprint(prefix, i), "keyId": account.keyID, "model": "m", "usage": server.JSON{"inputTokens": 1}, "cost": "1"}
	}
	c.Do(t, server.Request{Method: http.MethodPost, Path: "/v1/usage", Token: server.Gateway, Body: server.JSON{"records": records}}).Expect(t, http.StatusOK)
}

func TestWhatTheLogDoesNotBearOutIsNotServed(t *testing.T) {
	t.Parallel()
	for name, since := range map[string]int{"an older log": 0, "a log that has since grown longer": 520} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server.Each(t, func(t *testing.T, s *server.Server) {
				account := fund(t, s.Client, 100)
				restored := fork(t, s.Storage)
				account.spend(t, s.Client, 60)
				recordMany(t, s.Client, account, "lost", 510)
				require.Equal(t, "40", account.balance(t, s.Client))
				s.Stop()
				if since > 0 {
					elsewhere := s.Another(t, on(restored), as(node.Write))
					recordMany(t, elsewhere.Client, account, "kept", since)
					elsewhere.Stop()
				}
				mismatched := on(graft(t, restored, s.Storage))

				write := s.Another(t, mismatched, as(node.Write))
				assert.Equal(t, "100", account.spend(t, write.Client, 0))
				assert.Contains(t, write.Logs(), "discarding a snapshot")
				write.Usage(t, server.JSON{"id": "lost0", "keyId": account.keyID, "cost": "1"}).Has(t, server.JSON{"status": "recorded"})

				read := s.Another(t, mismatched, as(node.Read))
				if since == 0 && s.Storage.Embedded() { // The wait for a projector is the same everywhere, and long.
					get(t, read.Client, account.path).Expect(t, http.StatusServiceUnavailable)
				}
				projector := s.Another(t, mismatched, as(node.Project))
				if !s.Storage.Embedded() { // A log on a server of its own may only be behind, so the difference must last.
					require.Eventually(t, func() bool { return strings.Contains(projector.Logs(), "kept for now") }, time.Minute, 10*time.Millisecond)
					s.Clock.Advance(30 * time.Second)
				}
				read.Get(t, account.path).Has(t, server.JSON{"credit": 100, "cost": fmt.Sprint(since + 1)})
			})
		})
	}
}

func TestANewerSchemaStopsTheStart(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		s.Stop()
		change(t, openStores(t, s.Storage).Views, `INSERT INTO model_migrations (version_id, is_applied) VALUES (1000000, TRUE)`)
		result := server.Run(t, server.Command(t, append([]string{"serve", "--listen", "127.0.0.1:0"}, server.Flags(s.Storage)...)...))
		assert.Equal(t, 1, result.Code)
		assert.Contains(t, result.Stderr, "written by a newer Keyledger")
	})
}

// appendNewer repeats an account's last event, as the next release might write it.
func appendNewer(t *testing.T, log eventlog.Log, account funded) {
	t.Helper()
	stream := history.AccountStream(domain.AccountID(account.id))
	last, _, err := log.Last(t.Context(), stream)
	require.NoError(t, err)
	version := history.VersionOf(history.NewEvent(last.Type))
	next := eventlog.Record{ID: history.NewID(), Type: last.Type, Data: last.Data}
	for was, now := range map[string]string{
		last.ID.String():                         next.ID.String(),
		fmt.Sprint(`"revision":`, last.Revision): fmt.Sprint(`"revision":`, last.Revision+1),
		fmt.Sprint(`"version":`, version):        fmt.Sprint(`"version":`, version+1),
	} {
		require.Contains(t, string(next.Data), was)
		next.Data = bytes.Replace(next.Data, []byte(was), []byte(now), 1)
	}
	next.Hash = sha256.Sum256(slices.Concat(last.Hash[:], next.Data))
	require.NoError(t, log.Append(t.Context(), stream, last.Revision+1, []eventlog.Record{next}))
}

func TestANewerEventStopsItsAccountAndTheProjectorButNotOtherWrites(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Parallel()
		write := s.Another(t, as(node.Write))
		newer, other := fund(t, write.Client, 10), fund(t, write.Client, 10)
		newer.spend(t, write.Client, 1)
		require.Equal(t, "9", newer.balance(t, s.Client))
		appendNewer(t, openStores(t, s.Storage).Log, newer)

		write.Do(t, newer.spending(1)).Expect(t, http.StatusServiceUnavailable)
		assert.Contains(t, write.Logs(), "newer Keyledger")
		assert.Equal(t, "9", other.spend(t, write.Client, 1))

		awaitStatus(t, s.Client, "/readyz", http.StatusServiceUnavailable)
		assert.Contains(t, s.Logs(), "stream account-"+newer.id)
		assert.Equal(t, http.StatusOK, get(t, write.Client, "/readyz").Status)
		get(t, s.Client, other.path).Expect(t, http.StatusServiceUnavailable)
	})
}

func TestAnEventThatCannotBeAppliedIsNotSkipped(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		account, views := fund(t, s.Client, 0), openStores(t, s.Storage).Views
		require.Equal(t, "0", account.balance(t, s.Client))
		change(t, views, `ALTER TABLE usage_days RENAME TO mislaid`)
		s.Usage(t, server.JSON{"keyId": account.keyID, "cost": "2"})
		awaitStatus(t, s.Client, "/readyz", http.StatusServiceUnavailable)
		s.Clock.Advance(time.Minute)
		assert.InDelta(t, 60, metric(t, s.Client, "keyledger_projection_lag_seconds"), 0)

		change(t, views, `ALTER TABLE mislaid RENAME TO usage_days`)
		awaitStatus(t, s.Client, "/readyz", http.StatusOK)
		s.Get(t, account.path).Has(t, server.JSON{"cost": "2"})
		assert.Zero(t, metric(t, s.Client, "keyledger_projection_lag_seconds"))
	})
}
