package projections

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/store/sqldb"
)

func (l *ledger) count(rest string) (rows int) {
	require.NoError(l, l.config.DB.Query(l.ctx, func(tx *sqldb.Tx) error { return errOf(tx.Get(&rows, `SELECT count(*) FROM `+rest)) }))
	return rows
}

func (l *ledger) exec(statement string, args ...any) {
	require.NoError(l, l.config.DB.Write(l.ctx, func(tx *sqldb.Tx) error { return tx.Exec(statement, args...) }))
}

func TestWhatIsHeldIsTheSumOfTheOpenHolds(t *testing.T) {
	t.Parallel()
	eachLedger(t, func(l *ledger) {
		key, random := l.key(), rand.New(rand.NewPCG(1, 2))
		expiry := map[domain.HoldID]time.Time{}
		for range 60 {
			for range random.IntN(6) {
				// From within a short slot to many long ones.
				seconds := 1 + random.Int64N(1<<random.IntN(14))
				expiry[must(l.hold(key, "1", seconds))] = l.clock.Now().Add(time.Duration(seconds) * time.Second)
				l.clock.Advance(time.Duration(random.IntN(3)) * 500 * time.Millisecond)
			}
			for id := range expiry {
				require.NoError(l, l.ReleaseHold(l.ctx, operator, id))
				delete(expiry, id)
				break
			}
			l.project()
			l.clock.Advance(time.Duration(random.Int64N(1<<random.IntN(10))) * time.Second)
			var want domain.Money
			for _, at := range expiry {
				if at.After(l.clock.Now()) {
					want = want.Add(must(domain.ParseMoney("1")))
				}
			}
			require.Equal(l, want, must(l.models.Key(l.ctx, key)).HeldCost)
			require.Equal(l, want, must(l.models.Account(l.ctx, key.Account())).HeldCost)
		}
		l.matchesReplay()
	})
}

func TestAReadDoesNotGoOverEveryHold(t *testing.T) {
	t.Parallel()
	eachLedger(t, func(l *ledger) {
		key := l.key()
		l.holds(key, 300)
		l.project()
		require.Equal(l, 4, l.count(`hold_sums`))
		// A read that added these up would notice.
		l.exec(`DELETE FROM holds`)
		require.Equal(l, "3", must(l.models.Key(l.ctx, key)).HeldCost.String())
	})
}

func TestHoldsThatTheFirstReleaseProjectedAreAddedUp(t *testing.T) {
	t.Parallel()
	eachLedger(t, func(l *ledger) {
		key := l.key()
		l.holds(key, 5)
		l.project()
		l.exec(`DELETE FROM hold_sums; DELETE FROM model_progress WHERE model = 'holds'`)
		l.holds(key, 2)
		l.project()
		require.Equal(l, "0.07", must(l.models.Key(l.ctx, key)).HeldCost.String())
		l.matchesReplay()
	})
}
