package commands

import (
	"context"
	"errors"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// ReleaseHold frees a hold with no charge. One that has already ended needs nothing.
func (l *Ledger) ReleaseHold(ctx context.Context, by domain.Actor, id domain.HoldID) error {
	err := l.onAccount(ctx, by, id.Account(), func(t *runner.Turn) error { return t.Do(account.ReleaseHold{ID: id}) })
	if errors.Is(err, domain.ErrAccountNotFound) {
		return domain.ErrHoldNotFound
	}
	return err
}
