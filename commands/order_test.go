package commands_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig/faulty"
)

func (b *bench) topUpMerchant(key string, amount int64) account.View {
	merchant, err := b.TopUpMerchant(b.t.Context(), "test", commands.TopUp{Key: key, Amount: amount})
	require.NoError(b.t, err)
	return merchant
}

func orderOfTen(key, once string) commands.NewOrder {
	return commands.NewOrder{Key: key, OrderInput: account.OrderInput{Quantity: 10, Link: "1"}, IdempotencyKey: once}
}

func TestAnOrderThatFailedCanBeRetriedAndIsChargedOnce(t *testing.T) {
	for name, fault := range map[string]faulty.Fault{"not written": faulty.Fail, "written unseen": faulty.LoseReply, "written late": faulty.Stall} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t)
			stream, desk := history.AccountStream(b.topUpMerchant("key", 100).ID), commands.NewOrderDesk(b.Ledger)
			struck := false
			b.Log.Inject(func(call faulty.Call) faulty.Fault {
				if call.Stream != stream || (!call.Append && !struck) {
					return faulty.None
				}
				struck = true
				return fault
			})
			_, err := desk.PlaceOrder(t.Context(), "test", orderOfTen("key", "once"))
			require.Error(t, err)
			b.Log.Inject(nil)

			number, err := desk.PlaceOrder(t.Context(), "test", orderOfTen("key", "once"))
			require.NoError(t, err)
			b.Log.Deliver(t.Context())
			assert.EqualValues(t, 91, b.topUpMerchant("key", 1).Credit)
			_, err = b.ReportProgress(t.Context(), "test", number, commands.Progress{Status: account.OrderCanceled})
			require.NoError(t, err)
			assert.EqualValues(t, 102, b.topUpMerchant("key", 1).Credit)
		})
	}
}

func TestARefusedOrRepeatedOrderWritesNothing(t *testing.T) {
	b := newBench(t)
	b.topUpMerchant("key", 15)
	desk := commands.NewOrderDesk(b.Ledger)
	first, err := desk.PlaceOrder(t.Context(), "test", orderOfTen("key", "once"))
	require.NoError(t, err)
	before, err := b.Log.Head(t.Context())
	require.NoError(t, err)

	again, err := desk.PlaceOrder(t.Context(), "test", orderOfTen("key", "once"))
	require.NoError(t, err)
	assert.Equal(t, first, again)
	_, err = desk.PlaceOrder(t.Context(), "test", orderOfTen("key", ""))
	require.ErrorIs(t, err, domain.ErrInsufficientCredit)
	_, err = b.TopUpMerchant(t.Context(), "test", commands.TopUp{Key: "new", Amount: 1, Name: strings.Repeat("x", 129)})
	require.EqualError(t, err, "name must be at most 128 characters")

	after, err := b.Log.Head(t.Context())
	require.NoError(t, err)
	assert.Equal(t, before, after)
}

func TestANumberThatIsLeasedTwiceStaysWithItsFirstOrder(t *testing.T) {
	b := newBench(t)
	owner := b.topUpMerchant("first", 10)
	b.topUpMerchant("second", 10)
	first, err := commands.NewOrderDesk(b.Ledger).PlaceOrder(t.Context(), "test", orderOfTen("first", ""))
	require.NoError(t, err)

	// The log forgets the lease, as it does when an older backup is restored under a running node.
	lease, _, err := b.Log.Last(t.Context(), history.OrderNumbersStream)
	require.NoError(t, err)
	require.NoError(t, b.Log.Erase(t.Context(), history.OrderNumbersStream, lease.ID))
	second, err := commands.NewOrderDesk(b.Ledger).PlaceOrder(t.Context(), "test", orderOfTen("second", ""))
	require.NoError(t, err)
	assert.Equal(t, first+1, second)

	order, err := b.ReportProgress(t.Context(), "test", first, commands.Progress{})
	require.NoError(t, err)
	assert.Equal(t, owner.ID, order.Account)
}
