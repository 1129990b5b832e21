package packing_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

func TestAPackedLedgerAnswersAsBefore(t *testing.T) {
	eachSQLStore(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, s.Account(t, JSON{"credit": 10}), nil)
		once := server.Request{
			Method: "POST", Path: "/v1/verify", Token: server.Gateway, Body: JSON{"key": key["key"], "credits": 3}, Header: map[string]string{"Idempotency-Key": "once"},
		}
		first := s.Do(t, once).Expect(t, http.StatusOK)
		use(t, s, key, 700)
		reads := func() []any {
			return []any{
				s.Events(t, ""), s.Events(t, "order=newest&account="+key.Text("accountId")), s.Get(t, "/v1/accounts/"+key.Text("accountId")),
				run(t, s.Storage, "audit", "export").Succeeds(t),
			}
		}
		before := reads()
		require.Equal(t, "There was nothing to pack.\n", run(t, s.Storage, "pack", "--older-than", "876000h").Succeeds(t))
		packAll(t, s.Storage)
		s = s.Restart(t)
		require.Equal(t, first, s.Do(t, once).Expect(t, http.StatusOK))
		require.Contains(t, run(t, s.Storage, "rebuild").Succeeds(t), "rows corrected: 0")
		require.Equal(t, before, reads())
		run(t, s.Storage, "audit", "verify").Succeeds(t)
	})
}

func TestABackupThatIsTakenBesideTwoPackersIsWhole(t *testing.T) {
	eachSQLStore(t, func(t *testing.T, s *server.Server) {
		for range 6 {
			use(t, s, s.Key(t, nil, nil), 1000)
		}
		export, file := run(t, s.Storage, "audit", "export").Succeeds(t), filepath.Join(t.TempDir(), "backup")
		commands := [][]string{{"pack", "--older-than", "0s"}, {"pack", "--older-than", "0s"}, {"backup", file}, {"audit", "verify"}}
		for _, result := range testrig.Parallel(len(commands), func(i int) server.Result { return run(t, s.Storage, commands[i]...) }) {
			result.Succeeds(t)
		}
		restored := server.SQLite(t)
		run(t, restored, "restore", file).Succeeds(t)
		for _, storage := range []node.Storage{s.Storage, restored} {
			require.Equal(t, export, run(t, storage, "audit", "export").Succeeds(t))
		}
	})
}

func TestAnAccountIsErasedAfterItsEventsArePacked(t *testing.T) {
	eachSQLStore(t, func(t *testing.T, s *server.Server) {
		id := s.Register(t, "somebody")
		use(t, s, s.Get(t, "/v1/accounts/"+id+"/keys").List("items")[0], 10)
		left := func() []int {
			return []int{count(t, s.Storage, `log_events WHERE stream LIKE 'datakey-%'`), count(t, s.Storage, `log_events WHERE stream LIKE 'claim-%'`)}
		}
		before := left()
		packAll(t, s.Storage)
		require.Equal(t, before, left())

		s.Admin(t, http.MethodPost, "/v1/accounts/"+id+"/erase", nil).Expect(t, http.StatusOK)
		require.Equal(t, []int{0, before[1] - 1}, left(), "its data key and the claim to its sign-in name are gone")
		run(t, s.Storage, "rebuild").Succeeds(t)
		s.Restart(t).Get(t, "/v1/accounts/"+id).Has(t, JSON{"status": "erased", "name": "", "cost": "0.1"})
	})
}

func TestAServerPacksWhatIsOldUnlessThatIsOff(t *testing.T) {
	const week = 7 * 24 * time.Hour
	eachSQLStore(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, nil)
		use(t, s, key, 300)
		execute(t, s.Storage, `UPDATE log_head SET position = ?`, block.Span)
		s.Clock.Advance(week)
		use(t, s, key, 300)
		execute(t, s.Storage, `UPDATE log_head SET position = ?`, 2*block.Span)
		before := s.Events(t, "")
		s.Stop()

		// The real clock is long past the test's, so all is old to this server.
		off := server.Serve(t, append(server.Flags(s.Storage), "--no-packing")...)
		require.Equal(t, before, off.Events(t, ""))
		off.Kill()
		require.Zero(t, count(t, s.Storage, "log_blocks"))

		s = s.Another(t, func(c *node.Config) { c.PackAfter = week })
		require.Eventually(t, func() bool { return strings.Contains(s.Logs(), "packed old events") }, time.Minute, 10*time.Millisecond)
		require.Equal(t, 300, count(t, s.Storage, "log_events WHERE type = 'UsageRecorded'"))
		s.Stop()

		on := server.Serve(t, server.Flags(s.Storage)...)
		require.Eventually(t, func() bool { return strings.Contains(on.Logs(), `"events":299`) }, time.Minute, 10*time.Millisecond)
		require.Equal(t, before, on.Events(t, ""))
	})
}

func TestWhatCannotBePackedIsExplained(t *testing.T) {
	storage := server.SQLite(t)
	fails(t, run(t, storage, "pack"), "--older-than")
	fails(t, run(t, storage, "pack", "--older-than=-1h"), "--older-than cannot be negative")
	fails(t, run(t, storage, "pack", "--older-than", "0s"), "there is no ledger")
	fails(t, run(t, storage, "serve", "--listen", "127.0.0.1:0", "--pack-after", "0s"), "--no-packing")
	fails(t, run(t, server.ESDB(t), "pack", "--older-than", "0s"), "EventStoreDB, which keeps its own storage")
}

func TestThePagesStepsGiveTheSpaceBack(t *testing.T) {
	const page = "docs/operations/packing.md"
	eachSQLStore(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, nil)
		for range 3 {
			use(t, s, key, 1000)
		}
		s.Stop()
		heading, program := "### SQLite", "sqlite3"
		size := func() int {
			info, err := os.Stat(filepath.Join(s.Storage.Data, "events.db"))
			require.NoError(t, err)
			return int(info.Size())
		}
		if s.Storage.DB != "" {
			heading, program = "### PostgreSQL", "psql"
			size = func() int {
				return count(t, s.Storage, `generate_series(1, pg_total_relation_size('log_events') / 8192)`)
			}
		}
		testrig.Program(t, program)
		before := size()
		script := `keyledger() { "$PROGRAM" "$@"; }; ` + docs.Block(t, page, "# Packing", "bash") + docs.Block(t, page, heading, "bash")
		docs.Run(t, "bash", script, "PROGRAM="+server.Command(t).Path, "KEYLEDGER_DATA="+s.Storage.Data, "KEYLEDGER_DB="+s.Storage.DB)
		require.Less(t, size(), before/4)
		s.Another(t).Get(t, "/v1/accounts/"+key.Text("accountId")).Has(t, JSON{"cost": "30"})
	})
}
