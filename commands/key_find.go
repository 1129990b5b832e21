package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/internal/store/memo"
	"keyledger/internal/store/throttle"
)

const maxKnownKeys = 200_000

// keyFinder remembers which key each credential belongs to. That never changes, so it is never stale.
// Whether the credential still works is for the account to say.
type keyFinder struct {
	known   memo.Cache[string, domain.KeyID]
	lookups *throttle.Slots
}

func newKeyFinder() *keyFinder {
	return &keyFinder{
		known:   memo.New[string, domain.KeyID](maxKnownKeys, 0),
		lookups: throttle.Lookups(ErrBusy),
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
	ctx, cancel := context.WithTimeoutCause(ctx, throttle.LookupTime, ErrBusy)
	defer cancel()
	release, err := l.keys.lookups.Await(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	return l.readClaim(ctx, n)
}
