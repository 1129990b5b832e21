package projections_test

import (
	"context"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/audit"
	"keyledger/internal/app/node"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
	"keyledger/projections"
)

// unprojected returns a log in which an account with 10 credit has spent 1, and empty read models.
func unprojected(t *testing.T) (eventlog.Log, *projections.Models) {
	s := server.Start(t, server.SQLite(t), func(c *node.Config) { c.Role = node.Write })
	s.Verify(t, server.JSON{"key": s.Key(t, s.Account(t, server.JSON{"credit": 10}), nil)["key"], "credits": 1})
	s.Stop()
	stores, err := s.Storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, stores.Close()) })
	master, err := seal.ParseMasterKey(server.MasterKey)
	require.NoError(t, err)
	vault, err := seal.Open(t.Context(), stores.Log, master)
	require.NoError(t, err)
	models, err := projections.Open(t.Context(), projections.Config{
		DB: stores.Views, Log: stores.Log, Vault: vault, Catalog: catalog.New(stores.Log, time.Now), Logger: slog.New(slog.DiscardHandler),
	})
	require.NoError(t, err)
	return stores.Log, models
}

func TestAnAuditShowsAProjectorsOwnFault(t *testing.T) {
	for fault, finding := range map[string]string{
		`UPDATE credit_entries SET balance = 10`: "the projectors make Credit 10, and the replayed account has 9",
		`UPDATE meters SET requests = 2`:         "UsedQuota:2",
		`UPDATE keys SET status = 'disabled'`:    "the projectors make Status disabled",
		`DELETE FROM accounts`:                   "the projectors leave out 1",
	} {
		t.Run(finding, func(t *testing.T) {
			log, models := unprojected(t)
			projections.WithFaultyProjector(t, fault)
			_, err := models.Rebuild(t.Context(), func(eventlog.Position) {})
			require.NoError(t, err)
			report, err := audit.Verify(t.Context(), log, audit.Options{Models: models})
			require.NoError(t, err)
			require.ErrorContains(t, report.Err(), finding)
		})
	}
}

func TestAnInterruptedRebuildWritesNothing(t *testing.T) {
	t.Parallel()
	log, models := unprojected(t)
	ctx, interrupt := context.WithCancel(t.Context())
	_, err := models.Rebuild(ctx, func(eventlog.Position) { interrupt() })
	require.ErrorIs(t, err, context.Canceled)
	report, err := audit.Verify(t.Context(), log, audit.Options{Models: models})
	require.NoError(t, err)
	require.NoError(t, report.Err())
	require.Zero(t, report.ReadModels.Rows)
	require.Equal(t, report.Events, report.ReadModels.EventsBehind)
}
