// Package memory has an event log and a store of snapshots that do no I/O, for tests that must be quick, or
// must run on the clock of testing/synctest.
package memory

import (
	"bytes"
	"context"
	"slices"
	"sync"

	"github.com/google/uuid"

	"keyledger/internal/store/eventlog"
)

// Log is an [eventlog.Log]. Those who read it share its events' data, and must not change that.
type Log struct {
	mu sync.Mutex
	// all has the event of position n at n-1. It keeps erased events, as EventStoreDB does for a time.
	all     []eventlog.Stored
	streams map[string][]eventlog.Stored
	// grown is closed, and replaced, by each append.
	grown chan struct{}
}

// NewLog returns an empty log.
func NewLog() *Log {
	return &Log{streams: map[string][]eventlog.Stored{}, grown: make(chan struct{})}
}

// Append implements [eventlog.Log].
func (l *Log) Append(_ context.Context, stream string, revision int64, records []eventlog.Record) error {
	if eventlog.Size(records) > eventlog.MaxAppendBytes {
		return eventlog.ErrTooLarge
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if revision != int64(len(l.streams[stream])) {
		sameID := func(there eventlog.Stored, sent eventlog.Record) bool { return there.ID == sent.ID }
		if slices.EqualFunc(stretch(l.streams[stream], revision, len(records)), records, sameID) {
			return nil
		}
		return eventlog.ErrConflict
	}
	for i, record := range records {
		record.Data = bytes.Clone(record.Data)
		position := eventlog.Position(len(l.all) + 1)
		stored := eventlog.Stored{Record: record, Stream: stream, Revision: revision + int64(i), Position: position}
		l.all, l.streams[stream] = append(l.all, stored), append(l.streams[stream], stored)
	}
	close(l.grown)
	l.grown = make(chan struct{})
	return nil
}

// stretch returns a copy of up to limit events, from an index on.
func stretch(events []eventlog.Stored, from int64, limit int) []eventlog.Stored {
	events = events[min(from, int64(len(events))):]
	return slices.Clone(events[:min(limit, len(events))])
}

// Read implements [eventlog.Log].
func (l *Log) Read(_ context.Context, stream string, from int64, limit int) ([]eventlog.Stored, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return stretch(l.streams[stream], from, limit), nil
}

// Last implements [eventlog.Log].
func (l *Log) Last(_ context.Context, stream string) (eventlog.Stored, bool, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	events := l.streams[stream]
	if len(events) == 0 {
		return eventlog.Stored{}, false, nil
	}
	return events[len(events)-1], true, nil
}

// Erase implements [eventlog.Log].
func (l *Log) Erase(_ context.Context, stream string, last uuid.UUID) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if events := l.streams[stream]; len(events) > 0 && events[len(events)-1].ID != last {
		return eventlog.ErrConflict
	}
	delete(l.streams, stream)
	return nil
}

// Head implements [eventlog.Log].
func (l *Log) Head(context.Context) (eventlog.Position, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return eventlog.Position(len(l.all)), nil
}

// ReadAll implements [eventlog.Log].
func (l *Log) ReadAll(_ context.Context, after eventlog.Position, limit int) (eventlog.Page, error) {
	page, _ := l.page(after, limit)
	return page, nil
}

// page also returns a channel that is closed once the log has more than it had then.
func (l *Log) page(after eventlog.Position, limit int) (eventlog.Page, <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	events := stretch(l.all, int64(after), limit)
	end := after + eventlog.Position(len(events))
	return eventlog.Page{Events: events, End: end, Cut: int(end) < len(l.all)}, l.grown
}

// Subscribe implements [eventlog.Log].
func (l *Log) Subscribe(after eventlog.Position) eventlog.Subscription {
	return &subscription{l, after}
}

// Close implements [eventlog.Log].
func (*Log) Close() error { return nil }

type subscription struct {
	log   *Log
	after eventlog.Position
}

func (s *subscription) Next(ctx context.Context, limit int) (eventlog.Page, error) {
	for {
		page, grown := s.log.page(s.after, limit)
		if page.End > s.after {
			s.after = page.End
			return page, nil
		}
		select {
		case <-grown:
		case <-ctx.Done():
			return eventlog.Page{}, ctx.Err()
		}
	}
}

func (*subscription) Close() {}
