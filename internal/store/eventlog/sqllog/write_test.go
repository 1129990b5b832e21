package sqllog_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/history"
)

func (r *rig) appendOne(log *sqllog.Log, stream string, revision int64) error {
	return log.Append(r.Context(), stream, revision, []eventlog.Record{{ID: history.NewID(), Type: "Test", Data: []byte("{}")}})
}

func TestAWriterDistrustsTheLengthsThatItRemembersOnceTheLogIsDisturbed(t *testing.T) {
	disturbances := map[string]func(r *rig, other *sqllog.Log){
		"another node appends": func(r *rig, other *sqllog.Log) { require.NoError(r, r.appendOne(other, "ours", 2)) },
		"another node erases": func(r *rig, other *sqllog.Log) {
			last, _, err := other.Last(r.Context(), "ours")
			require.NoError(r, err)
			require.NoError(r, other.Erase(r.Context(), "ours", last.ID))
		},
		"the log is taken back, and grows to the same position": func(r *rig, other *sqllog.Log) {
			r.exec(`DELETE FROM log_events WHERE position > 1`)
			r.exec(`UPDATE log_head SET position = 1`)
			require.NoError(r, r.appendOne(other, "theirs", 0))
			if r.db.Postgres() { // A SQLite file cannot be put back under a running node.
				require.NoError(r, r.appendOne(other, "theirs", 1))
			}
		},
	}
	for name, disturb := range disturbances {
		for order, between := range map[string]bool{"at once": false, "after a commit to another stream": true} {
			t.Run(name+", "+order, func(t *testing.T) {
				eachRig(t, func(r *rig) {
					require.NoError(r, r.appendOne(r.log, "ours", 0))
					require.NoError(r, r.appendOne(r.log, "ours", 1))
					require.NoError(r, r.appendOne(r.log, "last", 0))
					if disturb(r, openLog(r.T, r.open())); between {
						require.NoError(r, r.appendOne(r.log, "unrelated", 0))
					}
					require.ErrorIs(r, r.appendOne(r.log, "ours", 2), eventlog.ErrConflict)
				})
			})
		}
	}
}
