package seal_test

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
)

func newLog(t *testing.T) eventlog.Log {
	t.Helper()
	db, err := sqldb.OpenSQLite(t.Context(), filepath.Join(t.TempDir(), "events.db"), sqldb.Disposable)
	require.NoError(t, err)
	log, err := sqllog.Open(t.Context(), db)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, errors.Join(log.Close(), db.Close())) })
	return log
}

func newMaster(t *testing.T) seal.MasterKey {
	t.Helper()
	master, err := seal.ParseMasterKey(seal.GenerateMasterKey())
	require.NoError(t, err)
	return master
}

func open(t *testing.T, log eventlog.Log, master seal.MasterKey) *seal.Vault {
	t.Helper()
	vault, err := seal.OpenOrCreate(t.Context(), log, master)
	require.NoError(t, err)
	return vault
}

// person is an account with one sealed field, which holds its own id.
type person struct {
	id     domain.AccountID
	sealed domain.Sealed
}

func tryPerson(ctx context.Context, vault *seal.Vault) (person, error) {
	random := uuid.New()
	id := domain.NewAccountID(domain.Entropy(random[:8]))
	key := seal.NewDataKey(id)
	return person{id, key.Seal(string(id))}, vault.Store(ctx, key)
}

func newPerson(t *testing.T, vault *seal.Vault) person {
	t.Helper()
	p, err := tryPerson(t.Context(), vault)
	require.NoError(t, err)
	return p
}

func (p person) read(t *testing.T, vault *seal.Vault) string {
	t.Helper()
	key, err := vault.DataKey(t.Context(), p.id)
	require.NoError(t, err)
	text, err := key.Open(p.sealed)
	require.NoError(t, err)
	return text
}

func requireReadable(t *testing.T, vault *seal.Vault, people ...person) {
	t.Helper()
	for _, p := range people {
		require.EqualValues(t, p.id, p.read(t, vault))
	}
}

// hookedLog calls a function before each change, which fails if that does.
type hookedLog struct {
	eventlog.Log
	before func(stream string) error
}

func (l hookedLog) Append(ctx context.Context, stream string, revision int64, records []eventlog.Record) error {
	if err := l.before(stream); err != nil {
		return err
	}
	return l.Log.Append(ctx, stream, revision, records)
}

func (l hookedLog) Erase(ctx context.Context, stream string, last uuid.UUID) error {
	if err := l.before(stream); err != nil {
		return err
	}
	return l.Log.Erase(ctx, stream, last)
}

func replace(t *testing.T, log eventlog.Log, old, next seal.MasterKey) error {
	_, err := (&seal.Replacement{Log: log, Old: old, New: next}).Run(t.Context())
	return err
}

func TestAMasterKeyIs32BytesInBase64(t *testing.T) {
	for _, text := range []string{"", "password", "c2hvcnQ=", strings.Repeat("ab", 32)} {
		_, err := seal.ParseMasterKey(text)
		require.ErrorContains(t, err, "32 bytes in base64", text)
	}
	_, err := seal.ParseMasterKey(" " + seal.GenerateMasterKey() + "\n")
	require.NoError(t, err)
}

func TestSealedTextOpensOnlyWithItsOwnKeyAndUnchanged(t *testing.T) {
	key := seal.NewDataKey("acct_1")
	sealed := key.Seal("someone@example.com")
	require.NotEqual(t, sealed, key.Seal("someone@example.com"), "equal texts must not look equal")
	text, err := key.Open(sealed)
	require.NoError(t, err)
	require.Equal(t, "someone@example.com", text)
	for _, bad := range []domain.Sealed{seal.NewDataKey("acct_1").Seal("x"), sealed[:len(sealed)-4], "AAAA" + sealed, "?"} {
		_, err := key.Open(bad)
		require.Error(t, err)
	}
}

func TestAnotherMasterKeyDoesNotOpenTheLog(t *testing.T) {
	log := newLog(t)
	_, err := seal.Open(t.Context(), log, newMaster(t))
	require.ErrorIs(t, err, seal.ErrNoKeyring)
	open(t, log, newMaster(t))
	_, err = seal.OpenOrCreate(t.Context(), log, newMaster(t))
	require.ErrorIs(t, err, seal.ErrWrongMasterKey)
}

func TestAWrapCannotBeMovedToAnotherAccount(t *testing.T) {
	log := newLog(t)
	vault := open(t, log, newMaster(t))
	wrap, _, err := log.Last(t.Context(), history.DataKeyStream(newPerson(t, vault).id))
	require.NoError(t, err)
	require.NoError(t, log.Append(t.Context(), history.DataKeyStream("acct_other"), 0, []eventlog.Record{wrap.Record}))
	_, err = vault.DataKey(t.Context(), "acct_other")
	require.ErrorContains(t, err, "unwrap")
}

