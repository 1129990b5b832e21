// Package sqllog keeps the event log in SQLite or PostgreSQL. An event is written as a row, and may later be
// packed into a block. It is always in exactly one of the two, and a stream's last event is always a row.
package sqllog

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/google/uuid"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

// pollInterval is how soon a subscriber sees another process's commit. It hears of this one's at once.
const pollInterval = 25 * time.Millisecond

// Log is an [eventlog.Log] and an [eventlog.Packer].
type Log struct {
	db      *sqldb.DB
	waiting chan *pending
	stop    context.CancelFunc
	stopped chan struct{}
	// tips is the committer's alone.
	tips tips

	unpacked unpackedSpans

	mu sync.Mutex
	// moved, if anyone is listening, is closed by the next commit.
	moved chan struct{}
}

// Open migrates the log's tables. The caller closes the database, after the log.
func Open(ctx context.Context, db *sqldb.DB) (*Log, error) {
	l := &Log{db: db, waiting: make(chan *pending, maxWaiting), stopped: make(chan struct{})}
	if err := l.migrate(ctx); err != nil {
		return nil, err
	}
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	l.stop = stop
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
	if _, err := l.get(ctx, &head, `SELECT position FROM log_head`); err != nil {
		return 0, fmt.Errorf("read the log's head: %w", err)
	}
	return head, nil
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
		if history.Chained(stream) {
			if err := eraseFromBlocks(tx, stream); err != nil {
				return err
			}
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
