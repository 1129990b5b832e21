package projections

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain/account"
)

func TestALargeAccountIsErasedAPartAtATime(t *testing.T) {
	t.Parallel()
	eachLedger(t, func(l *ledger) {
		large, other := l.account(account.Distributor).ID, l.account(account.Distributor).ID
		l.project()
		const numbers = `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i <= 2 * ?) `
		l.exec(numbers+`INSERT INTO keys SELECT 'key' || i, ?, 1000 + i, 'sub', 'active', 'a name', '', '', '', '', '', '', '{}', 0 FROM n`, erasedRows, large)
		l.exec(numbers+`INSERT INTO key_secrets SELECT 'key' || i, i, ?, 'access', 'sealed', 0, 0 FROM n`, erasedRows, large)
		must(l.EraseAccount(l.ctx, operator, large))
		parts := map[string]int{}
		l.watch(func(statement string) { parts[strings.Join(strings.Fields(statement)[:3], " ")]++ })
		l.project()

		require.Equal(l, 3, parts["UPDATE keys SET"])
		require.Equal(l, 3, parts["DELETE FROM key_secrets"])
		require.Equal(l, 1, l.count(`keys WHERE status <> 'erased' OR name <> ''`), "the other account's master key")
		require.Equal(l, l.count(`key_secrets WHERE account_id = '`+string(other)+`'`), l.count(`key_secrets`))
	})
}
