package sqldb

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func openLog(t *testing.T) (db *DB, path string) {
	path = filepath.Join(t.TempDir(), "events.db")
	db, err := OpenSQLite(t.Context(), path, Synced)
	require.NoError(t, err)
	require.NoError(t, db.WriteAlone(t.Context(), func(tx *Tx) error { return tx.Exec(`CREATE TABLE filler (bytes BLOB)`) }))
	return db, path
}

func addPages(t *testing.T, db *DB, pages int) {
	time.Sleep(lookEvery)
	require.NoError(t, db.Write(t.Context(), func(tx *Tx) error {
		return tx.Exec(fmt.Sprintf(`INSERT INTO filler VALUES (zeroblob(%d * 4092))`, pages))
	}))
}

func TestALongLogIsCopiedBeforeTheWriterHasToAndThenStartsAfresh(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, _ := openLog(t)
		defer db.Close()
		after := func(pages int) (length, left int) {
			addPages(t, db, pages)
			synctest.Wait()
			return db.checkpoint(t.Context(), db.readers, "NOOP")
		}
		_, left := after(checkpointAhead - 100)
		require.Greater(t, left, checkpointAhead-100)
		length, left := after(200)
		require.Greater(t, length, checkpointAhead)
		require.Zero(t, left)
		length, _ = after(1)
		require.Less(t, length, 10)
	})
}

func TestTheCopierGivesWayToALongRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, _ := openLog(t)
		defer db.Close()
		require.NoError(t, db.Read(t.Context(), func(tx *Tx) error {
			_, err := tx.Get(new(int), `SELECT count(*) FROM filler`)
			addPages(t, db, checkpointAhead)
			synctest.Wait()
			_, left := db.checkpoint(t.Context(), db.readers, "NOOP")
			require.Greater(t, left, checkpointAhead)
			return err
		}))
	})
}

func TestScrubbingAndClosingWaitForTheCopier(t *testing.T) {
	db, path := openLog(t)
	size := func() int64 {
		info, err := os.Stat(path)
		require.NoError(t, err)
		return info.Size()
	}
	copying := func() {
		db.checkpoints.wait()
		db.checkpoints.lookedAt = time.Time{}
		require.NoError(t, db.Write(t.Context(), func(tx *Tx) error { return tx.Exec(`INSERT INTO filler VALUES (zeroblob(?))`, checkpointAhead*4096) }))
		// The database grows once the copier is at work.
		for before, now := size(), size(); now == before && !db.checkpoints.idle(); now = size() {
			runtime.Gosched()
		}
	}
	copying()
	emptied, err := db.Scrub(t.Context())
	require.NoError(t, err)
	require.True(t, emptied)
	copying()
	require.NoError(t, db.Close())
	_, err = os.Stat(path + "-wal")
	require.ErrorIs(t, err, os.ErrNotExist)
}

func (c *checkpoints) idle() bool {
	idle := c.running.TryLock()
	if idle {
		c.running.Unlock()
	}
	return idle
}
