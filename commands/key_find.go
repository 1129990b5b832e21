package commands

import (
	"context"
	"sync/atomic"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/internal/store/memo"
)

const (
	maxKnownKeys = 200_000
	// Look-ups of keys not in memory take turns, so a flood of unknown ones leaves the log to the rest.
	maxLookups        = 4
	maxWaitingLookups = 1024
)

// keyFinder remembers which key each credential belongs to. That never changes, so it is never stale.
// Whether the credential still works is for the account to say.
type keyFinder struct {
	known   memo.Cache[string, domain.KeyID]
	turns   chan struct{}
	waiting atomic.Int64
}

func newKeyFinder() *keyFinder {
	return &keyFinder{
		known: memo.New[string, domain.KeyID](maxKnownKeys, 0),
		turns: make(chan struct{}, maxLookups),
	}
}

// findKey returns the key that a credential has ever belonged to, or [domain.ErrKeyNotFound].
func (l *Ledger) findKey(ctx context.Context, credential name) (domain.KeyID, error) {
	if id, known := l.keys.known.Get(credential.digest); known {
		return id, nil
	}
	c, err := l.readClaimInTurn(ctx, credential)
	if err != nil {
		return "", err
	}
	var id domain.KeyID
	if c != nil {
		err = l.runner.Do(ctx, runner.Job{Account: c.Account, Lane: credential.digest, Decide: func(t *runner.Turn) (err error) {
			id, err = t.KeyOf(credential.lookup)
			return err
		}})
	}
	switch {
	case err != nil:
		return "", err
	case id == "":
		return "", domain.ErrKeyNotFound
	}
	l.keys.known.Set(credential.digest, id)
	return id, nil
}

func (l *Ledger) readClaimInTurn(ctx context.Context, n name) (*claim, error) {
	defer l.keys.waiting.Add(-1)
	if l.keys.waiting.Add(1) > maxWaitingLookups {
		return nil, ErrBusy
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	select {
	case l.keys.turns <- struct{}{}:
		defer func() { <-l.keys.turns }()
		return l.readClaim(ctx, n)
	case <-ctx.Done():
		return nil, ErrBusy
	}
}
