package runner

import (
	"context"
	"errors"
	"sync"
	"time"

	"golang.org/x/sync/singleflight"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

const (
	// maxNamedAhead bounds the accounts that the metrics name.
	maxNamedAhead = 1000
	// A correction replays a whole history, so few run at once.
	maxCorrections    = 4
	correctionTimeout = 30 * time.Minute

	system domain.Actor = "system"
)

// aheadError is [domain.ErrAccountAhead], and by how much.
type aheadError struct{ lead time.Duration }

func (*aheadError) Error() string { return domain.ErrAccountAhead.Error() }
func (*aheadError) Unwrap() error { return domain.ErrAccountAhead }

// aheadAccounts are those that this node has found ahead of its clock, and has not seen recover.
type aheadAccounts struct {
	mu    sync.RWMutex
	named map[domain.AccountID]bool

	corrections singleflight.Group
	turns       chan struct{}
}

// noteOutcome reports an account once when it is found ahead, and withdraws that when it serves again.
func (r *Runner) noteOutcome(id domain.AccountID, err error) {
	ahead, isAhead := errors.AsType[*aheadError](err)
	r.ahead.mu.RLock()
	named := r.ahead.named[id]
	r.ahead.mu.RUnlock()
	if named == isAhead || (err != nil && !isAhead) {
		return
	}
	r.ahead.mu.Lock()
	defer r.ahead.mu.Unlock()
	if !isAhead {
		delete(r.ahead.named, id)
		r.metrics.ahead.DeleteLabelValues(string(id))
		return
	}
	if len(r.ahead.named) < maxNamedAhead {
		r.metrics.ahead.WithLabelValues(string(id)).Set(ahead.lead.Seconds())
	}
	r.ahead.named[id] = true
	r.Logger.ErrorContext(context.Background(), "an account is dated ahead of this node's clock, and is refused; if the clock is right, run `keyledger clock --correct`",
		"account", id, "ahead", ahead.lead.String())
}

// correct turns back an account's time, once for all who are waiting. It goes on if they give up.
func (r *Runner) correct(ctx context.Context, id domain.AccountID) error {
	done := r.ahead.corrections.DoChan(string(id), func() (any, error) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), correctionTimeout)
		defer cancel()
		r.ahead.turns <- struct{}{}
		defer func() { <-r.ahead.turns }()
		if !r.Catalog.ClockIsVouchedFor() {
			return nil, domain.ErrAccountAhead
		}
		corrected, err := r.Catalog.CorrectClock(ctx, system, history.AccountStream(id))
		if corrected {
			r.Logger.WarnContext(ctx, "corrected the time of an account that was ahead", "account", id)
		} else if errors.Is(err, eventlog.ErrConflict) {
			return nil, nil // Another node is at it.
		}
		return nil, err
	})
	select {
	case result := <-done:
		return result.Err
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(patience):
		return domain.ErrAccountAhead
	}
}
