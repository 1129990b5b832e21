package sqllog

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"keyledger/internal/store/eventlog"
)

const (
	maxWaiting     = 4096
	maxCommitBytes = 4 << 20
)

var (
	errClosed  = errors.New("the log is closed")
	errRefused = errors.New("the stream was at another revision")
)

// pending is one append that waits for the committer.
type pending struct {
	ctx      context.Context
	stream   string
	revision int64
	records  []eventlog.Record
	size     int
	done     chan error
}

// Append implements [eventlog.Log].
func (l *Log) Append(ctx context.Context, stream string, revision int64, records []eventlog.Record) error {
	p := &pending{ctx, stream, revision, records, eventlog.Size(records), make(chan error, 1)}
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
		if errors.Is(err, errRefused) {
			return l.checkRepeat(ctx, p)
		}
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
		// Requests that are ready to run go first, and so join this commit and not the next. When there are
		// none this takes no time. A third turn gained nothing.
		runtime.Gosched()
		runtime.Gosched()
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
	var refused []int64
	var err error
	if l.db.Postgres() {
		refused, err = l.writePostgres(ctx, group, &l.tips)
	} else {
		refused, err = l.writePortably(ctx, group, &l.tips)
	}
	if err == nil {
		l.announceCommit()
	}
	for i, p := range group {
		switch {
		case err != nil:
			p.done <- fmt.Errorf("append to the log: %w", err)
		case slices.Contains(refused, int64(i)):
			p.done <- errRefused
		default:
			p.done <- nil
		}
	}
}

// checkRepeat tells a conflict from the repeat of an append that has already landed.
func (l *Log) checkRepeat(ctx context.Context, p *pending) error {
	there, err := l.Read(ctx, p.stream, p.revision, len(p.records))
	if err == nil && !slices.EqualFunc(there, p.records, func(a eventlog.Stored, b eventlog.Record) bool { return a.ID == b.ID }) {
		return eventlog.ErrConflict
	}
	return err
}
