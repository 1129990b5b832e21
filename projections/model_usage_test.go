package projections

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
)

func (l *ledger) use(id string, key domain.KeyID) {
	record := commands.Usage{ID: id, KeyID: key, Model: "gpt-4o", Tokens: price.Tokens{Input: 1_000_000, Output: 100_000}}
	require.NoError(l, must(l.RecordUsage(l.ctx, operator, []commands.Usage{record}))[0].Rejected)
}

func (l *ledger) usage(key domain.KeyID) []UsageDay {
	l.project()
	return must(l.models.KeyUsage(l.ctx, key, "", "", Paging{Limit: 10})).Items
}

func TestACountThatWouldOverflowDoesNotStopTheProjector(t *testing.T) {
	t.Parallel()
	eachLedger(t, func(l *ledger) {
		key := l.key()
		l.use("first", key)
		l.project()
		l.exec(`UPDATE usage_days SET input_tokens = ?`, int64(mostCounted-5))
		l.use("second", key)
		day := l.usage(key)[0]
		require.EqualValues(l, []int64{mostCounted, 200_000, mostCounted}, []int64{day.InputTokens, day.OutputTokens, day.Tokens()})
		require.Equal(l, "7", day.Cost.String())
	})
}

func TestListCostsAndVoidsComeOutTheSameInAnyBatches(t *testing.T) {
	t.Parallel()
	eachLedger(t, func(l *ledger) {
		key := l.key()
		step := func(do func(), cost, listCost string) {
			do()
			day := l.usage(key)[0]
			require.Equal(l, []string{cost, listCost}, []string{day.Cost.String(), day.ListCost.String()})
			l.matchesReplay()
		}
		void := func(id string) { must(l.VoidUsage(l.ctx, operator, commands.Void{KeyID: key, IDs: []string{id}})) }
		step(func() { l.use("plain", key) }, "3.5", "3.5")
		must(l.ChangeAccount(l.ctx, operator, key.Account(), commands.AccountChange{Terms: account.Patch{PriceMultiplier: domain.To(new(must(domain.ParseMoney("2"))))}}))
		step(func() { l.use("marked up", key) }, "10.5", "7")
		step(func() { void("marked up") }, "3.5", "3.5")
		void("plain")
		require.Empty(l, l.usage(key))
		l.matchesReplay()
	})
}
