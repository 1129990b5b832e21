package commands_test

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/faulty"
)

// bench is a node with one key, in an account with 1,000 credits.
type bench struct {
	*faulty.Node
	t     *testing.T
	store *faulty.Store
	clock *testrig.Clock
	key   commands.IssuedKey
}

func newBench(t *testing.T) *bench {
	b := &bench{t: t, store: faulty.NewStore(t), clock: testrig.NewClock()}
	b.Node = b.store.Node(t, b.clock.Now)
	account, err := b.OpenAccount(t.Context(), "test", commands.NewAccount{Name: "Example", Credit: 1000})
	require.NoError(t, err)
	b.key, err = b.IssueKey(t.Context(), "test", account.ID, commands.NewKey{})
	require.NoError(t, err)
	return b
}

func (b *bench) restart() {
	b.Stop()
	b.Node = b.store.Node(b.t, b.clock.Now)
}

func (b *bench) spend(credits int64) (account.Verdict, error) {
	return b.Verify(b.t.Context(), "test", commands.Request{Bearer: b.key.Secret.Bearer, Ask: account.Ask{Credits: credits}})
}

func (b *bench) credit() int64 {
	verdict, err := b.spend(0)
	require.NoError(b.t, err)
	return verdict.Remaining.Credit
}

func (b *bench) record(id string) (commands.UsageResult, error) {
	results, err := b.RecordUsage(b.t.Context(), "test", []commands.Usage{{ID: id, KeyID: b.key.ID, Model: "gpt-5"}})
	if err != nil {
		return commands.UsageResult{}, err
	}
	return results[0], results[0].Rejected
}

func (b *bench) sql(statement string) {
	require.NoError(b.t, b.store.Views.Write(b.t.Context(), func(tx *sqldb.Tx) error {
		changed, err := tx.Changed(statement)
		require.Positive(b.t, changed)
		return err
	}))
}

// onAppends injects a fault into every append to an account.
func onAppends(fault func() faulty.Fault) func(faulty.Call) faulty.Fault {
	return func(call faulty.Call) faulty.Fault {
		if call.Append && strings.HasPrefix(call.Stream, "account-") {
			return fault()
		}
		return faulty.None
	}
}

func (b *bench) waitForQueue(depth float64) {
	for {
		families, err := b.Metrics.Gather()
		require.NoError(b.t, err)
		for _, family := range families {
			if family.GetName() == "keyledger_queue_depth" && family.GetMetric()[0].GetGauge().GetValue() == depth {
				return
			}
		}
		runtime.Gosched()
	}
}

func TestARetryAfterAFailedAppendIsChargedOnce(t *testing.T) {
	for fault, landed := range map[faulty.Fault]bool{faulty.Fail: false, faulty.LoseReply: true, faulty.Stall: false} {
		b := newBench(t)
		b.Log.Inject(onAppends(func() faulty.Fault { return fault }))
		_, err := b.record("once")
		require.ErrorIs(t, err, faulty.ErrInjected)

		b.Log.Inject(nil)
		result, err := b.record("once")
		require.NoError(t, err)
		assert.Equal(t, landed, result.Duplicate, "fault %d", fault)
		b.Log.Deliver(t.Context())
		last, _, err := b.store.Log.Last(t.Context(), "account-"+string(b.key.ID.Account()))
		require.NoError(t, err)
		assert.EqualValues(t, 3, last.Revision, "opened, granted, issued, and one record")
	}
}

func TestOneLostReplyIsResolvedWithoutTheCallerKnowing(t *testing.T) {
	b := newBench(t)
	faults := []faulty.Fault{faulty.LoseReply, faulty.None}
	b.Log.Inject(onAppends(func() faulty.Fault {
		defer func() { faults = faults[1:] }()
		return faults[0]
	}))
	verdict, err := b.spend(7)
	require.NoError(t, err)
	assert.Equal(t, account.CodeValid, verdict.Code)
	b.Log.Inject(nil)
	assert.EqualValues(t, 993, b.credit())
}

func TestALogThatIsDownGivesNoVerdictAtAll(t *testing.T) {
	b := newBench(t)
	b.credit()
	b.Log.Inject(func(faulty.Call) faulty.Fault { return faulty.Fail })
	for _, credits := range []int64{1, 1001} {
		verdict, err := b.spend(credits)
		require.ErrorIs(t, err, faulty.ErrInjected)
		assert.Zero(t, verdict)
	}
}

func TestAFloodingKeyIsTurnedAwayAndCanStillBeDisabled(t *testing.T) {
	b := newBench(t)
	b.credit()
	var appends atomic.Int64
	reached, release := make(chan struct{}), make(chan struct{})
	b.Log.Inject(onAppends(func() faulty.Fault {
		if appends.Add(1) == 1 {
			close(reached)
			<-release
		}
		return faulty.None
	}))
	var callers sync.WaitGroup
	spend := func() {
		_, err := b.spend(1)
		assert.NoError(t, err)
	}
	callers.Go(spend)
	<-reached
	for range 512 {
		callers.Go(spend)
	}
	b.waitForQueue(513)
	_, err := b.spend(1)
	require.ErrorIs(t, err, commands.ErrBusy)

	callers.Go(func() {
		_, err := b.SwitchKey(t.Context(), "test", b.key.ID, false)
		assert.NoError(t, err)
	})
	b.waitForQueue(514)
	close(release)
	callers.Wait()
	assert.LessOrEqual(t, appends.Load(), int64(4), "those that waited went in batches")
	verdict, err := b.spend(1)
	require.NoError(t, err)
	assert.Equal(t, account.CodeDisabled, verdict.Code)
	assert.EqualValues(t, 1000-513, verdict.Remaining.Credit)
}

func TestSnapshotsAndTheirIndexAreDisposable(t *testing.T) {
	for name, damage := range map[string]string{
		"deleted":          `DELETE FROM snapshots`,
		"edited":           `UPDATE snapshots SET state = replace(state, '"credit":1000', '"credit":9000')`,
		"ahead of the log": `UPDATE snapshots SET length = 1000`,
		"index emptied":    `DELETE FROM idempotency_keys`,
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t)
			for i := range 12 {
				_, err := b.record(fmt.Sprint(i))
				require.NoError(t, err)
			}
			b.restart()
			b.sql(damage)
			assert.EqualValues(t, 1000, b.credit())
			for i := range 12 {
				result, err := b.record(fmt.Sprint(i))
				require.NoError(t, err)
				assert.True(t, result.Duplicate, i)
			}
		})
	}
}

func TestAnIndexDroppedUnderARunningNodeForgetsNothing(t *testing.T) {
	b := newBench(t)
	for i := range 12 {
		_, err := b.record(fmt.Sprint(i))
		require.NoError(t, err)
	}
	b.restart()
	_, err := b.spend(1001) // It loads the snapshot, and appends nothing.
	require.NoError(t, err)
	b.sql(`DELETE FROM idempotency_keys`)
	result, err := b.record("0")
	require.NoError(t, err)
	assert.True(t, result.Duplicate)
}
