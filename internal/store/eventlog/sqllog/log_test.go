package sqllog_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/logtest"
)

func TestConformance(t *testing.T) {
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		logtest.Run(t, func() eventlog.Log {
			log, err := sqllog.Open(t.Context(), open())
			require.NoError(t, err)
			t.Cleanup(func() { require.NoError(t, log.Close()) })
			return log
		})
	})
}
