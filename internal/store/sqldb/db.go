// Package sqldb opens SQLite and PostgreSQL behind one small interface, so that the same SQL, with ?
// for parameters, runs on both.
package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/jmoiron/sqlx"
)

// DB is an open database.
type DB struct {
	// On SQLite, writers is one connection, so that writes queue here and not on the file's lock.
	readers, writers *sqlx.DB
	// turns keeps some of the readers from [DB.Read]. It is nil if all are open to it.
	turns chan struct{}
	// At most one of these two is set.
	postgres *postgres
	files    *files

	health      *health
	reopening   *reopening
	checkpoints *checkpoints
}

func newDB(readers, writers *sqlx.DB, lookups int) *DB {
	db := &DB{readers: readers, writers: writers, health: &health{}, reopening: &reopening{}, checkpoints: &checkpoints{}}
	if lookups > 0 {
		db.turns = make(chan struct{}, readers.Stats().MaxOpenConnections-lookups)
	}
	return db
}

// ForLookups returns the same database for a user whose every [DB.Read] is as short as a [DB.Query], and so
// need not wait behind others.
func (db *DB) ForLookups() *DB {
	view := *db
	view.turns = nil
	return &view
}

// Postgres reports whether the database is PostgreSQL, for the little SQL that has to differ.
func (db *DB) Postgres() bool { return db.postgres != nil }

// Close closes every connection.
func (db *DB) Close() error {
	defer db.checkpoints.wait()
	return errors.Join(db.readers.Close(), db.writers.Close())
}

// Write runs fn in a transaction, and commits unless fn fails. An error from the commit itself leaves
// the outcome unknown.
func (db *DB) Write(ctx context.Context, fn func(*Tx) error) error {
	defer db.checkpointSoon(ctx)
	return db.health.note(db.transact(ctx, db.writers, nil, fn))
}

// Read runs fn on one snapshot of the database. However many there are and however long they take, they
// leave some connections to [DB.Query].
func (db *DB) Read(ctx context.Context, fn func(*Tx) error) error {
	options := sql.TxOptions{ReadOnly: true}
	if db.Postgres() {
		options.Isolation = sql.LevelRepeatableRead
	}
	return db.inTurn(ctx, func() error { return db.transact(ctx, db.readers, &options, fn) })
}

func (db *DB) inTurn(ctx context.Context, read func() error) error {
	if db.turns != nil {
		select {
		case db.turns <- struct{}{}:
			defer func() { <-db.turns }()
		case <-ctx.Done():
			return fmt.Errorf("wait behind other queries: %w", ctx.Err())
		}
	}
	return read()
}

// Query runs one short read with no transaction around it. fn may be run again, on a fresh connection.
func (db *DB) Query(ctx context.Context, fn func(*Tx) error) error {
	return db.alone(ctx, db.readers, fn)
}

// WriteAlone runs one statement as its own transaction. It must be safe to repeat: fn may be run again
// after a connection is lost, though the first run may have committed.
func (db *DB) WriteAlone(ctx context.Context, fn func(*Tx) error) error {
	return db.health.note(db.alone(ctx, db.writers, fn))
}

func (db *DB) alone(ctx context.Context, pool *sqlx.DB, fn func(*Tx) error) error {
	conn, err := db.connect(ctx, pool, func(quiet context.Context, conn *sqlx.Conn) error {
		return db.vouch(fn(&Tx{quiet, conn, db}))
	})
	if err != nil {
		return err
	}
	return conn.Close()
}

func (db *DB) transact(ctx context.Context, pool *sqlx.DB, options *sql.TxOptions, fn func(*Tx) error) error {
	var tx *sqlx.Tx
	conn, err := db.connect(ctx, pool, func(quiet context.Context, conn *sqlx.Conn) (err error) {
		tx, err = conn.BeginTxx(quiet, options)
		return err
	})
	if err != nil {
		return err
	}
	defer conn.Close()
	defer tx.Rollback() //nolint:errcheck // It fails only when the transaction has already ended.
	if err := fn(&Tx{context.WithoutCancel(ctx), tx, db}); err != nil {
		return db.vouch(err)
	}
	return db.vouch(tx.Commit())
}

// vouch returns the outcome of some work, unless that was done on files which are no longer the database.
func (db *DB) vouch(outcome error) error {
	if err := db.files.check(); err != nil || outcome == nil {
		return err
	}
	return explain(outcome)
}

// connect takes a connection on which first succeeds, passing over those that died in the pool. ctx
// bounds only the wait: cancelling a statement costs both drivers a goroutine, and lib/pq cannot
// interrupt a frozen server anyway, so statements are bounded by timeouts on the connection.
func (db *DB) connect(ctx context.Context, pool *sqlx.DB, first func(context.Context, *sqlx.Conn) error) (*sqlx.Conn, error) {
	if err := db.files.recheck(); err != nil {
		return nil, err
	} else if db.reopening.active.Load() {
		return nil, errReopening
	}
	for attempt := 0; ; attempt++ {
		conn, err := pool.Connx(ctx)
		if err != nil {
			return nil, fmt.Errorf("reach the database: %w", err)
		}
		if err = first(context.WithoutCancel(ctx), conn); err == nil {
			return conn, nil
		}
		_ = conn.Close()
		if !db.Postgres() || !connectionLost(err) || attempt == pool.Stats().MaxOpenConnections {
			return nil, err
		}
	}
}
