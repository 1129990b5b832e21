package projections

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/internal/store/history"
)

func TestACorrectedClockEndsABearerKeysGrace(t *testing.T) {
	t.Parallel()
	eachLedger(t, func(l *ledger) {
		account := must(l.OpenAccount(l.ctx, operator, commands.NewAccount{Name: "Example"})).ID
		key, right := must(l.IssueKey(l.ctx, operator, account, commands.NewKey{})), l.clock.Now()
		l.clock.Set(yearAhead)
		must(l.RotateKey(l.ctx, operator, key.ID, 600))
		l.project()
		require.Equal(l, []int{2, 0}, []int{l.count(`bearer_keys`), l.count(`merchant_keys`)})
		l.clock.Set(right)
		require.True(l, must(l.config.Catalog.CorrectClock(l.ctx, operator, history.AccountStream(account))))
		l.project()
		l.matchesReplay()
		require.Equal(l, 1, l.count(`bearer_keys`))
	})
}
