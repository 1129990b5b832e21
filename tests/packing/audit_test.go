package packing_test

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

// granted returns the stream of an account whose event at revision 1 has the number 918273.
func granted(t *testing.T, s *server.Server) string {
	account := s.Account(t, JSON{"credit": 918273})
	use(t, s, s.Key(t, account, nil), 20)
	s.Stop()
	return "account-" + account.Text("id")
}

func TestARowThatWasEditedIsStillFoundOnceItIsPacked(t *testing.T) {
	eachSQLStore(t, func(t *testing.T, s *server.Server) {
		stream := granted(t, s)
		execute(t, s.Storage, `UPDATE log_events SET data = replace(data, '918273', '918274') WHERE stream = ?`, stream)
		packAll(t, s.Storage)
		require.Equal(t, 1, count(t, s.Storage, "log_events WHERE stream = ?", stream))
		fails(t, run(t, s.Storage, "audit", "verify"), stream+", revision 1: the event does not match its hash")
	})
}

func TestTheAuditFindsAnEditToABlock(t *testing.T) {
	eachSQLStore(t, func(t *testing.T, s *server.Server) {
		stream := granted(t, s)
		packAll(t, s.Storage)
		var stored struct {
			Position eventlog.Position
			Data     []byte
		}
		inLog(t, s.Storage, func(tx *sqldb.Tx) error {
			_, err := tx.Get(&stored, `SELECT position, data FROM log_blocks`)
			return err
		})
		sound, err := block.Decode(stored.Position, stored.Data)
		require.NoError(t, err)

		stored.Data[len(stored.Data)/2]++
		execute(t, s.Storage, `UPDATE log_blocks SET data = ?`, stored.Data)
		result := run(t, s.Storage, "audit", "verify", "--json")
		fails(t, result, "does not match its checksum")
		require.Contains(t, result.Stdout, `"ok": false`)
		fails(t, run(t, s.Storage, "rebuild"), "damaged")
		fails(t, run(t, s.Storage, "audit", "export"), "damaged")

		// A careful edit, with every checksum made right, is left to the hash chain.
		events := sound.Events()
		for i := range events {
			events[i].Data = bytes.ReplaceAll(events[i].Data, []byte("918273"), []byte("918274"))
		}
		data, err := block.Encode(events)
		require.NoError(t, err)
		edited, err := block.Decode(stored.Position, data)
		require.NoError(t, err)
		execute(t, s.Storage, `UPDATE log_blocks SET data = ?`, data)
		execute(t, s.Storage, `UPDATE log_spans SET checksum = checksum + ?`, int64(edited.Checksum)-int64(sound.Checksum))
		fails(t, run(t, s.Storage, "audit", "verify"), stream+", revision 1: the event does not match its hash")
	})
}
