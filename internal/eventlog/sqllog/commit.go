package sqllog

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jmoiron/sqlx"

	"keyledger/internal/eventlog"
	"keyledger/internal/sqldb"
)

const (
	maxWaiting     = 4096
	maxCommitBytes = 4 << 20
)

var (
	errClosed  = errors.New("the log is closed")
	errNothing = errors.New("nothing to commit")

	insertEvents = sqldb.Bulk{Into: "log_events (position, stream, revision, id, type, hash, data)"}
)

// pending is one append that waits for the committer.
type pending struct {
	ctx      context.Context
	stream   string
	revision int64
	records  []eventlog.Record
	size     int
	conflict bool
	done     chan error
}

// Append implements [eventlog.Log].
func (l *Log) Append(ctx context.Context, stream string, revision int64, records []eventlog.Record) error {
	p := &pending{ctx, stream, revision, records, eventlog.Size(records), false, make(chan error, 1)}
	if p.size > eventlog.MaxAppendBytes {
		return eventlog.ErrTooLarge
	}
	select {
	case l.waiting <- p:
	case <-ctx.Done():
		return fmt.Errorf("append to the log: %w", ctx.Err())
	}
	select {
	case err := <-p.done:
		return err
	case <-l.stopped:
		return errClosed
	case <-ctx.Done():
		return fmt.Errorf("append to the log: %w", ctx.Err())
	}
}

// commitAll puts all the appends that are waiting into one transaction, so that they share one sync
// to disk. There is no timer: a lone append goes out at once.
func (l *Log) commitAll(ctx context.Context) {
	defer close(l.stopped)
	var group []*pending
	for {
		select {
		case <-ctx.Done():
			return
		case first := <-l.waiting:
			group = append(group[:0], first)
		}
		for size := group[0].size; size < maxCommitBytes && len(l.waiting) > 0; size += group[len(group)-1].size {
			group = append(group, <-l.waiting)
		}
		// A caller that has given up has told its client that the write may not have happened.
		l.commit(ctx, slices.DeleteFunc(group, func(p *pending) bool { return p.ctx.Err() != nil }))
		clear(group)
	}
}

func (l *Log) commit(ctx context.Context, group []*pending) {
	if len(group) == 0 {
		return
	}
	err := l.db.Write(ctx, func(tx *sqldb.Tx) error { return write(tx, group) })
	if err == nil {
		l.announceCommit()
	}
	for _, p := range group {
		switch {
		case err != nil && !errors.Is(err, errNothing):
			p.done <- fmt.Errorf("append to the log: %w", err)
		case p.conflict:
			p.done <- eventlog.ErrConflict
		default:
			p.done <- nil
		}
	}
}

func write(tx *sqldb.Tx, group []*pending) error {
	count := 0
	for _, p := range group {
		count += len(p.records)
	}
	position, err := reserve(tx, count)
	if err != nil {
		return err
	}
	lengths, err := streamLengths(tx, group)
	if err != nil {
		return err
	}
	var refused []*pending
	values := make([]any, 0, 7*count)
	for _, p := range group {
		if lengths[p.stream] != p.revision {
			refused = append(refused, p)
			continue
		}
		for i := range p.records {
			r := &p.records[i]
			position++
			values = append(values, position, p.stream, p.revision+int64(i), r.ID[:], r.Type, r.Hash[:], string(r.Data))
		}
		lengths[p.stream] += int64(len(p.records))
	}
	if err := tx.Insert(insertEvents, values); err != nil {
		return err
	}
	for _, p := range refused {
		if err := p.checkRepeat(tx); err != nil {
			return err
		}
	}
	if len(values) == 0 {
		return errNothing
	}
	return nil
}

// reserve locks the head, moves it on by count and returns where it was.
func reserve(tx *sqldb.Tx, count int) (int64, error) {
	var head int64
	found, err := tx.Get(&head, `UPDATE log_head SET position = position + ? RETURNING position`, count)
	if err == nil && !found {
		err = errors.New("the table log_head has lost its row")
	}
	return head - int64(count), err
}

func streamLengths(tx *sqldb.Tx, group []*pending) (map[string]int64, error) {
	streams := make([]string, len(group))
	for i, p := range group {
		streams[i] = p.stream
	}
	lengths := make(map[string]int64, len(group))
	return lengths, tx.Each(func(rows *sqlx.Rows) error {
		var stream string
		var length int64
		err := rows.Scan(&stream, &length)
		lengths[stream] = length
		return err
	}, `SELECT value, coalesce((SELECT revision + 1 FROM log_events WHERE stream = value ORDER BY revision DESC LIMIT 1), 0)
		FROM `+tx.ListTable(), sqldb.List(streams))
}

// checkRepeat tells a conflict from the repeat of an append that has already landed.
func (p *pending) checkRepeat(tx *sqldb.Tx) error {
	there, err := scanEvents(tx, `WHERE stream = ? AND revision >= ? ORDER BY revision LIMIT ?`, p.stream, p.revision, len(p.records))
	p.conflict = !slices.EqualFunc(there, p.records, func(a eventlog.Stored, b eventlog.Record) bool { return a.ID == b.ID })
	return err
}
