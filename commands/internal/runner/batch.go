package runner

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/snapshot"
)

const (
	// batchBytes is where a batch stops taking jobs. It leaves room for the largest command.
	batchBytes = eventlog.MaxAppendBytes - history.MaxCommandBytes

	// A node that appends back to back never sees the conflicts that it causes. So it pauses now and
	// then for another to get in, and after every append once it knows of one.
	yieldEvery     = 500 * time.Millisecond
	contentionSpan = 2 * time.Second
	maxPause       = 50 * time.Millisecond
)

// settle decides the first jobs of a batch against the stream as it is, and returns how many.
func (a *resident) settle(batch []*waiter) (settled int, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			a.reset()
			err = fmt.Errorf("decide on %s: %v\n%s", a.stream, fault, debug.Stack())
		}
	}()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	time.Sleep(time.Until(a.quietUntil))
	for attempt := 1; ; attempt++ {
		began := time.Now()
		settled, err = a.attempt(ctx, batch)
		switch {
		case err == nil:
			a.yield(began)
			return settled, nil
		case errors.Is(err, snapshot.ErrUncovered):
			a.reset()
		case errors.Is(err, eventlog.ErrConflict):
			a.runner.metrics.conflicts.Inc()
			a.behind, a.conflictAt = true, began
			time.Sleep(rand.N(time.Duration(min(attempt, 4)) * 250 * time.Microsecond))
		default:
			// An append may have landed unseen. If so, the next batch starts by reading it.
			a.behind = true
			return 0, err
		}
		if ctx.Err() != nil {
			return 0, fmt.Errorf("%w: other nodes kept writing to %s", ErrBusy, a.stream)
		}
	}
}

func (a *resident) yield(began time.Time) {
	now := time.Now()
	pause := min(2*now.Sub(began), maxPause)
	if began.Sub(a.settledAt) > pause { // The account was idle for as long as a pause would have been.
		a.quietUntil = began
	}
	contended := now.Sub(a.conflictAt) < contentionSpan
	if contended || now.Sub(a.quietUntil) > yieldEvery {
		a.quietUntil = now.Add(pause)
	}
	a.behind, a.settledAt = contended, now
}

func (a *resident) attempt(ctx context.Context, batch []*waiter) (int, error) {
	// A read that begins after every job was queued is as good as a confirmation.
	confirmed := a.behind
	turn, err := a.begin(ctx, batch)
	if errors.Is(err, domain.ErrAccountAhead) && !confirmed {
		// Another node may have corrected it.
		a.behind = true
		return a.attempt(ctx, batch)
	} else if err != nil {
		return 0, err
	}
	upToDate, err := turn.doDue()
	if err != nil {
		a.rollBack()
		return 0, err
	}
	decided := 0
	for ; upToDate && decided < len(batch) && turn.size <= batchBytes && turn.failure == nil; decided++ {
		w := batch[decided]
		turn.actor = w.Actor
		w.err = w.Decide(turn)
	}
	if turn.failure != nil {
		a.rollBack()
		return 0, turn.failure
	}
	if len(turn.records) == 0 {
		if turn.doneAlready { // A deposed leader's word is not enough to report a change as made.
			if err := eventlog.Confirm(ctx, a.runner.Log); err != nil {
				return 0, err
			}
		} else if confirmed {
			return decided, nil
		}
		return decided, a.confirm(ctx)
	}
	if err := eventlog.AppendSurely(ctx, a.runner.Log, a.stream, a.tip.Length, turn.records); err != nil {
		a.rollBack()
		return 0, err
	}
	a.state.Commit()
	a.tip, a.tentative = turn.tip, false
	for key, event := range turn.appended {
		a.index.note(key, event.Revision)
	}
	for key, revision := range turn.facts {
		a.index.note(key, revision)
	}
	a.runner.metrics.batchEvents.Observe(float64(len(turn.records)))
	a.saveIfDue()
	return decided, nil
}

// begin brings the account up to date and opens the turn in which a batch is decided.
func (a *resident) begin(ctx context.Context, batch []*waiter) (*Turn, error) {
	if err := a.collectSave(ctx); err != nil {
		return nil, err
	}
	if a.behind {
		if err := a.catchUp(ctx); err != nil {
			return nil, err
		}
	}
	var keys []string
	for _, w := range batch {
		keys = append(keys, w.Recall...)
	}
	recalled, err := a.recall(ctx, keys)
	if err != nil {
		return nil, err
	}
	now, err := a.runner.Catalog.NotBefore(ctx, a.streamTime())
	if err != nil {
		return nil, err
	}
	if domain.Ahead(a.streamTime(), now.Time) {
		return nil, &aheadError{a.streamTime().Sub(now.Time)}
	}
	a.advance(now.Time)
	return &Turn{Account: a.state, Now: now, ctx: ctx, owner: a, tip: a.tip, recalled: recalled}, nil
}

func (a *resident) confirm(ctx context.Context) error {
	current, err := a.tip.IsLast(ctx, a.runner.Log, a.stream)
	if err == nil && !current {
		return eventlog.ErrConflict
	}
	return err
}
