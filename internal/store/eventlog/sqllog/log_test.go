package sqllog_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/logtest"
)

func openLog(t *testing.T, db *sqldb.DB) *sqllog.Log {
	log, err := sqllog.Open(t.Context(), db)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, log.Close()) })
	return log
}

func TestConformance(t *testing.T) {
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		logtest.Run(t, func() eventlog.Log { return openLog(t, open()) })
	})
}

func TestConformanceBesideAPacker(t *testing.T) {
	testrig.Long(t)
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		packer := openLog(t, open())
		require.Positive(t, logtest.PackDuring(t, packer, func() {
			logtest.Run(t, func() eventlog.Log { return openLog(t, open()) })
		}))
		require.NoError(t, packer.CheckPacking(t.Context()))
	})
}

// packedAtOnce packs each append before it answers, so that every test of the suite meets blocks.
type packedAtOnce struct{ *sqllog.Log }

func (l packedAtOnce) Append(ctx context.Context, stream string, revision int64, records []eventlog.Record) error {
	err := l.Log.Append(ctx, stream, revision, records)
	if err == nil {
		_, err = l.Pack(ctx, logtest.Everything)
	}
	return err
}

func TestConformanceWhenEverythingIsPackedAtOnce(t *testing.T) {
	testrig.Long(t)
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		logtest.Run(t, func() eventlog.Log { return packedAtOnce{openLog(t, open())} })
		require.NoError(t, openLog(t, open()).CheckPacking(t.Context()))
	})
}
