package sqldb

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jmoiron/sqlx"
)

var errReopening = errors.New("the database is being opened again")

// reopening is what a SQLite database needs to be opened afresh under its users.
type reopening struct {
	// active turns new work away.
	active atomic.Bool

	mu sync.Mutex
	// parts are the migrations that have been run.
	parts []schemaPart
}

type schemaPart struct {
	name  string
	files fs.FS
}

func (r *reopening) remember(part schemaPart) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.parts = append(r.parts, part)
}

// Reopen moves a SQLite database on to whatever is now at its path, or to an empty one, and migrates that
// as it was migrated itself. It is only for a database whose rows can be built again.
func (db *DB) Reopen(ctx context.Context) error {
	return db.disconnected(ctx, func() error {
		if err := db.files.clearStrays(); err != nil {
			return err
		}
		fresh, err := OpenSQLite(ctx, db.files.paths[0], db.files.durability)
		if err != nil {
			return err
		}
		defer fresh.Close()
		for _, part := range db.reopening.parts {
			if err := fresh.Migrate(ctx, part.name, part.files); err != nil {
				return err
			}
		}
		db.files.held.Store(fresh.files.held.Load())
		return db.pin(ctx)
	})
}

// reconnect opens the same files again. SQLite settles at the start whether it may write to them.
func (db *DB) reconnect(ctx context.Context) error {
	if err := db.files.check(); err != nil {
		return err
	}
	return db.disconnected(ctx, func() error {
		// Closing the last connection may have done away with the write-ahead log, in good order.
		held := db.files.held.Swap(nil)
		if err := db.pin(ctx); err != nil || db.files.hold() != nil || !os.SameFile(held[0], db.files.held.Load()[0]) {
			db.files.held.Store(held)
			return cmp.Or(err, db.files.check())
		}
		return nil
	})
}

// disconnected waits for the work in flight, and runs reopen with every connection closed.
func (db *DB) disconnected(ctx context.Context, reopen func() error) error {
	db.reopening.mu.Lock()
	defer db.reopening.mu.Unlock()
	db.reopening.active.Store(true)
	defer db.reopening.active.Store(false)
	for _, pool := range []*sqlx.DB{db.readers, db.writers} {
		if err := drain(ctx, pool); err != nil {
			return err
		}
	}
	return reopen()
}

func drain(ctx context.Context, pool *sqlx.DB) error {
	pool.SetMaxIdleConns(0)
	defer pool.SetMaxIdleConns(pool.Stats().MaxOpenConnections)
	for pool.Stats().OpenConnections > 0 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(5 * time.Millisecond):
		}
	}
	return nil
}
