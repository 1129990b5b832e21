package engine

import (
	"context"
	"fmt"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

const (
	// A turn at filling is kept short, since the other models' next batch waits for it.
	fillEvents = 10_000
	fillBytes  = 4 << 20
	emptyRows  = 10_000
)

// fill gives the models that are behind the checkpoint a turn.
func (s *subscriber) fill(ctx context.Context, messages chan<- *message.Message) (time.Duration, error) {
	e := s.engine
	stored, err := e.loadStage(ctx)
	if err != nil {
		return 0, err
	}
	after, behind := stored.hindmost()
	if e.filled.Store(!behind); behind && s.filling.IsZero() {
		s.filling = time.Now()
		e.Logger.InfoContext(ctx, "filling read models from the log; queries on them wait", "tables", stored.unfilled())
	} else if !behind && !s.filling.IsZero() {
		e.Logger.InfoContext(ctx, "the read models are filled", "seconds", time.Since(s.filling).Seconds())
		s.filling = time.Time{}
	}
	if !behind {
		return 0, nil
	}
	events, err := e.nextFill(ctx, after, stored.checkpoint)
	if err != nil {
		return 0, err
	}
	next := delivery{stored.checkpoint, func(ctx context.Context) error { return e.fill(ctx, after, stored.checkpoint, events) }}
	if !s.deliver(ctx, messages, next) || (after >= 0 && len(events) == 0) {
		return retryAfter, nil
	}
	return 0, nil
}

// nextFill reads the events that the models at a position lack, up to a checkpoint.
func (e *Engine) nextFill(ctx context.Context, after eventlog.Position, c checkpoint) (events []*history.Event, err error) {
	if after < 0 {
		return nil, nil
	}
	size := 0
	for page, err := range history.Between(ctx, e.Log, after, c.EventPosition) {
		if err != nil {
			return nil, err
		}
		decoded, err := history.DecodeAll(page)
		if err != nil {
			return nil, &unappliable{err, c.Position}
		}
		for _, stored := range page {
			size += len(stored.Data)
		}
		if events = append(events, decoded...); len(events) >= fillEvents || size >= fillBytes {
			break
		}
	}
	return events[:wholeCommands(events)], nil
}

// fill takes the models at a position one step on: it empties them, or applies the events that follow.
// The checkpoint stays where it is.
func (e *Engine) fill(ctx context.Context, after eventlog.Position, c checkpoint, events []*history.Event) error {
	return e.transact(ctx, c, events, func(tx *sqldb.Tx, s *stage, batch []Event) error {
		for i, p := range s.models {
			var err error
			switch {
			case p.position == emptying:
				s.models[i].position, err = empty(tx, p.Tables)
			case p.position == after && len(events) > 0:
				s.models[i].position, err = events[len(events)-1].Position, p.Project(ctx, tx, batch)
			}
			if err != nil {
				return fmt.Errorf("fill %v after position %d: %w", p.Tables, after, err)
			}
		}
		return nil
	})
}

// startOver begins the models whose rows nothing vouches for.
func (s *stage) startOver(ctx context.Context, tx *sqldb.Tx) error {
	for i, p := range s.models {
		switch {
		case p.position != unvouched:
		case p.Derive == nil:
			s.models[i].position = emptying
		default:
			if err := p.Derive(ctx, tx); err != nil {
				return fmt.Errorf("derive %v: %w", p.Tables, err)
			}
			s.models[i].position = s.EventPosition
		}
	}
	return nil
}

// empty removes some rows, and returns zero once none is left. TRUNCATE would wait for every analyst's
// query, and hold all the other models up meanwhile.
func empty(tx *sqldb.Tx, tables []string) (eventlog.Position, error) {
	for _, table := range tables {
		statement := "DELETE FROM " + table
		if tx.Postgres() {
			statement += fmt.Sprintf(" WHERE ctid = ANY (ARRAY (SELECT ctid FROM %s LIMIT %d))", table, emptyRows)
		}
		if removed, err := tx.Changed(statement); err != nil || removed >= emptyRows {
			return emptying, err
		}
	}
	return 0, nil
}
