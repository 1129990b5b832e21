package sqldb

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lib/pq"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	// probeEvery bounds the writes that asking can cause, since anyone may ask whether a node is ready.
	probeEvery = time.Second
	// probeWait is how long a probe waits for other writes. Those find a fault as well as it would.
	probeWait = 100 * time.Millisecond
)

// rehearsal writes about as much as the largest append, since a small write can fit where no other does.
const rehearsal = `CREATE TABLE write_probe AS WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1024)
	SELECT %s AS filler FROM n; DROP TABLE write_probe`

// health is what is known of whether a database takes writes.
type health struct {
	// fault is the last write that the storage refused. Only a rehearsal clears it.
	fault atomic.Pointer[writeFault]

	probing  sync.Mutex
	probedAt time.Time
}

type writeFault struct {
	error
	at time.Time
}

// note passes a write's outcome on, and keeps it if other writes would fail too.
func (h *health) note(err error) error {
	if err != nil && (readOnly(err) || outOfRoom(err)) {
		h.fault.Store(&writeFault{err, time.Now()})
	}
	return err
}

// Writable returns an error if the database refuses writes, as on a full disk or a read-only one. It finds
// that out, and that it is over, with no other write being made.
func (db *DB) Writable(ctx context.Context) error {
	h := db.health
	h.probing.Lock()
	defer h.probing.Unlock()
	if fault := h.fault.Load(); time.Since(h.probedAt) >= probeEvery && (fault == nil || time.Since(fault.at) >= probeEvery) {
		h.probedAt = time.Now()
		if fault == nil {
			_ = h.note(db.probe(ctx)) // Any other failure shows in a read as well.
		} else if db.rehearse(ctx, fault) == nil {
			h.fault.CompareAndSwap(fault, nil)
		}
	}
	if fault := h.fault.Load(); fault != nil {
		return fmt.Errorf("the database refuses writes: %w", fault.error)
	}
	return nil
}

func (db *DB) probe(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, probeWait)
	defer cancel()
	return db.WriteAlone(ctx, func(tx *Tx) error {
		if db.Postgres() {
			return tx.Exec(`DO $$ BEGIN IF current_setting('transaction_read_only')::boolean THEN
				RAISE read_only_sql_transaction USING MESSAGE = 'it is read-only'; END IF; END $$`)
		}
		defer tx.Exec(`PRAGMA busy_timeout = 5000`) //nolint:errcheck // It only sets a number.
		// Nothing uses this number, and setting it writes a page whatever it was.
		return tx.Exec(fmt.Sprintf(`PRAGMA busy_timeout = %d; PRAGMA user_version = 0`, probeWait.Milliseconds()))
	})
}

func (db *DB) rehearse(ctx context.Context, fault *writeFault) (err error) {
	filler := "zeroblob(1024)"
	if db.Postgres() {
		filler = "repeat('x', 1024)"
	}
	// A connection stays read-only after the cause has gone, or leads to a server that is now a standby.
	if readOnly(fault.error) && db.Postgres() {
		db.writers.SetMaxIdleConns(0)
		db.writers.SetMaxIdleConns(db.writers.Stats().MaxOpenConnections)
	} else if readOnly(fault.error) {
		err = db.reconnect(ctx)
	}
	if err != nil {
		return err
	}
	return db.Write(ctx, func(tx *Tx) error { return tx.Exec(fmt.Sprintf(rehearsal, filler)) })
}

func readOnly(err error) bool {
	return sqliteCode(err) == sqlite3.SQLITE_READONLY || postgresCode(err) == "25006"
}

func outOfRoom(err error) bool {
	switch sqliteCode(err) {
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN:
		return true
	}
	return postgresCode(err) == "53100" || postgresCode(err) == "58030" // disk_full, io_error
}

// sqliteCode leaves out the detail in the upper bytes.
func sqliteCode(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code() & 0xff
	}
	return 0
}

func postgresCode(err error) string {
	if failure, ok := errors.AsType[*pq.Error](err); ok {
		return string(failure.Code)
	}
	return ""
}
