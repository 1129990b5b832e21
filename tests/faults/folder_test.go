package faults_test

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func awaitStatus(t *testing.T, c server.Client, path string, status int) {
	t.Helper()
	request := server.Request{Method: http.MethodGet, Path: path, Token: server.Admin}
	for deadline := time.Now().Add(20 * time.Second); c.Do(t, request).Status != status; time.Sleep(20 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "%s is still not %d", path, status)
	}
}

func grant(t *testing.T, c server.Client, path string) int {
	t.Helper()
	return c.Do(t, server.Request{
		Method: http.MethodPost, Path: path + "/credit", Token: server.Admin, Body: server.JSON{"amount": 50}, Header: map[string]string{"Idempotency-Key": "once"},
	}).Status
}

func removing(names ...string) func(string) error {
	return func(folder string) error {
		for _, name := range names {
			if err := os.Remove(filepath.Join(folder, name)); err != nil {
				return err
			}
		}
		return nil
	}
}

func TestNothingIsAcknowledgedIntoAFileThatIsNoLongerTheLedgers(t *testing.T) {
	testrig.Long(t)
	for name, slip := range map[string]func(folder string) error{
		"the folder is deleted":     os.RemoveAll,
		"the folder is moved":       func(folder string) error { return os.Rename(folder, folder+".old") },
		"the log is deleted":        removing("events.db"),
		"its write-ahead log is":    removing("events.db-wal"),
		"its shared memory file is": removing("events.db-shm"),
	} {
		t.Run(name, func(t *testing.T) {
			s := server.Start(t, server.SQLite(t))
			path := "/v1/accounts/" + s.Account(t, nil).Text("id")
			require.NoError(t, slip(s.Storage.Data))
			for range 2 { // The repeat must not find the first one there.
				assert.Equal(t, http.StatusServiceUnavailable, grant(t, s.Client, path))
			}
			s.Admin(t, http.MethodGet, path, nil).Expect(t, http.StatusServiceUnavailable)
			s.Admin(t, http.MethodGet, "/readyz", nil).Expect(t, http.StatusServiceUnavailable)
			assert.Contains(t, s.Logs(), "was deleted or replaced")
		})
	}
}

func TestAFolderThatIsPutBackIsServedAgain(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	path, aside := "/v1/accounts/"+s.Account(t, nil).Text("id"), s.Storage.Data+".aside"
	require.NoError(t, os.Rename(s.Storage.Data, aside))
	require.Equal(t, http.StatusServiceUnavailable, grant(t, s.Client, path))
	require.NoError(t, os.Rename(aside, s.Storage.Data))
	require.Equal(t, http.StatusOK, grant(t, s.Client, path))
	s.Restart(t).Get(t, path).Has(t, server.JSON{"credit": 50})
}

func TestANodeLeavesAloneTheLedgerThatIsRestoredUnderIt(t *testing.T) {
	s, backup := server.Start(t, server.SQLite(t)), filepath.Join(t.TempDir(), "backup")
	path := "/v1/accounts/" + s.Account(t, server.JSON{"credit": 100}).Text("id")
	server.Run(t, server.Command(t, "backup", backup, "--data", s.Storage.Data)).Succeeds(t)
	require.NoError(t, os.RemoveAll(s.Storage.Data))
	server.Run(t, server.Command(t, "restore", backup, "--data", s.Storage.Data)).Succeeds(t)
	assert.Equal(t, http.StatusServiceUnavailable, grant(t, s.Client, path))

	successor := server.Serve(t, server.Flags(s.Storage)...)
	require.Equal(t, http.StatusOK, grant(t, successor.Client, path))
	s.Stop() // Closing a database ordinarily deletes the write-ahead log of that name.
	successor.Kill()
	s.Another(t).Get(t, path).Has(t, server.JSON{"credit": 150})
}

func TestReadModelsThatAreDeletedOrReplacedAreBuiltAgainWithNoRestart(t *testing.T) {
	t.Parallel()
	another := server.Start(t, server.SQLite(t))
	another.Get(t, "/v1/accounts/"+another.Account(t, nil).Text("id"))
	another.Stop()
	for name, slip := range map[string]func(folder string) error{
		"the file":            removing("views.db"),
		"all three files":     removing("views.db", "views.db-wal", "views.db-shm"),
		"its write-ahead log": removing("views.db-wal"),
		"by another ledger's": func(folder string) error {
			return os.Rename(filepath.Join(another.Storage.Data, "views.db"), filepath.Join(folder, "views.db"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := server.Start(t, server.SQLite(t))
			path := "/v1/accounts/" + s.Account(t, server.JSON{"credit": 100}).Text("id")
			s.Get(t, path)
			require.NoError(t, slip(s.Storage.Data))
			require.Equal(t, http.StatusOK, grant(t, s.Client, path))
			awaitStatus(t, s.Client, "/readyz", http.StatusOK)
			for deadline := time.Now().Add(time.Minute); s.Admin(t, http.MethodGet, path, nil).Status != http.StatusOK && time.Now().Before(deadline); {
				time.Sleep(20 * time.Millisecond) // The projector does not at once give up on what another ledger built.
			}
			s.Get(t, path).Has(t, server.JSON{"credit": 150})
			assert.Contains(t, s.Logs(), "was deleted or replaced")
			server.Run(t, server.Command(t, "audit", "verify", "--data", s.Storage.Data)).Succeeds(t)
		})
	}
}
