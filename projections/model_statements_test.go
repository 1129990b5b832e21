package projections

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
)

func TestCreditSpentPastTheLargestCountStopsNoProjectorAndBendsNoBalance(t *testing.T) {
	t.Parallel()
	eachLedger(t, func(l *ledger) {
		key := l.key()
		spend := func() Statement {
			must(l.Verify(l.ctx, operator, commands.Request{KeyID: key, Ask: account.Ask{Credits: 10}}))
			l.project()
			return must(l.models.Statement(l.ctx, key.Account(), "2026-07"))
		}
		before := spend()
		l.exec(`UPDATE statement_months SET credit_spent = ?`, int64(mostCounted-5))
		l.exec(`UPDATE statement_keys SET credits = ?`, int64(mostCounted-5))
		after := spend()
		require.Equal(l, []int64{mostCounted, mostCounted, before.Credit.Closing - 10}, []int64{after.Credit.Spent, after.Keys[0].Credits, after.Credit.Closing})
	})
}

func TestAdmissionsCostStatementsTwoWritesAndNoRead(t *testing.T) {
	t.Parallel()
	l := newLedger(t, "sqlite")
	key := l.key()
	l.project()
	many(l, 50, func(int) (domain.HoldID, error) { return l.hold(key, "1", 60) })
	var verbs []string
	l.watch(func(statement string) {
		if strings.Contains(statement, "statement_") {
			verbs = append(verbs, strings.Fields(statement)[0])
		}
	})
	l.project()
	require.Equal(t, []string{"INSERT", "INSERT"}, verbs)
}
