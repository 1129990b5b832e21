package commands_test

import (
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/faulty"
)

// grow appends many events to an account, with nothing decided.
func (b *bench) grow(id domain.AccountID, count int, event func(domain.Entropy) domain.Event) {
	stream, cause := history.AccountStream(id), history.Cause{At: domain.Calendar{}.At(b.clock.Now()), Actor: "admin"}
	last, _, err := b.store.Log.Last(b.t.Context(), stream)
	require.NoError(b.t, err)
	tip := history.TipOf(last)
	var records []eventlog.Record
	for i := range count {
		records, err = tip.Encode(records, stream, cause, []domain.Event{event(domain.Entropy{byte(i), byte(i >> 8), byte(i >> 16)})})
		require.NoError(b.t, err)
		if len(records) == 1000 || i == count-1 {
			require.NoError(b.t, b.store.Log.Append(b.t.Context(), stream, tip.Length-int64(len(records)), records))
			records = nil
		}
	}
}

func TestARefusalCostsNoMoreForHoldsThatHaveLapsed(t *testing.T) {
	testrig.Long(t)
	b := newBench(t)
	accountID := b.key.ID.Account()
	amount, err := domain.ParseMoney("1")
	require.NoError(t, err)
	b.grow(accountID, 3000, func(random domain.Entropy) domain.Event {
		hold := &account.Hold{ID: accountID.NewHoldID(random), KeyID: b.key.ID, Amount: amount, ExpiresAt: b.clock.Now().Add(time.Minute)}
		return &account.RequestAdmitted{KeyID: b.key.ID, Hold: hold}
	})
	b.credit()
	b.clock.Advance(time.Hour)
	allocations := testing.AllocsPerRun(500, func() {
		b.clock.Advance(time.Millisecond)
		verdict, err := b.spend(1001)
		require.NoError(t, err)
		require.Equal(t, account.CodeInsufficientCredit, verdict.Code)
	})
	assert.Less(t, allocations, 1000.0, "each hold lapses once, not once for each refusal")
}

func TestASubKeyThatAnOperatorDisabledBeforeBlocksExistedStaysBlocked(t *testing.T) {
	b := newBench(t)
	owner, err := b.OpenAccount(t.Context(), "test", commands.NewAccount{Name: "Reseller", Kind: account.Distributor})
	require.NoError(t, err)
	key, err := b.IssueKey(t.Context(), "test", owner.ID, commands.NewKey{Name: "Customer"})
	require.NoError(t, err)
	b.grow(owner.ID, 1, func(domain.Entropy) domain.Event { return &account.KeyDisabled{KeyID: key.ID} })
	err = b.SwitchSubKeys(t.Context(), "distributor", owner.KeyID, []string{key.AccessKey}, true)
	require.Equal(t, domain.Forbidden, domain.KindOf(err))
}

func TestFiveLargeAccountsStayInMemoryAtScale(t *testing.T) {
	testrig.Long(t)
	b := newBench(t)
	var keys []domain.KeyID
	for range 5 {
		owner, err := b.OpenAccount(t.Context(), "test", commands.NewAccount{Name: "Large"})
		require.NoError(t, err)
		b.grow(owner.ID, 25_000, func(random domain.Entropy) domain.Event {
			id := owner.ID.NewKeyID(random)
			return &account.KeyIssued{KeyID: id, Kind: account.BearerKey, Status: account.Active, Credential: account.Credential{Digest: string(id)}}
		})
		keys = append(keys, owner.ID.NewKeyID(domain.Entropy{}))
	}
	b.restart()
	round := func() {
		for _, id := range keys {
			for b.code(commands.Request{KeyID: id}) != account.CodeValid {
			}
		}
	}
	round()
	var reads atomic.Int64
	b.Log.Inject(func(call faulty.Call) faulty.Fault {
		if !call.Append && strings.HasPrefix(call.Stream, "account-") {
			reads.Add(1)
		}
		return faulty.None
	})
	for range 3 {
		round()
	}
	assert.Zero(t, reads.Load(), "none was loaded again")
}
