package commands

import (
	"context"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/password"
)

// ResetPassword gives a user a new password, and ends all of the user's sessions.
func (l *Ledger) ResetPassword(ctx context.Context, sessions Sessions, by domain.Actor, id domain.AccountID, to string) (view account.View, err error) {
	if err := account.CheckNewPassword(to); err != nil {
		return view, err
	}
	if err := l.onAccount(ctx, by, id, func(t *runner.Turn) error { return t.Try(account.ResetPassword{}) }); err != nil {
		return view, err
	}
	hash, err := password.Hash(ctx, to)
	if err != nil {
		return view, err
	}
	// Sessions end before the event, so that a crash cannot leave them alive under a new password, and
	// after it, for any that began in between.
	if err := sessions.EndSessionsOf(ctx, id); err != nil {
		return view, err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 15*time.Second)
	defer cancel()
	err = l.onAccount(ctx, by, id, func(t *runner.Turn) error {
		dataKey, err := t.DataKey()
		if err == nil {
			view, err = accountAfter(t, account.ResetPassword{Hash: dataKey.Seal(hash)})
		}
		return err
	})
	if err != nil {
		return view, err
	}
	return view, sessions.EndSessionsOf(ctx, id)
}
