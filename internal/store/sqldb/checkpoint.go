package sqldb

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"
)

const (
	// checkpointAhead is the length of the write-ahead log, in pages, at which it is copied in the background.
	// It leaves a busy writer time to be done before its own checkpoint is due.
	checkpointAhead = 13_000
	lookEvery       = 50 * time.Millisecond
)

// checkpoints copies SQLite's write-ahead log into the database while commits go on. Left to the writer, that
// stops every request for tens of milliseconds, about once a second under load.
type checkpoints struct {
	// running is held by the copier, and guards lookedAt.
	running  sync.Mutex
	lookedAt time.Time
}

// checkpointSoon comes after a commit, and never waits.
func (db *DB) checkpointSoon(ctx context.Context) {
	c := db.checkpoints
	if db.files == nil || db.files.durability != Synced || !c.running.TryLock() {
		return
	}
	if time.Since(c.lookedAt) < lookEvery {
		c.running.Unlock()
		return
	}
	c.lookedAt = time.Now()
	go func() {
		defer c.running.Unlock()
		db.checkpointIfLong(context.WithoutCancel(ctx))
	}()
}

func (db *DB) checkpointIfLong(ctx context.Context) {
	length, left := db.checkpoint(ctx, db.readers, "NOOP")
	if length < checkpointAhead || left == 0 {
		return
	}
	// Each pass copies what came during the one before, and the first to catch up syncs the database. That
	// takes long, so more is left after it. The same holds if a reader keeps the passes from getting on.
	for before := math.MaxInt; 0 < left && left < before; {
		before = left
		db.checkpoint(ctx, db.readers, "PASSIVE")
		_, left = db.checkpoint(ctx, db.readers, "NOOP")
	}
	// The log starts afresh only if no commit comes during the last pass, so that one takes the writer's turn.
	db.checkpoint(ctx, db.writers, "PASSIVE")
}

// checkpoint returns the pages in the log, and how many of them are still to be copied. Like SQLite's own
// checkpoints it keeps a failure to itself: the pages stay in the log, and the next one tries again.
func (db *DB) checkpoint(ctx context.Context, pool *sqlx.DB, mode string) (length, left int) {
	var outcome struct{ Busy, Log, Checkpointed int }
	_ = db.alone(ctx, pool, func(tx *Tx) error {
		_, err := tx.Get(&outcome, `PRAGMA wal_checkpoint(`+mode+`)`)
		return err
	})
	return outcome.Log, outcome.Log - outcome.Checkpointed
}

// wait returns once the copier has stopped.
func (c *checkpoints) wait() {
	c.running.Lock()
	defer c.running.Unlock()
}
