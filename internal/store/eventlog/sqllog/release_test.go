package sqllog_test

import (
	"os"
	"testing"
	"testing/fstest"

	"github.com/lib/pq"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/logtest"
)

// firstRelease is what a node of the first release sends to its log, on connections that keep statements prepared.
type firstRelease struct {
	*testing.T
	db       *sqldb.DB
	appended int64
}

func (f *firstRelease) start() error {
	const name = "migrations/001_log.sql"
	migration, err := os.ReadFile(name)
	require.NoError(f, err)
	return f.db.Migrate(f.Context(), "log", fstest.MapFS{name: {Data: migration}})
}

// work returns the outcome of each statement by which it reads or adds events.
func (f *firstRelease) work() map[string]error {
	outcomes := map[string]error{}
	const selectEvents = `SELECT position, stream, revision, id, type, hash, data FROM log_events `
	for where, args := range map[string][]any{
		`WHERE stream = ? AND revision >= ? ORDER BY revision LIMIT ?`:   {streamName(0), 0, 1000},
		`WHERE stream = ? ORDER BY revision DESC LIMIT 1`:                {streamName(0)},
		`WHERE position > ? AND position <= ? ORDER BY position LIMIT ?`: {0, 1000, 1000},
	} {
		outcomes[where] = f.db.Query(f.Context(), func(tx *sqldb.Tx) error { return tx.Exec(selectEvents+where, args...) })
	}
	outcomes["insert"] = f.db.Write(f.Context(), func(tx *sqldb.Tx) error {
		var position int64
		if _, err := tx.Get(&position, `UPDATE log_head SET position = position + 1 RETURNING position`); err != nil {
			return err
		}
		return tx.Insert(sqldb.Bulk{Into: "log_events (position, stream, revision, id, type, hash, data)"},
			[]any{position, "claim-inserted", f.appended, make([]byte, 16), "Tested", make([]byte, 32), "{}"})
	})
	if f.db.Postgres() {
		outcomes["log_append"] = f.db.WriteAlone(f.Context(), func(tx *sqldb.Tx) error {
			return tx.Exec(`SELECT log_append(?, ?, ?, ?, ?, ?, ?, ?)`, pq.StringArray{"claim-appended"}, pq.Int64Array{f.appended},
				pq.Int64Array{1}, pq.Int64Array{0}, pq.StringArray{"Tested"}, pq.Int64Array{0}, pq.Int64Array{2}, append(make([]byte, 48), "{}"...))
		})
	}
	f.appended++
	return outcomes
}

func (f *firstRelease) requireWorking() {
	for statement, err := range f.work() {
		require.NoError(f, err, statement)
	}
}

func startFirstRelease(t *testing.T, db *sqldb.DB) *firstRelease {
	release := &firstRelease{T: t, db: db}
	require.NoError(t, release.start())
	for range 10 { // PostgreSQL settles on a plan after five.
		release.requireWorking()
	}
	return release
}

func TestTheFirstReleaseWorksUntilAPackingByHandAndThenFails(t *testing.T) {
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		release := startFirstRelease(t, open())
		r, other := newRig(t, open), newRig(t, open)
		r.write(1, 300)
		r.skipTo(1, 0)
		r.write(1, 1)
		unattended := logtest.Everything
		unattended.Unattended = true
		require.Zero(t, r.pack(unattended))
		release.requireWorking()
		require.NoError(t, release.start())
		before := other.all()
		other.requireReads(before)

		require.Zero(t, r.pack(eventlog.Packing{}), "none is that old")
		require.Equal(t, 300, other.pack(unattended))
		for statement, err := range release.work() {
			require.Error(t, err, statement)
		}
		require.ErrorIs(t, release.start(), sqldb.ErrNewerSchema)
		other.requireReads(before)
		require.NoError(t, other.log.Append(t.Context(), "later", 0, []eventlog.Record{before[0].Record}))
		require.Len(t, newRig(t, open).all(), len(before)+1)
	})
}

func TestTheFirstPackingGivesWayToADump(t *testing.T) {
	address := testrig.PostgresURL(t)
	open := func() *sqldb.DB {
		db, err := sqldb.OpenPostgres(t.Context(), address, sqldb.Maintaining)
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, db.Close()) })
		return db
	}
	release, r := startFirstRelease(t, open()), newRig(t, open)
	r.write(1, 10)
	require.NoError(t, open().Read(t.Context(), func(dump *sqldb.Tx) error {
		require.NoError(t, dump.Exec(`LOCK log_events IN ACCESS SHARE MODE`))
		_, err := r.log.Pack(t.Context(), logtest.Everything)
		require.ErrorContains(t, err, "try again later")
		return nil
	}))
	release.requireWorking()
	require.Equal(t, 9, r.packAll())
}
