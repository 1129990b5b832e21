package backup_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/seal"
	"keyledger/internal/testrig/people"
	"keyledger/internal/testrig/server"
)

func withMasterKey(key string) server.Option {
	return func(c *node.Config) { c.Secrets.MasterKey = key }
}

func TestTheMasterKeyIsReplacedBesideARunningServer(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		p, next, log := people.Applicant(t, s), seal.GenerateMasterKey(), logOf(t, s.Storage)
		account := s.Get(t, p.Path())
		before, _ := records(t, log)
		requireFails(t, keyledger(t, s.Storage, nil, "master-key", "replace"), "set KEYLEDGER_NEW_MASTER_KEY")
		requireFails(t, keyledger(t, s.Storage, []string{"KEYLEDGER_NEW_MASTER_KEY=short"}, "master-key", "replace"), "32 bytes in base64")

		said := keyledger(t, s.Storage, []string{"KEYLEDGER_NEW_MASTER_KEY=" + next}, "master-key", "replace").Succeeds(t)
		require.NotContains(t, said, next)
		require.NoFileExists(t, s.Storage.SecretsFile(), "a key from the environment is not written down")
		after, _ := records(t, log)
		require.Equal(t, before, after)
		require.ErrorContains(t, tryStart(t, s.Storage, server.MasterKey), "has been replaced")

		// The server that still has the old key admits requests, and opens no account.
		require.Equal(t, account, s.Get(t, p.Path()))
		p.Verify(t, s).Has(t, server.JSON{"code": "VALID"})
		s.Admin(t, http.MethodPost, "/v1/accounts", server.JSON{"name": "late"}).Expect(t, http.StatusServiceUnavailable)

		s = s.Restart(t, withMasterKey(next))
		p.Verify(t, s).Has(t, server.JSON{"code": "VALID"})
		people.Standard(t, s)

		path := filepath.Join(t.TempDir(), "backup")
		keyledger(t, s.Storage, []string{"KEYLEDGER_MASTER_KEY=" + next}, "backup", path).Succeeds(t)
		require.NotContains(t, contents(t, path), master(t).Fingerprint(), "a later backup has no wrap by the old key")
		target := server.SQLite(t)
		keyledger(t, target, []string{"KEYLEDGER_MASTER_KEY=" + next}, "restore", path).Succeeds(t)
		server.Start(t, target, withMasterKey(next)).Get(t, p.Path()).Has(t, server.JSON{"name": account["name"]})
	})
}

func TestAnEmbeddedStoreGeneratesAndKeepsItsNewMasterKey(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t), withMasterKey(""), func(c *node.Config) { c.Secrets.AuditorToken = "" })
	p, storage, noKey := people.Applicant(t, s), s.Storage, []string{"KEYLEDGER_MASTER_KEY="}
	kept := func() node.Secrets {
		secrets, err := node.Secrets{}.WithKept(storage)
		require.NoError(t, err)
		return secrets
	}
	first := kept()
	keyledger(t, storage, noKey, "master-key", "replace").Succeeds(t)
	second := kept()
	require.NotEqual(t, first.MasterKey, second.MasterKey)
	require.Equal(t, first.AuditorToken, second.AuditorToken)
	require.Contains(t, contents(t, storage.SecretsFile()), "older backups: KEYLEDGER_MASTER_KEY="+first.MasterKey)
	require.ErrorIs(t, tryStart(t, storage, first.MasterKey), seal.ErrWrongMasterKey)
	info, err := os.Stat(storage.SecretsFile())
	require.NoError(t, err)
	require.Equal(t, os.FileMode(0o600), info.Mode())

	t.Run("also when it was interrupted between the log and the file", func(t *testing.T) {
		third, err := storage.NextMasterKey()
		require.NoError(t, err)
		replacement := seal.Replacement{Log: logOf(t, storage)}
		replacement.Old, _ = seal.ParseMasterKey(second.MasterKey)
		replacement.New, _ = seal.ParseMasterKey(third)
		_, err = replacement.Run(t.Context())
		require.NoError(t, err)
		require.ErrorContains(t, tryStart(t, storage, ""), "run it again")

		keyledger(t, storage, noKey, "master-key", "replace").Succeeds(t)
		require.Equal(t, third, kept().MasterKey)
		require.Equal(t, 2, strings.Count(contents(t, storage.SecretsFile()), "Retired"))
	})
	p.Verify(t, s.Restart(t)).Has(t, server.JSON{"code": "VALID"})
}
