package backup_test

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/backup"
	"keyledger/internal/app/node"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/people"
	"keyledger/internal/testrig/server"
)

func TestAnInterruptedRestoreIsNeverServedAndGoesOn(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	source := logOf(t, s.Storage)
	another := backUp(t, source)
	a, b := people.Partner(t, s), people.Standard(t, s)
	a.Verify(t, s)
	path := backUp(t, source)
	original, _ := records(t, source)

	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		target, failure := logOf(t, storage), errors.New("the store is down")
		begun := false
		for _, stopAt := range []string{history.CalendarStream, "account-" + b.Account, dataKeyOf(a), history.KeyringStream} {
			err := restore(t, path, hookedLog{target, func(method, stream string) error {
				if method == "Append" && stream == stopAt && begun {
					return failure
				}
				begun = begun || method == "Append"
				return nil
			}})
			require.ErrorIs(t, err, failure)
			require.ErrorContains(t, err, "run again with the same file")
			require.ErrorIs(t, tryStart(t, storage, server.MasterKey), seal.ErrRestoring)
			require.ErrorContains(t, restore(t, another, target), "part of another backup")
		}
		require.NoError(t, restore(t, path, target))
		copied, _ := records(t, target)
		require.Equal(t, original, copied)
		a.Verify(t, server.Start(t, storage)).Has(t, server.JSON{"code": "VALID"})
	})
}

func TestRestoreRefusesAStoreWithHistory(t *testing.T) {
	t.Parallel()
	path := backUp(t, logOf(t, server.Start(t, server.SQLite(t)).Storage))
	server.Each(t, func(t *testing.T, s *server.Server) {
		s.Account(t, nil)
		log := logOf(t, s.Storage)
		events, keys := records(t, log)
		require.ErrorIs(t, restore(t, path, log), backup.ErrNotEmpty)
		eventsAfter, keysAfter := records(t, log)
		require.Equal(t, append(events, keys...), append(eventsAfter, keysAfter...))
	})
}

func TestAStreamLargerThanAnAppendIsRestoredInOrder(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	for batch := range 4 {
		usage := make([]server.JSON, 1000)
		for i := range usage {
			usage[i] = server.JSON{"id": fmt.Sprintf("%d-%0120d", batch, i), "keyId": key["id"], "model": "m", "cost": "1", "usage": server.JSON{"inputTokens": 1}}
		}
		s.Admin(t, http.MethodPost, "/v1/usage", server.JSON{"records": usage}).Expect(t, http.StatusOK)
	}
	source := logOf(t, s.Storage)
	path := backUp(t, source)
	require.Greater(t, len(contents(t, path)), 2<<20)
	original, _ := records(t, source)
	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		target := logOf(t, storage)
		require.NoError(t, restore(t, path, target))
		copied, _ := records(t, target)
		require.Equal(t, original, copied)
	})
}

func TestRestoreSaysWhatIsWrongBeforeItTouchesTheStore(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	p, path := people.Standard(t, s), filepath.Join(t.TempDir(), "backup")
	require.Contains(t, keyledger(t, s.Storage, nil, "backup", path).Succeeds(t), "of 1 account")
	cut := filepath.Join(t.TempDir(), "cut")
	require.NoError(t, os.WriteFile(cut, []byte(strings.TrimSpace(contents(t, path))), 0o600))

	target, noKey := node.Storage{Data: filepath.Join(t.TempDir(), "data")}, []string{"KEYLEDGER_MASTER_KEY="}
	requireFails(t, keyledger(t, target, nil, "backup", cut), "there is no ledger")
	requireFails(t, keyledger(t, target, nil, "restore", cut), "cut short")
	requireFails(t, keyledger(t, target, noKey, "restore", path), "copy that ledger's secrets.env to "+target.SecretsFile())
	requireFails(t, keyledger(t, target, []string{"KEYLEDGER_MASTER_KEY=" + seal.GenerateMasterKey()}, "restore", path), "another master key")
	require.Contains(t, keyledger(t, target, nil, "restore", "--dry-run", path).Succeeds(t), "is whole")
	require.NoDirExists(t, target.Data)

	require.NoError(t, os.Mkdir(target.Data, 0o700))
	require.NoError(t, os.WriteFile(target.SecretsFile(), []byte("KEYLEDGER_MASTER_KEY="+server.MasterKey+"\n"), 0o600))
	keyledger(t, target, noKey, "restore", path).Succeeds(t)
	requireFails(t, keyledger(t, target, noKey, "restore", path), "already has history")
	p.Verify(t, server.Start(t, target, withMasterKey(""))).Has(t, server.JSON{"code": "VALID"})
}

func TestReadModelsThatAreAheadOfARestoredLogAreBuiltAgain(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	p := people.Standard(t, s)
	stores, err := s.Storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	path := backUp(t, stores.Log)
	require.NoError(t, stores.Close())
	s.Admin(t, http.MethodPost, p.Path()+"/credit", server.JSON{"amount": 100})
	s.Get(t, p.Path()).Has(t, server.JSON{"credit": 103})
	s.Stop()

	require.NoError(t, os.Remove(filepath.Join(s.Storage.Data, "events.db")))
	require.NoError(t, restore(t, path, logOf(t, s.Storage)))
	s.Another(t).Get(t, p.Path()).Has(t, server.JSON{"credit": 3})
}

func TestProjectionsAdvanceAfterPostgresIsDumpedAndRestored(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.Postgres(t))
	p := people.Standard(t, s)
	s.Get(t, p.Path())
	dump, target := filepath.Join(t.TempDir(), "dump"), server.Postgres(t)
	for _, line := range [][]string{
		{"pg_dump", "--format=custom", "--file", dump, s.Storage.DB},
		{"pg_restore", "--exit-on-error", "--dbname", target.DB, dump},
	} {
		output, err := exec.CommandContext(t.Context(), testrig.Program(t, line[0]), line[1:]...).CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
	moved := server.Start(t, target)
	moved.Admin(t, http.MethodPost, p.Path()+"/credit", server.JSON{"amount": 4}).Expect(t, http.StatusOK)
	moved.Get(t, p.Path()).Has(t, server.JSON{"credit": 7, "cost": "0.25"})
	people.Partner(t, moved)
	require.Len(t, moved.Get(t, "/v1/accounts").List("items"), 2)
	require.NotContains(t, moved.Logs(), "building them again")
	keyledger(t, target, nil, "audit", "verify").Succeeds(t)
}

func TestTheDocumentedCommandsRun(t *testing.T) {
	t.Parallel()
	testrig.Program(t, "openssl")
	s := server.Start(t, server.SQLite(t))
	people.Standard(t, s)
	const page = "docs/operations/backup.md"
	script := `keyledger() { "$BINARY" "$@"; }` + "\n" + docs.Block(t, page, "## Replacing the master key", "bash") + docs.Block(t, page, "# Backups and the master key", "bash")
	said := docs.Run(t, "bash", script, "BINARY="+server.Command(t).Path, "KEYLEDGER_DATA="+s.Storage.Data, "KEYLEDGER_MASTER_KEY="+server.MasterKey)
	require.Regexp(t, `(?s)is now the log's own.*Backed up \d+ events of 1 account.*Restored \d+ events of 1 account`, said)
}
