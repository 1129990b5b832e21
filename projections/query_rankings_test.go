package projections

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
)

var rankedNow = domain.Moment{Day: "2026-07-15"}

// fillBusyLedger writes the rows of some accounts, each with one key whose monthly quota is its number
// plus ten, and their own one less. The first active of them made two requests, for a dollar, on each of the last days.
func fillBusyLedger(t testing.TB, db *sqldb.DB, accounts, active, days int) {
	require.NoError(t, db.Migrate(t.Context(), "model", migrations))
	require.NoError(t, db.Write(t.Context(), func(tx *sqldb.Tx) error {
		b := &batch{tx: tx}
		for n := range accounts {
			accountID := domain.AccountID(fmt.Sprintf("acct_%015x", n))
			key := accountID.NewKeyID(domain.Entropy{})
			b.insert(insertAccount, accountID, n, account.Standard, account.Active, "", "", "", fmt.Sprintf(`{"monthlyQuota":%d}`, n+9), 0)
			b.insert(insertKey, key, accountID, n, account.BearerKey, account.Active, "", "", "", "", "", "", "", fmt.Sprintf(`{"monthlyQuota":%d}`, n+10), 0)
			for ago := 0; ago < days && n < active; ago++ {
				day := rankedNow.Day.AddDays(-ago)
				b.insert(addRequestsAndCost, key, day, 2, "1")
				b.insert(addRequestsAndCost, accountID, day, 2, "1")
				b.insert(addUsage, key, day, "model", accountID, 0, 2, 0, 0, 0, 0, 0, "1", nil)
			}
			if n%256 == 0 && b.flush() != nil {
				break
			}
		}
		return b.flush()
	}))
}

func rank(t testing.TB, db *sqldb.DB, maxRows int) (ranks Rankings) {
	require.NoError(t, db.Read(t.Context(), func(tx *sqldb.Tx) (err error) {
		ranks, err = reader{tx, rankedNow}.rankings(rankedNow.Day.AddDays(1-overviewDays), maxRows)
		return err
	}))
	return ranks
}

func TestABusyLedgerIsRankedOverFewerWholeDays(t *testing.T) {
	t.Parallel()
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		const accounts, days = maxCheckedKeys + 3, 4
		db := open()
		fillBusyLedger(t, db, accounts, accounts, days)
		for _, c := range []struct {
			maxRows int
			since   domain.Day
			cost    string
		}{
			{2 * accounts * days, "2026-06-16", "4"},
			{2*accounts*days - 1, "2026-07-13", "3"},
			{1, "2026-07-15", "1"},
		} {
			ranks := rank(t, db, c.maxRows)
			require.Equal(t, c.since, ranks.Since)
			require.Equal(t, c.cost, ranks.TopAccounts[0].Cost.String())
			require.Equal(t, 3, ranks.UncheckedKeys)
			// A limit is held against its own whole period, however few days are ranked.
			require.Len(t, ranks.NearLimits, 1)
			require.EqualValues(t, 8, ranks.NearLimits[0].UsedQuota)
			require.EqualValues(t, 10, *ranks.NearLimits[0].Terms.MonthlyQuota)
			require.Equal(t, 3, ranks.UncheckedAccounts)
			require.Len(t, ranks.AccountsNearLimits, 2)
			require.Equal(t, "8 of 9", fmt.Sprint(ranks.AccountsNearLimits[0].Used, " of ", ranks.AccountsNearLimits[0].Limit))
		}
	})
}

func BenchmarkRankingsOf100000Accounts(b *testing.B) {
	for _, store := range []struct {
		name string
		open func(*testing.B) (*sqldb.DB, error)
	}{
		{"sqlite", func(b *testing.B) (*sqldb.DB, error) {
			return sqldb.OpenSQLite(b.Context(), filepath.Join(b.TempDir(), "views.db"), sqldb.Disposable)
		}},
		{"postgres", func(b *testing.B) (*sqldb.DB, error) {
			return sqldb.OpenPostgres(b.Context(), testrig.PostgresURL(b), sqldb.Maintaining)
		}},
	} {
		for _, load := range []struct{ active, days int }{{2000, 30}, {100_000, 1}} {
			b.Run(fmt.Sprintf("%s/%d active for %d days", store.name, load.active, load.days), func(b *testing.B) {
				db, err := store.open(b)
				require.NoError(b, err)
				defer db.Close()
				fillBusyLedger(b, db, 100_000, load.active, load.days)
				if db.Postgres() { // As its autovacuum would have.
					require.NoError(b, db.Query(b.Context(), func(tx *sqldb.Tx) error { return tx.Exec("ANALYZE") }))
				}
				for b.Loop() {
					rank(b, db, maxRankedRows)
				}
			})
		}
	}
}

func TestTopIsTheStartOfTheSortedList(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		items, length := rapid.SliceOf(rapid.IntRange(0, 20)).Draw(t, "items"), rapid.IntRange(1, 8).Draw(t, "length")
		want := slices.Sorted(slices.Values(items))[:min(length, len(items))]
		require.Equal(t, want, top(slices.Values(items), length, cmp.Compare[int]))
	})
}
