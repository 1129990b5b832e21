package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// DeleteKey stops a key for good.
func (l *Ledger) DeleteKey(ctx context.Context, by domain.Actor, id domain.KeyID) error {
	return l.onKey(ctx, by, id, func(t *runner.Turn, _ account.Key) error { return t.Do(account.DeleteKey{ID: id}) })
}
