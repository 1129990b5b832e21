// Package sqllog keeps the event log in SQLite or PostgreSQL.
package sqllog

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/jmoiron/sqlx"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

//go:embed migrations/*.sql
var migrations embed.FS

// pollInterval is how soon a subscriber sees another process's commit. It hears of this one's at once.
const pollInterval = 25 * time.Millisecond

// maxPageBytes ends a page early, so that a run of large events does not fill memory.
const maxPageBytes = 8 << 20

var errPageFull = errors.New("the page is full")

// Log is an [eventlog.Log] in two tables.
type Log struct {
	db      *sqldb.DB
	waiting chan *pending
	stop    context.CancelFunc
	stopped chan struct{}
	// tips is the committer's alone.
	tips tips

	mu sync.Mutex
	// moved, if anyone is listening, is closed by the next commit.
	moved chan struct{}
}

// Open migrates the log's tables. The caller closes the database, after the log.
func Open(ctx context.Context, db *sqldb.DB) (*Log, error) {
	if err := db.Migrate(ctx, "log", migrations); err != nil {
		return nil, err
	}
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	l := &Log{db: db, waiting: make(chan *pending, maxWaiting), stop: stop, stopped: make(chan struct{})}
	go l.commitAll(running)
	return l, nil
}

// Close waits for the commit in flight, and fails the appends behind it.
func (l *Log) Close() error {
	l.stop()
	<-l.stopped
	return nil
}

// Writable returns an error while the database refuses writes.
func (l *Log) Writable(ctx context.Context) error { return l.db.Writable(ctx) }

const selectEvents = `SELECT position, stream, revision, id, type, hash, data FROM log_events `

func (l *Log) events(ctx context.Context, where string, args ...any) (events []eventlog.Stored, err error) {
	err = l.db.Query(ctx, func(tx *sqldb.Tx) error {
		events, err = scanEvents(tx, where, args...)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("read the log: %w", err)
	}
	return events, nil
}

func scanEvents(tx *sqldb.Tx, where string, args ...any) (events []eventlog.Stored, err error) {
	err = eachEvent(tx, func(e *eventlog.Stored) error {
		events = append(events, *e)
		return nil
	}, where, args...)
	return events, err
}

func eachEvent(tx *sqldb.Tx, visit func(*eventlog.Stored) error, where string, args ...any) error {
	var e eventlog.Stored
	var id, hash sql.RawBytes
	into := []any{(*int64)(&e.Position), &e.Stream, &e.Revision, &id, &e.Type, &hash, &e.Data}
	return tx.Each(func(rows *sqlx.Rows) error {
		e.Record = eventlog.Record{}
		if err := rows.Scan(into...); err != nil {
			return err
		}
		copy(e.ID[:], id)
		copy(e.Hash[:], hash)
		return visit(&e)
	}, selectEvents+where, args...)
}

// Read implements [eventlog.Log].
func (l *Log) Read(ctx context.Context, stream string, from int64, limit int) ([]eventlog.Stored, error) {
	return l.events(ctx, `WHERE stream = ? AND revision >= ? ORDER BY revision LIMIT ?`, stream, from, limit)
}

const whereLast = `WHERE stream = ? ORDER BY revision DESC LIMIT 1`

// Last implements [eventlog.Log].
func (l *Log) Last(ctx context.Context, stream string) (eventlog.Stored, bool, error) {
	events, err := l.events(ctx, whereLast, stream)
	if len(events) == 0 {
		return eventlog.Stored{}, false, err
	}
	return events[0], true, nil
}

// Head implements [eventlog.Log].
func (l *Log) Head(ctx context.Context) (head eventlog.Position, err error) {
	err = l.db.Query(ctx, func(tx *sqldb.Tx) error {
		_, err := tx.Get(&head, `SELECT position FROM log_head`)
		return err
	})
	if err != nil {
		return 0, fmt.Errorf("read the log's head: %w", err)
	}
	return head, nil
}

// ReadAll implements [eventlog.Log].
func (l *Log) ReadAll(ctx context.Context, after eventlog.Position, limit int) (eventlog.Page, error) {
	head, err := l.Head(ctx)
	if err != nil || head <= after {
		return eventlog.Page{End: after}, err
	}
	var events []eventlog.Stored
	size := 0
	err = l.db.Query(ctx, func(tx *sqldb.Tx) error {
		events, size = make([]eventlog.Stored, 0, min(limit, int(head-after))), 0
		return eachEvent(tx, func(e *eventlog.Stored) error {
			events = append(events, *e)
			if size += len(e.Data); size >= maxPageBytes || len(events) == limit {
				return errPageFull
			}
			return nil
		}, `WHERE position > ? AND position <= ? ORDER BY position LIMIT ?`, after, head, limit)
	})
	cut := errors.Is(err, errPageFull)
	if cut {
		head = events[len(events)-1].Position
	} else if err != nil {
		return eventlog.Page{End: after}, fmt.Errorf("read the log: %w", err)
	}
	return eventlog.Page{Events: events, End: head, Cut: cut}, nil
}

// Erase implements [eventlog.Log].
func (l *Log) Erase(ctx context.Context, stream string, last uuid.UUID) error {
	err := l.db.Write(ctx, func(tx *sqldb.Tx) error {
		// Moving the head tells every committer that what it remembers may be out of date.
		if _, err := reserve(tx, 1); err != nil {
			return err
		}
		events, err := scanEvents(tx, whereLast, stream)
		if err != nil || len(events) == 0 {
			return err
		}
		if events[0].ID != last {
			return eventlog.ErrConflict
		}
		return tx.Exec(`DELETE FROM log_events WHERE stream = ?`, stream)
	})
	if err != nil {
		return fmt.Errorf("erase a stream: %w", err)
	}
	// An erasure ends with its data key, so that covers its claims too. Anyone can cause a claim to be
	// dropped, and must not be able to hold up every commit by it.
	if _, final := history.DataKeyOwner(stream); final {
		_, err = l.db.Scrub(ctx)
	}
	return err
}
