package audit_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

// A stall holds a rebuild at its last step: it has written the orders, and comes to write the checkpoint.
type stall struct {
	reached func() bool
	remove  func()
}

// stallSQLite first writes more than SQLite's cache holds, so that the unfinished work shows on disk.
func stallSQLite(t *testing.T, views *sqldb.DB, folder string) stall {
	execute(t, views, `CREATE TABLE filler (bytes BLOB);
		CREATE VIEW endless AS WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT i FROM n;
		CREATE TRIGGER stall BEFORE INSERT ON checkpoint WHEN EXISTS (SELECT 1 FROM orders) BEGIN
			INSERT INTO filler VALUES (zeroblob(64 << 20));
			SELECT count(*) FROM endless;
		END`)
	return stall{
		reached: func() bool {
			wal, err := os.Stat(filepath.Join(folder, "views.db-wal"))
			return err == nil && wal.Size() > 16<<20
		},
		remove: func() { execute(t, views, `DROP TRIGGER stall`) },
	}
}

func stallPostgres(t *testing.T, views *sqldb.DB) stall {
	execute(t, views, `CREATE TABLE obstacle AS SELECT 1 AS present;
		CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			WHILE EXISTS (SELECT FROM orders, obstacle) LOOP PERFORM pg_sleep(0.05); END LOOP;
			RETURN NEW;
		END $$;
		CREATE TRIGGER stall BEFORE INSERT ON checkpoint FOR EACH ROW EXECUTE FUNCTION stall()`)
	return stall{
		reached: func() (sleeping bool) {
			err := views.Query(t.Context(), func(tx *sqldb.Tx) error {
				_, err := tx.Get(&sleeping, `SELECT count(*) > 0 FROM pg_stat_activity
					WHERE datname = current_database() AND wait_event = 'PgSleep'`)
				return err
			})
			return err == nil && sleeping
		},
		remove: func() {
			execute(t, views, `DELETE FROM obstacle`)
			execute(t, views, `DROP TRIGGER stall ON checkpoint`) // This waits for the rebuild's transaction to end.
		},
	}
}

func filesIn(t *testing.T, folders ...string) (files []string) {
	for _, folder := range folders {
		entries, err := os.ReadDir(folder)
		require.NoError(t, err)
		for _, entry := range entries {
			files = append(files, filepath.Join(folder, entry.Name()))
		}
	}
	return files
}

func TestAKilledRebuildLeavesAllOrNothingAndNoFile(t *testing.T) {
	t.Parallel()
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		populate(t, s)
		s.Stop()
		views, temporary := database(t, s.Storage, "views.db"), t.TempDir()
		database(t, s.Storage, "events.db") // While it is open, SQLite's own files are beside it.
		incremental := dump(t, views)
		execute(t, views, `UPDATE accounts SET kind = 'user'; DELETE FROM orders; DELETE FROM checkpoint`)
		damaged := dump(t, views)
		var lastStep stall
		if views.Postgres() {
			lastStep = stallPostgres(t, views)
		} else {
			lastStep = stallSQLite(t, views, s.Storage.Data)
		}
		command := server.Command(t, append([]string{"rebuild"}, server.Flags(s.Storage)...)...)
		command.Env = append(command.Env, "TMPDIR="+temporary)
		before := filesIn(t, temporary, command.Dir, s.Storage.Data)

		rebuild := server.Spawn(t, "", command)
		require.Eventually(t, lastStep.reached, time.Minute, 10*time.Millisecond, "it never came to its last step")
		rebuild.Kill()
		require.False(t, command.ProcessState.Success(), "it finished before it was killed")
		lastStep.remove()
		require.Equal(t, damaged, dump(t, views))
		require.Equal(t, before, filesIn(t, temporary, command.Dir, s.Storage.Data))

		run(t, s.Storage, "rebuild").Succeeds(t)
		require.Equal(t, incremental, dump(t, views))
	})
}