func TestAReplacementKeepsEveryKeyAndRetiresTheOldMaster(t *testing.T) {
	log, old, next := newLog(t), newMaster(t), newMaster(t)
	before := open(t, log, old)
	kept, erased := newPerson(t, before), newPerson(t, before)
	require.NoError(t, before.Destroy(t.Context(), erased.id))
	require.ErrorIs(t, replace(t, log, newMaster(t), next), seal.ErrWrongMasterKey)

	require.NoError(t, replace(t, log, old, next))
	after := open(t, log, next)
	requireReadable(t, after, kept, newPerson(t, after))
	require.Empty(t, erased.read(t, after))
	require.Equal(t, before.Digest("bearer", "key"), after.Digest("bearer", "key"))

	_, err := seal.OpenOrCreate(t.Context(), log, old)
	require.ErrorIs(t, err, seal.ErrWrongMasterKey)
	require.ErrorContains(t, err, "has been replaced")
	require.ErrorContains(t, replace(t, log, next, old), "retired")
	again, err := (&seal.Replacement{Log: log, Old: old, New: next}).Run(t.Context())
	require.NoError(t, err)
	require.False(t, again)
}

func TestAReplacementInterruptedAtAnyAppendLosesNothingAndGoesOn(t *testing.T) {
	const appends = 4 // Two data keys, the notice and the keyring.
	for _, sameKey := range []bool{true, false} {
		for landed := range int64(appends) {
			log, old, next := newLog(t), newMaster(t), newMaster(t)
			vault := open(t, log, old)
			people := []person{newPerson(t, vault), newPerson(t, vault)}
			var count atomic.Int64
			require.Error(t, replace(t, hookedLog{log, func(string) error {
				if count.Add(1) > landed {
					return eventlog.ErrTooLarge // Unlike most errors, it is not tried again.
				}
				return nil
			}}, old, next))

			requireReadable(t, open(t, log, old), people...)
			_, err := seal.Open(t.Context(), log, next)
			require.Error(t, err)
			require.Equal(t, landed == appends-1, errors.Is(err, seal.ErrReplacing))

			if !sameKey {
				next = newMaster(t)
			}
			require.NoError(t, replace(t, log, old, next))
			requireReadable(t, open(t, log, next), people...)
		}
	}
}

func TestAServerWithTheOldKeyLeavesNoAccountUnreadable(t *testing.T) {
	log, old, next := newLog(t), newMaster(t), newMaster(t)
	running := open(t, log, old)
	accepted := []person{newPerson(t, running)}
	var refused []person
	var refusals []error
	openAccount := func(string) error {
		if p, err := tryPerson(t.Context(), running); err != nil {
			refused, refusals = append(refused, p), append(refusals, err)
		} else {
			accepted = append(accepted, p)
		}
		return nil
	}
	require.NoError(t, replace(t, hookedLog{log, func(stream string) error {
		if stream != history.KeyringStream {
			return nil
		}
		return openAccount(stream) // Once just before the notice, and once just before the end.
	}}, old, next))
	require.NoError(t, openAccount(""))

	require.Len(t, accepted, 2)
	requireReadable(t, open(t, log, next), accepted...)
	require.ErrorIs(t, refusals[0], seal.ErrReplacing)
	require.ErrorIs(t, refusals[1], seal.ErrWrongMasterKey)
	for _, p := range refused {
		require.Empty(t, p.read(t, running), "a refused account's key is not left in the log")
	}
}

func TestOfTwoReplacementsAtOnceOneStandsWhole(t *testing.T) {
	for _, overtakeAt := range []int{1, 2} {
		log, old, slow, quick := newLog(t), newMaster(t), newMaster(t), newMaster(t)
		p, calls := newPerson(t, open(t, log, old)), 0
		require.ErrorContains(t, replace(t, hookedLog{log, func(stream string) error {
			if stream == history.KeyringStream {
				if calls++; calls == overtakeAt {
					return replace(t, log, old, quick)
				}
			}
			return nil
		}}, old, slow), "overtaken")
		requireReadable(t, open(t, log, quick), p)
	}
}

func TestAnErasureWinsARaceWithAReplacement(t *testing.T) {
	t.Run("erased just before its new wrap", func(t *testing.T) {
		log, old, next := newLog(t), newMaster(t), newMaster(t)
		vault := open(t, log, old)
		p := newPerson(t, vault)
		require.NoError(t, replace(t, hookedLog{log, func(string) error { return vault.Destroy(t.Context(), p.id) }}, old, next))
		require.Empty(t, p.read(t, open(t, log, next)))
	})
	t.Run("wrapped just before it is erased", func(t *testing.T) {
		log, old, next := newLog(t), newMaster(t), newMaster(t)
		p := newPerson(t, open(t, log, old))
		require.NoError(t, open(t, hookedLog{log, func(string) error { return replace(t, log, old, next) }}, old).Destroy(t.Context(), p.id))
		require.Empty(t, p.read(t, open(t, log, next)))
	})
}
