// Package esdblog keeps the event log in EventStoreDB.
package esdblog

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"github.com/google/uuid"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"keyledger/internal/store/eventlog"
)

// Log is an [eventlog.Log] in the streams of a server, or a cluster, that have one prefix.
type Log struct {
	connection    connection
	names         names
	patience      time.Duration
	reads, writes lane
	highWater     highWater
	// failing means that an append has failed since the server last showed that it can commit.
	failing atomic.Bool
}

// Open connects to an esdb:// or esdb+discover:// URL, and checks that its user may read the whole log.
func Open(ctx context.Context, url string) (*Log, error) {
	address, err := parseAddress(url)
	if err != nil {
		return nil, err
	}
	l := &Log{
		connection: connection{config: address.client}, names: address.names, patience: defaultPatience,
		reads: make(lane, maxReads), writes: make(lane, maxWrites), highWater: highWater{longestExile: defaultLongestExile},
	}
	if _, err := do(ctx, l, l.reads, l.head); err != nil {
		return nil, errors.Join(fmt.Errorf("connect to EventStoreDB at %s: %w", address.hosts, err), l.Close())
	}
	return l, nil
}

// Close ends the subscriptions, and lets the calls in flight finish.
func (l *Log) Close() error {
	l.connection.close()
	return nil
}

// Append implements [eventlog.Log]. The server takes an append that is already there, by its ids, as done.
func (l *Log) Append(ctx context.Context, stream string, revision int64, records []eventlog.Record) error {
	var options esdb.AppendToStreamOptions
	switch {
	case eventlog.Size(records) > eventlog.MaxAppendBytes:
		return eventlog.ErrTooLarge
	case revision < 0: // The server would read it as "any revision".
		return eventlog.ErrConflict
	case revision == 0:
		options.ExpectedRevision = esdb.NoStream{}
	default:
		options.ExpectedRevision = esdb.Revision(uint64(revision - 1))
	}
	events := make([]esdb.EventData, len(records))
	for i, record := range records {
		if record.ID == uuid.Nil { // The client would make one up at each try.
			return errors.New("append to the log: an event has no id")
		}
		events[i] = encode(record)
	}
	_, err := onStream(ctx, l, l.writes, stream, func(c call, name string) (*esdb.WriteResult, error) {
		result, err := c.AppendToStream(c.ctx, name, options, events...)
		switch {
		case err == nil:
			l.highWater.raise(positionAt(result.CommitPosition))
		case is(err, esdb.ErrorCodeWrongExpectedVersion):
			err = l.lostAppend(c, name, err)
		case deleted(err):
			err = l.lostToTombstone(c, name)
		case errors.Is(err, io.EOF):
			// The server hung up midway and the client has lost the reason. A read will get the same one.
			if _, cause := l.last(c, name); cause != nil {
				return nil, cause
			}
		}
		return result, err
	})
	if err == nil || errors.Is(err, eventlog.ErrConflict) {
		return err
	}
	l.failing.Store(true)
	return fmt.Errorf("append to the log: %w", err)
}

// Erase implements [eventlog.Log], with a tombstone: a soft delete would keep the last event on disk.
func (l *Log) Erase(ctx context.Context, stream string, last uuid.UUID) error {
	_, err := onStream(ctx, l, l.writes, stream, func(c call, name string) (*esdb.DeleteResult, error) {
		events, err := l.last(c, name)
		switch {
		case err != nil || len(events) == 0:
			return nil, err
		case events[0].ID != last:
			return nil, eventlog.ErrConflict
		}
		result, err := c.TombstoneStream(c.ctx, name, esdb.TombstoneStreamOptions{ExpectedRevision: esdb.Revision(uint64(events[0].Revision))})
		switch {
		case err == nil:
			l.highWater.raise(positionAt(result.Position.Commit))
		case deleted(err):
			err = l.lostToTombstone(c, name)
		case status.Code(err) == codes.FailedPrecondition: // The client has no code for a wrong revision here.
			err = l.lostTo(c, name, events[0].Revision+1)
		}
		return result, err
	})
	if err != nil {
		return fmt.Errorf("erase a stream: %w", err)
	}
	return nil
}

// onStream does work on the first generation of a stream that has no tombstone.
func onStream[T any](ctx context.Context, l *Log, places lane, stream string, work func(c call, name string) (T, error)) (T, error) {
	return do(ctx, l, places, func(c call) (T, error) {
		for generation := 0; ; {
			value, err := work(c, l.names.onServer(stream, generation))
			if !deleted(err) {
				return value, err
			}
			if generation, err = l.generationAfter(c, stream, generation); err != nil {
				return value, err
			}
		}
	})
}

// generationAfter finds the first generation with no tombstone, given one that has. Tombstones are laid
// in order and never lifted, so it can double its stride and then bisect. Nothing is remembered, as a
// restored server may have fewer.
func (l *Log) generationAfter(c call, stream string, erased int) (int, error) {
	for live := -1; live != erased+1; {
		next := 2*erased + 1
		if live >= 0 {
			next = (erased + live) / 2
		}
		switch _, err := l.last(c, l.names.onServer(stream, next)); {
		case deleted(err):
			erased = next
		case err != nil:
			return 0, err
		default:
			live = next
		}
	}
	return erased + 1, nil
}
