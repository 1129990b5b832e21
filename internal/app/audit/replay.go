package audit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

// replay is one pass over a history.
type replay struct {
	report     *Report
	checkpoint *Checkpoint
	progress   func(eventlog.Position)

	streams map[string]*stream
	// names lists the streams by their number.
	names    []string
	once     *onceSet
	records  *records
	position eventlog.Position
	// statement is nil unless one is being checked.
	statement *statementCheck
}

func newReplay(checkpoint *Checkpoint, progress func(eventlog.Position)) *replay {
	return &replay{
		report: newReport(checkpoint), checkpoint: checkpoint, progress: progress, streams: map[string]*stream{},
		once: newOnceSet(), records: newRecords(),
	}
}

func (r *replay) close() {
	r.once.close()
	r.records.close()
}

func (r *replay) follow(ctx context.Context, pages history.Pages) error {
	for page, err := range history.Decoded(pages) {
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
		r.take(page)
	}
	return nil
}

func (r *replay) take(page []history.Entry) {
	for _, entry := range page {
		r.report.Events++
		r.position = entry.Position
		if s := r.stream(entry.Stream); !s.broken {
			if err := r.check(s, entry); err != nil {
				r.fault(entry.Stream, min(entry.Revision, s.tip.Length), err.Error())
			}
		}
	}
	if r.progress != nil {
		r.progress(r.position)
	}
}

func (r *replay) stream(name string) *stream {
	s, known := r.streams[name]
	if !known {
		s = newStream(name, uint32(len(r.names)), r.once, r.records)
		r.streams[name], r.names = s, append(r.names, name)
	}
	return s
}

func (r *replay) fault(stream string, revision int64, problem string) {
	r.report.add(Finding{Stream: stream, Revision: &revision, Problem: problem})
}

// check returns only a stream's first fault of each kind, since the rest would follow from it.
func (r *replay) check(s *stream, entry history.Entry) error {
	if s.broken = s.tip.Follow(entry.Stored) != nil; s.broken {
		if entry.Revision != s.tip.Length {
			return fmt.Errorf("revision %d stands where %d should: an event was removed, repeated or moved", entry.Revision, s.tip.Length)
		}
		return errors.New("the event does not match its hash: one of them was changed")
	}
	if noted, ok := r.checkpoint.tip(entry.Stream); ok && noted.Length == s.tip.Length && noted != s.tip {
		r.fault(entry.Stream, entry.Revision, "its hash is not the checkpoint's: the stream was rewritten at or before this event")
	}
	if s.unsound {
		return nil
	}
	err := errors.Unwrap(entry.Err) // The finding names the event.
	if err == nil {
		err = s.check(entry.Event)
	}
	s.unsound = err != nil
	if r.statement != nil && err == nil && s.books != nil && s.books.account.ID == r.statement.claimed.Account {
		r.statement.take(entry.Event)
	}
	return err
}

// finish makes the checks that need the whole history.
func (r *replay) finish() (*Report, error) {
	for _, name := range r.names {
		if s := r.streams[name]; s.midCommand && !s.broken && !s.unsound {
			r.fault(name, s.tip.Length-1, "the stream ends inside a command")
		}
	}
	if r.checkpoint != nil {
		for _, name := range slices.Sorted(maps.Keys(r.checkpoint.tips)) {
			switch s, noted := r.streams[name], r.checkpoint.tips[name]; {
			case s == nil:
				r.fault(name, 0, fmt.Sprintf("the stream is gone: the checkpoint has it up to revision %d", noted.Length-1))
			case !s.broken && s.tip.Length < noted.Length:
				r.fault(name, s.tip.Length, fmt.Sprintf("the stream is cut short: the checkpoint has it up to revision %d", noted.Length-1))
			}
		}
	}
	err := r.once.repeats(func(first, again use) {
		r.fault(r.names[again.stream], again.revision,
			fmt.Sprintf("its %s was already used, in stream %s at revision %d", again.kind, r.names[first.stream], first.revision))
	})
	err = errors.Join(err, r.records.faults(func(stream uint32, revision int64, problem string) { r.fault(r.names[stream], revision, problem) }))
	if err != nil {
		return nil, err
	}
	if r.statement != nil {
		r.report.Statement = r.statement.claimed
		r.statement.finish(r.report)
	}
	r.sumUp()
	return r.report, nil
}

func (r *replay) sumUp() {
	tips := make(history.Tips, len(r.streams))
	r.report.ends = make(map[string]streamEnd, len(r.streams))
	for name, s := range r.streams {
		if !s.broken && !s.unsound {
			r.report.ends[name] = streamEnd{s.tip.Length - 1, s.last.Time}
		}
		if tips[name] = s.tip; s.books != nil && s.books.account.Opened() {
			r.report.count(s.books)
		}
	}
	r.report.Streams, r.report.Digest = len(tips), (&Checkpoint{tips}).Summary().Digest
	r.report.OK = len(r.report.Findings) == 0
}
