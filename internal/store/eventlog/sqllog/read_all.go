package sqllog

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/store/sqldb"
)

// maxPageBytes ends a page early, so that a run of large events does not fill memory.
const maxPageBytes = 16 << 20

var errPageFull = errors.New("the page is full")

// extent is how far the log goes, and how far its packed events do. Neither ever goes back.
type extent struct {
	Head   eventlog.Position `db:"head"`
	Packed eventlog.Position `db:"packed"`
}

func (l *Log) extent(ctx context.Context) (e extent, err error) {
	_, err = l.get(ctx, &e, `SELECT position AS head, coalesce((SELECT reach FROM log_spans ORDER BY start DESC LIMIT 1), 0) AS packed FROM log_head`)
	return e, err
}

// ReadAll implements [eventlog.Log].
func (l *Log) ReadAll(ctx context.Context, after eventlog.Position, limit int) (eventlog.Page, error) {
	page, err := l.readPage(ctx, after, limit)
	if err != nil {
		return eventlog.Page{End: after}, fmt.Errorf("read the log: %w", err)
	}
	return page, nil
}

func (l *Log) readPage(ctx context.Context, after eventlog.Position, limit int) (eventlog.Page, error) {
	before, err := l.extent(ctx)
	if err != nil || before.Head <= after {
		return eventlog.Page{End: after}, err
	}
	var p pager
	filling := func(step func(*sqldb.Tx) error) func(*sqldb.Tx) error {
		return func(tx *sqldb.Tx) (err error) {
			p = pager{Page: eventlog.Page{Events: make([]eventlog.Stored, 0, min(limit, int(before.Head-after))), End: after}, limit: limit}
			for p.End < before.Head && err == nil {
				err = step(tx)
			}
			if p.Cut = errors.Is(err, errPageFull); p.Cut {
				return nil
			}
			return err
		}
	}
	// Subscribers are nearly always beyond the blocks, and there one statement needs no transaction.
	if before.Packed <= after {
		err := l.db.Query(ctx, filling(func(tx *sqldb.Tx) error { return p.fill(tx, nil, before.Head) }))
		if err != nil || len(p.Events) == int(p.End-after) {
			return p.Page, err
		}
		// A refused append leaves a gap, but so does a packer that has got here meanwhile.
		if now, err := l.extent(ctx); err != nil || now.Packed <= after {
			return p.Page, err
		}
	}
	err = l.db.Read(ctx, filling(func(tx *sqldb.Tx) error { return l.readOn(tx, &p, before.Head) }))
	return p.Page, err
}

// readOn moves a page on to where the next span's packed events begin, or over them.
func (l *Log) readOn(tx *sqldb.Tx, p *pager, until eventlog.Position) error {
	var s span
	found, err := tx.Get(&s, selectSpans+`WHERE start >= ? AND reach > ? ORDER BY start LIMIT 1`, block.SpanStart(p.End+1), p.End)
	switch {
	case err != nil:
		return err
	case !found:
		return p.fill(tx, nil, until)
	case s.Start > p.End:
		return p.fill(tx, nil, min(until, s.Start))
	}
	packed, err := l.unpacked.events(tx, s)
	if err != nil {
		return err
	}
	next, _ := slices.BinarySearchFunc(packed, p.End+1, func(e eventlog.Stored, at eventlog.Position) int { return cmp.Compare(e.Position, at) })
	if packed = packed[next:]; len(packed) > p.limit {
		until = min(until, packed[p.limit].Position)
	}
	if err = p.fill(tx, packed, min(until, s.Reach)); p.End == s.Reach {
		l.unpacked.drop(s.Start)
	}
	return err
}

// pager is a page that is being filled.
type pager struct {
	eventlog.Page
	limit, size int
}

// fill adds the rows up to a position, and the packed events that lie among them.
func (p *pager) fill(tx *sqldb.Tx, packed []eventlog.Stored, until eventlog.Position) error {
	addPacked := func(until eventlog.Position) (err error) {
		for ; err == nil && len(packed) > 0 && packed[0].Position <= until; packed = packed[1:] {
			e := packed[0]
			e.Data = bytes.Clone(e.Data) // Other readers share the span.
			err = p.add(&e)
		}
		return err
	}
	err := eachEvent(tx, func(row *eventlog.Stored) error {
		if err := addPacked(row.Position); p.End == row.Position {
			return errTaken(row.Position)
		} else if err != nil {
			return err
		}
		return p.add(row)
	}, selectEvents(tx, `WHERE position > ? AND position <= ? ORDER BY position LIMIT ?`), p.End, until, p.limit-len(p.Events))
	if err == nil {
		err = addPacked(until)
	}
	if err == nil {
		p.End = until
	}
	return err
}

func (p *pager) add(e *eventlog.Stored) error {
	p.Events, p.End, p.size = append(p.Events, *e), e.Position, p.size+len(e.Data)
	if p.size >= maxPageBytes || len(p.Events) >= p.limit {
		return errPageFull
	}
	return nil
}
