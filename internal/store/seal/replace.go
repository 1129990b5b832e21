package seal

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

const (
	scanPage = 2000
	// rewrapsAtOnce lets the new wraps share commits.
	rewrapsAtOnce = 32
)

// Replacement gives a log a new master key.
type Replacement struct {
	Log      eventlog.Log
	Old, New MasterKey
	// Progress, if set, is told how far through the log the search for data keys is.
	Progress func(at, head eventlog.Position)

	at eventlog.Position
}

// Run wraps every key again and then makes the new master key the log's own, and reports false if it
// was that already. Until its last append the old key reads everything, so it is safe to interrupt and
// to run again.
func (r *Replacement) Run(ctx context.Context) (replaced bool, err error) {
	ring, err := readKeyring(ctx, r.Log)
	if err != nil {
		return false, err
	}
	if _, err := ring.unlock(r.New); err == nil {
		return false, nil
	}
	hashKey, err := ring.unlock(r.Old)
	switch {
	case err != nil:
		return false, err
	case ring.hasHad(r.New):
		return false, errors.New("the new master key is one that this log has retired; make a fresh one")
	case len(ring)+2 > maxWraps:
		return false, errors.New("the keyring is full; back the ledger up and restore it, which drops the retired wraps")
	}
	// No account can be opened after the notice, so nearly all the work is done before it.
	if err := r.rewrapToHead(ctx); err != nil {
		return false, err
	}
	revision := int64(len(ring))
	if err = appendJSON(ctx, r.Log, history.KeyringStream, revision, replacingType, notice{MasterKey: r.New.id}); err == nil {
		err = r.rewrapToHead(ctx)
	}
	if err == nil {
		err = r.New.store(ctx, r.Log, history.KeyringStream, revision+1, hashKey)
	}
	if errors.Is(err, eventlog.ErrConflict) {
		return false, fmt.Errorf("another replacement of the master key has overtaken this one: %w", err)
	}
	return err == nil, err
}

func (r *Replacement) rewrapToHead(ctx context.Context) error {
	head, err := r.Log.Head(ctx)
	if err != nil {
		return err
	}
	for r.at < head {
		page, err := r.Log.ReadAll(ctx, r.at, scanPage)
		if err != nil {
			return err
		} else if page.End == r.at {
			return fmt.Errorf("the log ends at position %d, before its head", r.at)
		}
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(rewrapsAtOnce)
		for _, stored := range page.Events {
			if _, isKey := history.DataKeyOwner(stored.Stream); isKey && stored.Revision == 0 {
				group.Go(func() error { return r.rewrap(ctx, stored.Stream) })
			}
		}
		if err := group.Wait(); err != nil {
			return err
		}
		if r.at = page.End; r.Progress != nil {
			r.Progress(min(r.at, head), head)
		}
	}
	return nil
}

// rewrap appends at the revision that it read, so it cannot bring back a key that is erased meanwhile.
func (r *Replacement) rewrap(ctx context.Context, stream string) error {
	for attempt := 1; ; attempt++ {
		wraps, err := r.Log.Read(ctx, stream, 0, maxWraps)
		if err != nil {
			return err
		}
		if _, err := r.New.unwrap(wraps...); !errors.Is(err, ErrWrongMasterKey) {
			return err
		}
		key, err := r.Old.unwrap(wraps...)
		if errors.Is(err, ErrWrongMasterKey) {
			return nil // It has been erased, or was left by a refused [Vault.Store] and has no account.
		} else if err != nil {
			return err
		}
		if err := r.New.store(ctx, r.Log, stream, int64(len(wraps)), key); !errors.Is(err, eventlog.ErrConflict) || attempt == maxAttempts {
			return err
		}
	}
}
