package webhooks_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/seal"
	"keyledger/internal/testrig/server"
)

func TestOfTwoProjectorsOneDeliversAndTheOtherTakesOver(t *testing.T) {
	long(t)
	server.Each(t, func(t *testing.T, s *server.Server) {
		r := listen(t, s.Client, http.StatusOK)
		keys := disable(t, s.Client, 1)
		r.gets(keys...)
		other := s.Another(t)
		keys = append(keys, disable(t, other.Client, 10)...)
		r.gets(keys...)
		r.shows(s.Client, "waiting", "0")
		s.Stop()
		r.gets(append(keys, disable(t, other.Client, 2)...)...)
	})
}

func TestAKillAndARebuildLoseNothing(t *testing.T) {
	long(t)
	flags := server.Flags(server.SQLite(t))
	p := server.Serve(t, flags...)
	r := listen(t, p.Client, http.StatusOK)
	keys := disable(t, p.Client, 2)
	r.gets(keys...)
	r.status.Store(hang)
	keys = append(keys, disable(t, p.Client, 3)...)
	until(t, func() bool { return len(r.all()) > 2 })
	p.Kill()
	server.Run(t, server.Command(t, append([]string{"rebuild"}, flags...)...)).Succeeds(t)
	r.status.Store(http.StatusOK)
	server.Serve(t, flags...)
	r.gets(keys...)
}

func TestLosingTheDatabaseRepeatsOnlyWhatCameAfterTheLastNote(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t))
	r := listen(t, s.Client, http.StatusOK)
	noted := disable(t, s.Client, 2)
	r.gets(noted...)
	r.shows(s.Client, "waiting", "0")
	s.Clock.Advance(2 * time.Minute)
	awaitNotes(t, s, 1)
	recent := disable(t, s.Client, 1)
	r.await(3)
	r.status.Store(http.StatusInternalServerError)
	waiting := disable(t, s.Client, 2)
	s.Stop()

	removeViews(t, s)
	r.status.Store(http.StatusOK)
	s.Another(t)
	r.gets(slices.Concat(noted, recent, recent, waiting)...)
	keyledger(t, s, "audit", "verify")
}

func TestARestoredBackupSendsNothingUntilItIsTurnedOn(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t))
	r := listen(t, s.Client, http.StatusOK)
	sent := disable(t, s.Client, 1)
	r.gets(sent...)
	r.shows(s.Client, "waiting", "0")
	s.Clock.Advance(2 * time.Minute)
	awaitNotes(t, s, 1)
	r.status.Store(http.StatusInternalServerError)
	waiting := disable(t, s.Client, 2)
	s.Stop()
	backup := filepath.Join(t.TempDir(), "backup")
	keyledger(t, s, "backup", backup)
	export := keyledger(t, s, "audit", "export")
	require.NotRegexp(t, `private-path|whsec_`, export)
	r.status.Store(http.StatusOK)
	s.Clock.Advance(2 * time.Hour)

	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		server.Run(t, server.Command(t, append([]string{"restore", backup}, server.Flags(storage)...)...)).Succeeds(t)
		tries := len(r.all())
		restored := s.Another(t, func(c *node.Config) { c.Storage = storage })
		r.shows(restored.Client, "waiting", "2").Has(t, JSON{"enabled": false})
		require.Equal(t, export, keyledger(t, restored, "audit", "export"))
		restored.Admin(t, "PUT", r.path, JSON{"url": r.url}).Expect(t, http.StatusOK).Has(t, JSON{"enabled": false})
		require.Len(t, r.all(), tries)

		restored.Admin(t, "PUT", r.path, JSON{"enabled": true}).Expect(t, http.StatusOK)
		sent = append(sent, waiting...)
		r.gets(sent...)
	})
}

func TestAWebhookOutlastsTheMasterKey(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t))
	r, next := listen(t, s.Client, http.StatusOK), seal.GenerateMasterKey()
	s.Stop()
	replace := server.Command(t, append([]string{"master-key", "replace"}, server.Flags(s.Storage)...)...)
	replace.Env = append(replace.Env, "KEYLEDGER_NEW_MASTER_KEY="+next)
	server.Run(t, replace).Succeeds(t)
	r.gets(disable(t, s.Another(t, func(c *node.Config) { c.Secrets.MasterKey = next }).Client, 1)...)
}

func removeViews(t *testing.T, s *server.Server) {
	files, err := filepath.Glob(filepath.Join(s.Storage.Data, "views.db*"))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		require.NoError(t, os.Remove(file))
	}
}
