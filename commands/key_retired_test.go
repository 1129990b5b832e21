package commands_test

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig/faulty"
)

func (b *bench) stateBytes(id domain.AccountID) int {
	account := &account.Account{ID: id}
	require.NoError(b.t, new(history.Tip).Replay(b.t.Context(), b.store.Log, history.AccountStream(id), func(event *history.Event) error {
		event.Evolve(account)
		return nil
	}))
	account.Advance(b.clock.Now())
	text, err := json.Marshal(account)
	require.NoError(b.t, err)
	return len(text)
}

func TestDeletedKeysAndOldSecretsLeaveTheStateAndKeepTheirUsage(t *testing.T) {
	b, ctx := newBench(t), t.Context()
	accountID := b.key.ID.Account()
	before := b.stateBytes(accountID)
	gone := []commands.Usage{{Bearer: b.key.Secret.Bearer}}
	for range 20 {
		key, err := b.IssueKey(ctx, "test", accountID, commands.NewKey{})
		require.NoError(t, err)
		require.NoError(t, b.DeleteKey(ctx, "test", key.ID))
		rotated, err := b.RotateKey(ctx, "test", b.key.ID, 30)
		require.NoError(t, err)
		gone = append(gone, commands.Usage{KeyID: key.ID}, commands.Usage{Bearer: key.Secret.Bearer}, commands.Usage{Bearer: rotated.Secret.Bearer})
	}
	b.clock.Advance(time.Minute)
	assert.Less(t, b.stateBytes(accountID), before+40)

	for round, prepare := range []func(){func() {}, b.restart, func() { b.restart(); b.sql(`DELETE FROM idempotency_keys`) }} {
		prepare()
		records := append([]commands.Usage{{KeyID: accountID.NewKeyID(domain.Entropy{1})}}, gone...)
		for i := range records {
			records[i].ID, records[i].Model = fmt.Sprint(round, "-", i), "priced-late"
		}
		results, err := b.RecordUsage(ctx, "test", records)
		require.NoError(t, err)
		require.ErrorIs(t, results[0].Rejected, domain.ErrKeyNotFound, "an id that was never issued")
		assert.Equal(t, make([]commands.UsageResult, len(gone)), results[1:])
		assert.Equal(t, account.CodeNotFound, b.code(commands.Request{Bearer: b.key.Secret.Bearer}))
	}
}

func TestAMerchantsOldKeyNeverOpensAnotherAccount(t *testing.T) {
	b, topUp := newBench(t), commands.TopUp{Key: "a merchant's key", Amount: 1}
	_, err := b.TopUpMerchant(t.Context(), "test", topUp)
	require.NoError(t, err)
	verdict, err := b.Verify(t.Context(), "test", commands.Request{Bearer: topUp.Key})
	require.NoError(t, err)
	require.NoError(t, b.DeleteKey(t.Context(), "test", verdict.KeyID))
	b.clock.Advance(time.Minute)
	b.restart()
	_, err = b.TopUpMerchant(t.Context(), "test", topUp)
	require.ErrorIs(t, err, account.ErrKeyUnusable)
}

func TestAPartnersPastNamesLeaveTheStateAndErasureStillRemovesTheirClaims(t *testing.T) {
	b := newBench(t)
	partner, err := b.partnerKey(b.Node, "name 00")
	require.NoError(t, err)
	before := b.stateBytes(partner.ID)
	for i := 1; i <= 20; i++ {
		require.NoError(t, b.rename(b.Node, partner.KeyID, fmt.Sprintf("name %02d", i)))
	}
	assert.Less(t, b.stateBytes(partner.ID), before+40)
	require.NoError(t, b.DeleteKey(t.Context(), "test", partner.KeyID))

	claims := func() (count int) {
		page, err := b.store.Log.ReadAll(t.Context(), 0, 1000)
		require.NoError(t, err)
		for _, stored := range page.Events {
			if strings.HasPrefix(stored.Stream, "claim-") && strings.Contains(string(stored.Data), string(partner.ID)) {
				count++
			}
		}
		return count
	}
	require.Equal(t, 22, claims())
	b.restart()
	_, err = b.EraseAccount(t.Context(), "test", partner.ID)
	require.NoError(t, err)
	assert.Equal(t, 1, claims(), "only that of the bearer key, which is no personal name")
}

func TestAFailedLookAtTheHistoryRejectsNoUsage(t *testing.T) {
	b := newBench(t)
	require.NoError(t, b.DeleteKey(t.Context(), "test", b.key.ID))
	var failed atomic.Bool
	b.Log.Inject(func(call faulty.Call) faulty.Fault {
		if strings.HasPrefix(call.Stream, "account-") && !call.Append && failed.CompareAndSwap(false, true) {
			return faulty.Fail
		}
		return faulty.None
	})
	records := []commands.Usage{{ID: "1", KeyID: b.key.ID, Model: "gpt-5"}}
	_, err := b.RecordUsage(t.Context(), "test", records)
	require.ErrorIs(t, err, faulty.ErrInjected)
	results, err := b.RecordUsage(t.Context(), "test", records)
	require.NoError(t, err)
	require.NoError(t, results[0].Rejected)
}
