package runner

import (
	"context"
	"errors"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// indexedKeyBytes is about what a key takes in memory until the index has it.
const indexedKeyBytes = 128

// account is what a runner keeps of one stream. Only the goroutine that serves its queue touches it.
type resident struct {
	runner *Runner
	id     domain.AccountID
	stream string

	state *account.Account
	tip   history.Tip
	index index
	// behind means that the stream may have events that the state does not.
	behind bool
	// tentative means that the state has moved on from lastEventAt, and can be rolled back. It stays so
	// after a batch with nothing to append, or each refusal would expire the same holds again.
	tentative   bool
	lastEventAt time.Time

	conflictAt, settledAt, quietUntil time.Time
}

func newAccount(r *Runner, id domain.AccountID) *resident {
	a := &resident{runner: r, id: id, stream: history.AccountStream(id)}
	a.reset()
	return a
}

func (a *resident) reset() {
	a.state, a.tip, a.behind, a.tentative = &account.Account{ID: a.id}, history.Tip{}, true, false
	a.index = index{dueAt: a.runner.SnapshotEvery}
}

func (a *resident) bytes() int64 { return int64(a.state.Bytes() + indexedKeyBytes*len(a.index.recent)) }

// streamTime returns the time of the stream's last event.
func (a *resident) streamTime() time.Time {
	if a.tentative {
		return a.lastEventAt
	}
	return a.state.Clock
}

// advance moves the state to a time, for as long as nothing says otherwise.
func (a *resident) advance(now time.Time) {
	if now.Before(a.state.Clock) {
		a.rollBack()
	}
	if !a.tentative {
		a.tentative, a.lastEventAt = true, a.state.Clock
		a.state.Begin()
	}
	a.state.Advance(now)
}

// rollBack returns the state to what the stream's events make it.
func (a *resident) rollBack() {
	if a.tentative {
		a.state.Rollback()
		a.tentative = false
	}
}

// catchUp reads the stream to its end. If the log does not bear the state out, as after an older
// backup has been restored, it starts again from what the log does hold.
func (a *resident) catchUp(ctx context.Context) error {
	if known := a.tip; known.Length > 0 {
		err := a.replay(ctx)
		sound := err == nil
		if sound && a.tip == known {
			sound, err = known.BorneOut(ctx, a.runner.Log, a.stream)
		}
		if sound || (err != nil && !errors.Is(err, history.ErrBrokenChain)) {
			return err
		}
		a.reset()
	}
	if err := a.loadSnapshot(ctx); err != nil {
		return err
	}
	return a.replay(ctx)
}

func (a *resident) replay(ctx context.Context) error {
	err := a.tip.Replay(ctx, a.runner.Log, a.stream, func(event *history.Event) error {
		a.rollBack()
		if key := event.Idempotency.Key; key != "" {
			a.index.note(key, event.Revision)
		}
		evolve(a.state, account.MarkBlock(event.Data.(account.Event), event.Actor), event.Moment(), func(key string) { a.index.note(key, event.Revision) })
		if !event.End {
			return nil
		}
		// A long history is saved as it is read, so that its keys do not pile up in memory.
		a.saveIfDue()
		return a.collectSave(ctx)
	})
	a.behind = err != nil
	return err
}
