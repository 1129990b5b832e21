package backup_test

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig/people"
	"keyledger/internal/testrig/server"
)

func TestABackupMovesBetweenAnyTwoStores(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		everyone, gone := people.Everyone(t, s), people.Partner(t, s)
		gone.Erase(t, s)
		record := server.JSON{"id": "once", "keyId": everyone[0].Key, "cost": "0.5"}
		s.Usage(t, record)
		source := logOf(t, s.Storage)
		path := backUp(t, source)
		original, _ := records(t, source)
		for _, p := range everyone {
			for _, text := range p.Personal {
				require.NotContains(t, contents(t, path), text)
			}
		}

		server.EachStorage(t, func(t *testing.T, storage node.Storage) {
			target := logOf(t, storage)
			require.NoError(t, restore(t, path, target))
			copied, _ := records(t, target)
			require.Equal(t, original, copied, "the same bytes in the same order")

			moved := server.Start(t, storage)
			for _, list := range []string{"/v1/accounts", "/v1/orders"} {
				require.Equal(t, s.Get(t, list), moved.Get(t, list))
			}
			moved.Usage(t, record).Has(t, server.JSON{"status": "duplicate"})
			for _, p := range everyone {
				p.Verify(t, moved).Has(t, server.JSON{"code": "VALID"})
				require.False(t, p.Retake != nil && p.Retake(t, moved), "a %s's name is still taken", p.Kind)
			}
			gone.Verify(t, moved).Has(t, server.JSON{"valid": false})
			require.True(t, gone.Retake(t, moved))
		})
	})
}

// claimsOf returns the claims in a log that point to an account.
func claimsOf(t *testing.T, log eventlog.Log, p *people.Person) (claims []eventlog.Stored) {
	_, destructible := records(t, log)
	return slices.DeleteFunc(destructible, func(r eventlog.Stored) bool { return !strings.Contains(string(r.Data), p.Account) })
}

func countIn(text string, claims []eventlog.Stored) (count int) {
	for _, claim := range claims {
		count += strings.Count(text, claim.ID.String())
	}
	return count
}

func TestABackupHoldsNothingThatHasBeenErased(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		log, p := logOf(t, s.Storage), people.Partner(t, s)
		claims := claimsOf(t, log, p)
		before := contents(t, backUp(t, log))
		require.Contains(t, before, dataKeyOf(p))
		require.Equal(t, 3, countIn(before, claims), "two names and a key")
		wrap, _, err := log.Last(t.Context(), dataKeyOf(p))
		require.NoError(t, err)
		p.Erase(t, s)

		t.Run("though the erasure was interrupted", func(t *testing.T) {
			interrupted := logOf(t, server.SQLite(t))
			keyring, _, err := log.Last(t.Context(), history.KeyringStream)
			require.NoError(t, err)
			events, _ := records(t, log)
			for _, r := range slices.Concat([]eventlog.Stored{keyring, wrap}, claims, events) {
				require.NoError(t, interrupted.Append(t.Context(), r.Stream, r.Revision, []eventlog.Record{r.Record}))
			}
			text := contents(t, backUp(t, interrupted))
			require.NotContains(t, text, dataKeyOf(p))
			require.Equal(t, 1, countIn(text, claims), "only the key's claim stays")
		})
		t.Run("though the name has been claimed again", func(t *testing.T) {
			require.True(t, p.Retake(t, s))
			path := backUp(t, log)
			require.NotContains(t, contents(t, path), dataKeyOf(p))
			require.Equal(t, 1, countIn(contents(t, path), claims), "only the key's claim stays")
			require.False(t, p.Retake(t, restored(t, path)), "the name is its new holder's")
		})
	})
}

