package sqllog_test

import (
	"os"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/logtest"
)

// makeOldLog leaves a log with one event, at its first migration.
func makeOldLog(t *testing.T, db *sqldb.DB) {
	const name = "migrations/001_log.sql"
	migration, err := os.ReadFile(name)
	require.NoError(t, err)
	require.NoError(t, db.Migrate(t.Context(), "log", fstest.MapFS{name: {Data: migration}}))
	require.NoError(t, db.Write(t.Context(), func(tx *sqldb.Tx) error {
		if err := tx.Exec(`UPDATE log_head SET position = 1`); err != nil {
			return err
		}
		return tx.Insert(sqldb.Bulk{Into: "log_events (position, stream, revision, id, type, hash, data)"},
			[]any{1, "claim-old", 0, make([]byte, 16), "Tested", make([]byte, 32), "{}"})
	}))
}

func TestAnOldLogIsPackedUnattendedWhetherOrNotItHasTheTables(t *testing.T) {
	for _, hasTables := range []bool{false, true} {
		testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
			db := open()
			makeOldLog(t, db)
			if hasTables {
				require.NoError(t, db.Migrate(t.Context(), "log_packing", os.DirFS("packing")))
			}
			r := newRig(t, open)
			r.write(1, 300)
			r.skipTo(1, 0)
			r.write(1, 1)
			before := r.all()
			require.Len(t, before, 302)

			unattended := logtest.Everything
			unattended.Unattended = true
			require.Equal(t, 300, r.pack(unattended))
			r.requireReads(before)
		})
	}
}

func TestAnUpgradeGivesWayToADump(t *testing.T) {
	address := testrig.PostgresURL(t)
	open := func() *sqldb.DB {
		db, err := sqldb.OpenPostgres(t.Context(), address, sqldb.Maintaining)
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, db.Close()) })
		return db
	}
	makeOldLog(t, open())
	require.NoError(t, open().Read(t.Context(), func(dump *sqldb.Tx) error {
		require.NoError(t, dump.Exec(`LOCK log_events IN ACCESS SHARE MODE`))
		_, err := sqllog.Open(t.Context(), open())
		require.ErrorContains(t, err, "try again later")
		return nil
	}))
	require.Len(t, newRig(t, open).all(), 1)
}
