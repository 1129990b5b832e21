package esdblog

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"keyledger/internal/store/eventlog"
)

// Read implements [eventlog.Log].
func (l *Log) Read(ctx context.Context, stream string, from int64, limit int) ([]eventlog.Stored, error) {
	if limit <= 0 {
		return nil, nil
	}
	events, err := onStream(ctx, l, l.reads, stream, func(c call, name string) ([]eventlog.Stored, error) {
		return l.readStream(c, name, esdb.ReadStreamOptions{From: esdb.Revision(uint64(max(from, 0)))}, limit)
	})
	if err != nil {
		return nil, fmt.Errorf("read the log: %w", err)
	}
	return events, nil
}

// Last implements [eventlog.Log].
func (l *Log) Last(ctx context.Context, stream string) (eventlog.Stored, bool, error) {
	events, err := onStream(ctx, l, l.reads, stream, l.last)
	switch {
	case err != nil:
		return eventlog.Stored{}, false, fmt.Errorf("read the log: %w", err)
	case len(events) == 0:
		return eventlog.Stored{}, false, nil
	}
	return events[0], true, nil
}

func (l *Log) last(c call, name string) ([]eventlog.Stored, error) {
	return l.readStream(c, name, esdb.ReadStreamOptions{Direction: esdb.Backwards, From: esdb.End{}}, 1)
}

func (l *Log) readStream(c call, name string, options esdb.ReadStreamOptions, limit int) ([]eventlog.Stored, error) {
	reading, err := c.ReadStream(c.ctx, name, options, uint64(limit))
	if err != nil {
		return nil, err
	}
	page, err := l.collect(c, reading, 0, limit)
	// A redirect that the client cannot follow gets the same code from it as a missing stream does. Only the
	// redirect carries a gRPC status.
	if is(err, esdb.ErrorCodeResourceNotFound) && status.Code(err) != codes.NotFound {
		return nil, nil
	}
	return page.Events, err
}

// Head implements [eventlog.Log]. It may be the position of an event that is not the ledger's.
func (l *Log) Head(ctx context.Context) (eventlog.Position, error) {
	head, err := do(ctx, l, l.reads, l.head)
	if err != nil {
		return 0, fmt.Errorf("read the log's head: %w", err)
	}
	return head, nil
}

func (l *Log) head(c call) (eventlog.Position, error) {
	reading, err := c.ReadAll(c.ctx, esdb.ReadAllOptions{Direction: esdb.Backwards, From: esdb.End{}}, 1)
	if err != nil {
		return 0, err
	}
	page, err := l.collect(c, reading, 0, 1)
	return page.End, err
}

// ReadAll implements [eventlog.Log]. The server can start only from a position that it gave out.
func (l *Log) ReadAll(ctx context.Context, after eventlog.Position, limit int) (eventlog.Page, error) {
	page, err := do(ctx, l, l.reads, func(c call) (eventlog.Page, error) {
		// The server starts with the event at the position, unless a scavenge has removed it.
		reading, err := c.ReadAll(c.ctx, esdb.ReadAllOptions{From: offset(after)}, uint64(limit)+1)
		if err != nil {
			return eventlog.Page{}, err
		}
		return l.collect(c, reading, after, limit)
	})
	if err != nil {
		return eventlog.Page{End: after}, fmt.Errorf("read the log: %w", err)
	}
	return page, nil
}

// collect makes a page of the ledger's events after a position. It stops at the first error, since the
// client follows one with what looks like a clean end.
func (l *Log) collect(c call, reading *esdb.ReadStream, after eventlog.Position, limit int) (eventlog.Page, error) {
	defer reading.Close()
	var newest eventlog.Position
	for page := (eventlog.Page{End: after}); ; {
		event, err := reading.Recv()
		switch c.heard(); {
		case errors.Is(err, io.EOF):
			l.highWater.raise(newest)
			return page, nil
		case err != nil:
			return eventlog.Page{}, err
		}
		if stored, ours := l.names.decode(event.OriginalEvent()); stored.Position > after && len(page.Events) < limit {
			newest = max(newest, stored.Position)
			if page.End = stored.Position; ours {
				page.Events = append(page.Events, stored)
			}
		}
	}
}