func TestAnErasureAtAnyMomentOfABackupIsInItWhollyOrNotAtAll(t *testing.T) {
	t.Parallel()
	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		s := server.Start(t, storage)
		log, outcomes := logOf(t, storage), map[string]bool{}
		// Each moment is named by the backup's next call of the log. The keyring is read to open the
		// vault, to confirm its wrap, and once the head is settled.
		for _, moment := range []struct {
			method, stream string
			call           int
		}{{"ReadAll", "", 1}, {"Read", history.KeyringStream, 2}, {"Read", "its data key", 1}, {"Read", history.KeyringStream, 3}} {
			p, calls := people.Partner(t, s), 0
			var mu sync.Mutex
			path := backUp(t, hookedLog{log, func(method, stream string) error {
				mu.Lock()
				defer mu.Unlock()
				if method == moment.method && strings.Replace(stream, dataKeyOf(p), "its data key", 1) == moment.stream {
					if calls++; calls == moment.call {
						p.Erase(t, s)
					}
				}
				return nil
			}})
			require.GreaterOrEqual(t, calls, moment.call)

			copied := restored(t, path)
			account := copied.Get(t, p.Path())
			erased := account.Text("status") == "erased"
			require.Equal(t, erased, account.Text("name") == "", moment)
			require.Equal(t, erased, !strings.Contains(contents(t, path), dataKeyOf(p)), moment)
			require.Equal(t, erased, p.Retake(t, copied), moment)
			outcomes[account.Text("status")] = true
		}
		require.Equal(t, map[string]bool{"erased": true, "active": true}, outcomes)
	})
}

func TestANameThatChangesHandsDuringABackupHasOneHolderInIt(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	p, reads := people.Partner(t, s), 0
	s.Clock.Advance(time.Minute)
	path := backUp(t, hookedLog{logOf(t, s.Storage), func(method, _ string) error {
		if method != "ReadAll" {
			return nil
		}
		switch reads++; reads {
		case 1: // This gives the backup something to look at beyond its head,
			s.Admin(t, http.MethodPatch, "/v1/keys/"+p.Key, server.JSON{"name": server.Unique()}).Expect(t, http.StatusOK)
		case 2: // by when it has set the old claim aside.
			require.True(t, p.Retake(t, s))
			p.Erase(t, s)
		}
		return nil
	}})
	copied := restored(t, path)
	copied.Get(t, p.Path()).Has(t, server.JSON{"status": "erased"})
	require.False(t, p.Retake(t, copied))
}

func TestABackupIsCutAtOneHeadWhileTheLedgerGoesOn(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		s.Account(t, server.JSON{"credit": 5})
		log := logOf(t, s.Storage)
		atTheStart, _ := records(t, log)
		path := backUp(t, hookedLog{log, func(method, _ string) error {
			if method == "ReadAll" {
				s.Account(t, server.JSON{"credit": 1})
			}
			return nil
		}})
		copied, keys := records(t, logOf(t, restored(t, path).Storage))
		require.Equal(t, atTheStart, copied)
		require.Len(t, keys, 3, "one data key, and the keyring's notice and wrap")
	})
}

func TestAFailedBackupLeavesWhatWasThere(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	p, log := people.Standard(t, s), logOf(t, s.Storage)
	path := backUp(t, log)
	earlier := contents(t, path)
	info, err := os.Stat(path)
	require.NoError(t, err)
	require.Equal(t, os.FileMode(0o600), info.Mode())

	failure := errors.New("the store is down")
	require.ErrorIs(t, tryBackUp(t, hookedLog{log, func(method, _ string) error {
		return map[string]error{"ReadAll": failure}[method]
	}}, path), failure)

	wrap, _, err := log.Last(t.Context(), dataKeyOf(p))
	require.NoError(t, err)
	require.NoError(t, log.Erase(t.Context(), wrap.Stream, wrap.ID))
	require.ErrorContains(t, tryBackUp(t, log, path), "lost the key in "+dataKeyOf(p))

	require.Equal(t, earlier, contents(t, path))
	files, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	require.Len(t, files, 1)
}

func TestABackupReplacesOnlyABackup(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	log, other := logOf(t, s.Storage), filepath.Join(t.TempDir(), "notes")
	require.NoError(t, os.WriteFile(other, []byte("mine"), 0o600))
	require.ErrorContains(t, tryBackUp(t, log, other), "is not a backup")
	require.Equal(t, "mine", contents(t, other))
	require.ErrorContains(t, tryBackUp(t, log, t.TempDir()), "not an ordinary file")
	require.ErrorIs(t, tryBackUp(t, log, filepath.Join(t.TempDir(), "missing", "backup")), os.ErrNotExist)

	path, account := backUp(t, log), s.Account(t, nil)
	require.NoError(t, tryBackUp(t, log, path))
	require.Contains(t, contents(t, path), account.Text("id"))
}
