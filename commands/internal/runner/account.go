package runner

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/history"
)

// maxCachedRows bounds the accounts in memory, in units of about half a kilobyte.
const maxCachedRows = 200_000

// account is what a runner keeps of one stream. Only the goroutine that serves its queue touches it.
type account struct {
	runner *Runner
	id     domain.AccountID
	stream string
	weight atomic.Uint32

	state *domain.Account
	tip   history.Tip
	index index
	// behind means that the stream may have events that the state does not.
	behind bool

	conflictAt, quietUntil time.Time
}

func newAccount(r *Runner, id domain.AccountID) *account {
	a := &account{runner: r, id: id, stream: history.AccountStream(id)}
	a.reset()
	return a
}

func (a *account) reset() {
	a.state, a.tip, a.behind = &domain.Account{ID: a.id}, history.Tip{}, true
	a.index = index{dueAt: a.runner.SnapshotEvery}
}

// reweigh reports whether the account's size has changed enough for the cache to be told.
func (a *account) reweigh() bool {
	weight := uint32(min(4+a.state.Size()+a.index.stateBytes/1024+len(a.index.recent)/4, maxCachedRows/4))
	if old := a.weight.Load(); weight <= old+old/4 && weight >= old/2 {
		return false
	}
	a.weight.Store(weight)
	return true
}

// catchUp reads the stream to its end. If the log does not bear the state out, as after an older
// backup has been restored, it starts again from what the log does hold.
func (a *account) catchUp(ctx context.Context) error {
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

func (a *account) replay(ctx context.Context) error {
	err := a.tip.Replay(ctx, a.runner.Log, a.stream, func(event *history.Event) error {
		event.Evolve(a.state)
		if key := event.Idempotency.Key; key != "" {
			a.index.note(key, event.Revision)
		}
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
