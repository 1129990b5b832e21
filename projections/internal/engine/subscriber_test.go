package engine

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

// laggingLog can hide every stream's events, as a server that is behind would.
type laggingLog struct {
	eventlog.Log
	behind atomic.Bool
}

func (l *laggingLog) Read(ctx context.Context, stream string, from int64, limit int) ([]eventlog.Stored, error) {
	if l.behind.Load() {
		return nil, nil
	}
	return l.Log.Read(ctx, stream, from, limit)
}

func TestModelsAreDiscardedOnlyAfterALastingDifference(t *testing.T) {
	eachLedger(t, func(l *ledger) {
		l.run(10, old)
		e, log := l.release(old), &laggingLog{Log: l.log}
		e.Log, e.StaleFor, e.Clock = log, 30*time.Second, l.clock.Now
		s := &subscriber{engine: e}
		defer s.unsubscribe()
		keptAfter := func(wait time.Duration, behind bool) (total int64) {
			l.clock.Advance(wait)
			log.behind.Store(behind)
			_, err := s.resume(l.Context())
			require.NoError(l, err)
			require.NoError(l, l.db.Query(l.Context(), func(tx *sqldb.Tx) error {
				_, err := tx.Get(&total, `SELECT total FROM old`)
				return err
			}))
			return total
		}
		require.EqualValues(l, 10, keptAfter(0, true))
		l.waits(e, "old")
		require.EqualValues(l, 10, keptAfter(29*time.Second, true))
		require.EqualValues(l, 10, keptAfter(0, false))
		require.EqualValues(l, 10, keptAfter(time.Hour, true), "the time starts again")
		require.EqualValues(l, 10, keptAfter(29*time.Second, true))
		require.Zero(l, keptAfter(time.Second, true))
	})
}
