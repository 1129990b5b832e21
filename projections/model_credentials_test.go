package projections

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/store/history"
)

func TestRotationsComeOutTheSameInAnyBatches(t *testing.T) {
	t.Parallel()
	eachLedger(t, func(l *ledger) {
		keys, random := []domain.KeyID{l.merchant(), l.applicants(1)[0].KeyID}, rand.New(rand.NewPCG(3, 4))
		for range 12 {
			for range random.IntN(6) {
				must(l.RotateKey(l.ctx, operator, keys[random.IntN(2)], []int64{0, 30, 600, 600, 3600}[random.IntN(5)]))
				l.clock.Advance(time.Duration(random.IntN(40)) * time.Second)
			}
			l.project()
			l.matchesReplay()
		}
		right := l.clock.Now()
		l.clock.Set(yearAhead)
		for _, key := range keys {
			must(l.RotateKey(l.ctx, operator, key, 600))
		}
		l.project()
		l.clock.Set(right)
		for _, key := range keys {
			require.True(l, must(l.config.Catalog.CorrectClock(l.ctx, operator, history.AccountStream(key.Account()))))
		}
		l.project()
		l.matchesReplay()
		require.Equal(l, []int{1, 1}, []int{l.count(`key_secrets`), l.count(`merchant_keys`)}, "a correction ends every grace")

		require.NoError(l, l.DeleteKey(l.ctx, operator, keys[1]))
		l.project()
		require.Zero(l, l.count(`key_secrets`))
	})
}
