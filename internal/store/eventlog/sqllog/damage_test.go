package sqllog_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig"
)

func TestPackingKeepsAnEditedRowAsItIs(t *testing.T) {
	eachRig(t, func(r *rig) {
		r.write(6, 60)
		for n, edit := range []string{
			`UPDATE log_events SET data = replace(data, '"amount":', '"amount":1')`,
			`UPDATE log_events SET chain_hash = (SELECT chain_hash FROM log_events WHERE position = 1)`,
			`UPDATE log_events SET id = (SELECT id FROM log_events WHERE position = 1)`,
			`UPDATE log_events SET type = 'CreditDeducted'`,
			`UPDATE log_events SET revision = -1`,
			`DELETE FROM log_events`,
		} {
			r.exec(edit+` WHERE stream = ? AND revision = 4`, streamName(n))
		}
		faults := func() (found []string) {
			for n := range 6 {
				err := new(history.Tip).Replay(r.Context(), r.log, streamName(n), func(*history.Event) error { return nil })
				require.Error(r, err)
				found = append(found, err.Error())
			}
			return found
		}
		before, faultsBefore := r.all(), faults()
		require.Equal(r, 52, r.packAll())
		require.Equal(r, before, r.all())
		require.Equal(r, faultsBefore, faults())
	})
}

func TestAnyChangeToThePackedTablesIsFound(t *testing.T) {
	testrig.Long(t)
	eachRig(t, func(r *rig) {
		r.write(2, 600)
		before := r.all()
		r.packAll()
		tables := []string{"log_events", "log_blocks", "log_runs", "log_spans"}
		for _, table := range tables {
			r.exec(`CREATE TABLE sound_` + table + ` AS SELECT * FROM ` + table)
		}
		for _, damage := range []string{
			`UPDATE log_blocks SET data = substr(data, 2) WHERE position = 1`,
			`UPDATE log_blocks SET data = (SELECT data FROM log_blocks WHERE position = 257) WHERE position = 1`,
			`DELETE FROM log_blocks WHERE position = 257`,
			`DELETE FROM log_blocks WHERE position = 257; DELETE FROM log_runs WHERE block = 257`,
			`DELETE FROM log_runs WHERE block = 257`,
			`DELETE FROM log_runs`,
			`UPDATE log_runs SET block = 1 WHERE block = 257`,
			`UPDATE log_runs SET last_revision = last_revision - 1 WHERE block = 257`,
			`DELETE FROM log_spans`,
			`UPDATE log_spans SET reach = reach - 1`,
			`UPDATE log_spans SET reach = reach - 1, checksum = checksum - 1`,
			`INSERT INTO log_events SELECT -1, stream, 7, id, type, chain_hash, data FROM log_events LIMIT 1`,
			`DELETE FROM log_events WHERE stream = 'account-1'`,
		} {
			r.exec(damage)
			require.ErrorIs(r, r.log.CheckPacking(r.Context()), eventlog.ErrDamaged, damage)
			var tip history.Tip
			if tip.Replay(r.Context(), r.log, streamName(0), func(*history.Event) error { return nil }) == nil {
				require.Equal(r, r.tips[streamName(0)], tip, "a stream is read whole or not at all: %s", damage)
			}
			for _, table := range tables {
				r.exec(`DELETE FROM ` + table + `; INSERT INTO ` + table + ` SELECT * FROM sound_` + table)
			}
		}
		r.requireReads(before)

		r.exec(`INSERT INTO log_events SELECT 7, 'account-2', 0, id, type, chain_hash, data FROM log_events LIMIT 1`)
		_, err := r.readAll(1000)
		require.ErrorContains(r, err, "two events have the position 7")
	})
}
