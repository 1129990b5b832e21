package commands

import (
	"context"
	"errors"
	"time"

	"keyledger/internal/auth/access"
)

var (
	guessesFromNetwork       = access.Throttle{Failures: 100, Span: time.Minute}
	guessesAtNameFromNetwork = access.Throttle{Failures: 10, Span: 5 * time.Minute}
	// Once all networks together have used up guessesAtName, each still has lastGuesses. With none, a stranger could
	// lock the owner out.
	guessesAtName = access.Throttle{Failures: 20, Span: 5 * time.Minute}
	lastGuesses   = access.Throttle{Failures: 2, Span: 5 * time.Minute}
)

// Attempts counts wrong passwords, over all nodes.
type Attempts interface {
	Attempt(ctx context.Context, subject string, throttle access.Throttle, try func() (right bool, err error)) (bool, error)
}

// guess tries a password, unless its network has sent too many wrong ones.
func (l *Ledger) guess(ctx context.Context, attempts Attempts, login name, network string, try func() (bool, error)) (bool, error) {
	atName := func() (bool, error) {
		right, err := attempts.Attempt(ctx, l.vault.Digest("sign-in as", login.digest), guessesAtName, try)
		if errors.Is(err, access.ErrThrottled) {
			return attempts.Attempt(ctx, l.vault.Digest("last sign-in as", login.digest, network), lastGuesses, try)
		}
		return right, err
	}
	var refusal error
	right, err := attempts.Attempt(ctx, l.vault.Digest("sign-in from", network), guessesFromNetwork, func() (bool, error) {
		right, err := attempts.Attempt(ctx, l.vault.Digest("sign-in as", login.digest, network), guessesAtNameFromNetwork, atName)
		if errors.Is(err, access.ErrThrottled) {
			// A throttled guess still counts against the network. Otherwise a caller could cause writes without limit.
			refusal, err = err, nil
		}
		return right, err
	})
	if err == nil {
		err = refusal
	}
	return right, err
}
