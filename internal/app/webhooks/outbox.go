package webhooks

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/go-json-experiment/json"

	"keyledger/domain/settings"
	"keyledger/internal/store/sqldb"
)

var (
	errOutboxClosed = errors.New("the outbox is closed")
	errQueueDamaged = errors.New("the webhook's queue lacks a message, and will be made again from the log")
)

// outbox is one webhook's queue and progress. Only the progress is in memory.
type outbox struct {
	lease  *lease
	serial int64
	added  chan struct{}

	mu sync.Mutex
	// now is ahead of saved after events that cause no message, since those need no write.
	now, saved progress
	// closed is also set by a failed write, whose outcome may be unknown.
	closed bool
}

// queued is a message that waits.
type queued struct {
	Number       int64
	ID           string
	Body         string
	WaitingSince int64 `db:"waiting_since"`
	Completes    string
}

func newOutbox(l *lease, serial int64, p progress) *outbox {
	return &outbox{lease: l, serial: serial, added: make(chan struct{}, 1), now: p, saved: p}
}

// close waits for a write in flight, and refuses later ones, so the next courier reads the final state.
func (o *outbox) close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.closed = true
}

func (o *outbox) progress() progress {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.now
}

// change makes a change to the queue and the progress in one transaction.
func (o *outbox) change(ctx context.Context, work func(*sqldb.Tx, *progress) error) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed {
		return errOutboxClosed
	}
	p := o.now
	err := o.lease.write(ctx, func(tx *sqldb.Tx) error {
		if err := work(tx, &p); err != nil {
			return err
		}
		if p.waiting() == 0 {
			p.Done = p.Scanned
		}
		return p.save(tx, o.serial)
	})
	if err == nil {
		o.now, o.saved = p, p
	} else if !errors.Is(err, context.Canceled) { // A cancelled write has not begun.
		o.closed = true
	}
	return err
}

// pass moves over events that cause no message. The next write records it.
func (o *outbox) pass(scanned settings.EventRef) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.now.Scanned = scanned
	if o.now.waiting() == 0 {
		o.now.Done = scanned
	}
}

func (o *outbox) flush(ctx context.Context) error {
	o.mu.Lock()
	unsaved := o.now != o.saved
	o.mu.Unlock()
	if !unsaved {
		return nil
	}
	return o.change(ctx, func(*sqldb.Tx, *progress) error { return nil })
}

// first waits until the queue has a message, and returns it.
func (o *outbox) first(ctx context.Context) (queued, error) {
	p := o.progress()
	for ; p.waiting() == 0; p = o.progress() {
		select {
		case <-o.added:
		case <-ctx.Done():
			return queued{}, ctx.Err()
		}
	}
	rows, err := selectAll[queued](ctx, o.lease.db, `SELECT number, id, body, waiting_since, completes FROM webhook_queue WHERE serial = ? AND number = ?`, o.serial, p.First)
	switch {
	case err != nil:
		return queued{}, err
	case len(rows) == 0:
		return queued{}, errors.Join(errQueueDamaged, o.change(ctx, func(_ *sqldb.Tx, p *progress) error {
			p.Scanned = settings.EventRef{}
			return nil
		}))
	}
	return rows[0], nil
}

// oldRun counts the messages at the front of the queue that have waited since a time or longer, up to
// rowsAtOnce, and returns the last of them.
func (o *outbox) oldRun(ctx context.Context, since time.Time) (last queued, count int, err error) {
	if p := o.progress(); p.waiting() == 0 {
		return last, 0, nil
	}
	// Most often the first is not old, and no more need be read.
	for _, limit := range [...]int{1, rowsAtOnce} {
		rows, err := selectAll[queued](ctx, o.lease.db, `SELECT number, waiting_since, completes FROM webhook_queue WHERE serial = ? ORDER BY number LIMIT ?`, o.serial, limit)
		for count = 0; count < len(rows) && rows[count].WaitingSince <= since.UnixMicro(); count++ {
			last = rows[count]
		}
		if err != nil || count == 0 {
			return last, 0, err
		}
	}
	return last, count, nil
}

func (o *outbox) delivered(ctx context.Context, m queued) error {
	return o.change(ctx, func(tx *sqldb.Tx, p *progress) error {
		p.LastError, p.LastErrorAt = "", time.Time{}
		return o.removeThrough(tx, p, m)
	})
}

func (o *outbox) failed(ctx context.Context, problem string, at time.Time) error {
	return o.change(ctx, func(_ *sqldb.Tx, p *progress) error {
		p.LastError, p.LastErrorAt = problem, at.UTC().Truncate(time.Microsecond)
		return nil
	})
}

// giveUp drops the messages up to and including one, and counts them.
func (o *outbox) giveUp(ctx context.Context, last queued) error {
	return o.change(ctx, func(tx *sqldb.Tx, p *progress) error {
		p.GivenUp += last.Number + 1 - p.First
		return o.removeThrough(tx, p, last)
	})
}

func (o *outbox) removeThrough(tx *sqldb.Tx, p *progress, last queued) error {
	if last.Completes != "" {
		if err := json.Unmarshal([]byte(last.Completes), &p.Done); err != nil {
			return err
		}
	}
	first := p.First
	p.First = last.Number + 1
	return tx.Exec(`DELETE FROM webhook_queue WHERE serial = ? AND number BETWEEN ? AND ?`, o.serial, first, last.Number)
}
