package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

// maxWait is how long a query waits for the projector before it fails rather than answer from the past.
const maxWait = 5 * time.Second

var errBehind = errors.New("the read models are behind the log")

// Query reads the tables, as of a moment. It is run again if it has had to wait for one.
type Query func(*sqldb.Tx, domain.Moment) error

// Read runs a query on one snapshot that holds every write acknowledged before the call.
func (e *Engine) Read(ctx context.Context, query Query) error {
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	head, err := e.head.Get(ctx)
	if err != nil {
		return err
	}
	for pause := time.Millisecond; ; pause = min(pause+pause/2, 25*time.Millisecond) {
		err := e.readAt(ctx, head, query)
		if !errors.Is(err, errBehind) {
			return err
		}
		if e.wake(); !e.projecting.Load() {
			_ = e.DB.Notify(ctx, wakeChannel) // A projector that misses it is at most a second late.
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w after %s; is a projector running?", err, maxWait)
		case <-time.After(pause):
		}
	}
}

func (e *Engine) readAt(ctx context.Context, head eventlog.Position, query Query) error {
	reached, err := e.reached.Get(ctx)
	if err != nil {
		return err
	} else if reached < head {
		return errBehind
	}
	now, err := e.Catalog.Now(ctx)
	if err != nil {
		return err
	}
	return e.DB.Read(ctx, func(tx *sqldb.Tx) error {
		// The models may have been discarded since they were seen to be there.
		s, err := e.currentStage(tx)
		if err != nil {
			return err
		} else if s.Position < head {
			return errBehind
		}
		return s.guard(tx, func(tx *sqldb.Tx) error { return query(tx, now) })
	})
}

// guard runs a query, and fails it as behind if it turns to a table that is not filled yet.
func (s stage) guard(tx *sqldb.Tx, query func(*sqldb.Tx) error) error {
	unfilled := s.unfilled()
	if len(unfilled) == 0 {
		return query(tx)
	}
	var refused error
	err := query(tx.Watched(func(statement string) error {
		if table := namedIn(statement, unfilled); table != "" {
			refused = fmt.Errorf("%w: the table %s is still being filled", errBehind, table)
		}
		return refused
	}))
	return cmp.Or(refused, err)
}

// trustedPosition is the checkpoint's, or −1 if the log does not bear the checkpoint out.
func (e *Engine) trustedPosition(ctx context.Context) (eventlog.Position, error) {
	c, sound, err := e.loadCheckpoint(ctx)
	if !sound {
		return -1, err
	}
	return c.Position, err
}
