package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
)

// DeleteKey stops a key for good.
func (l *Ledger) DeleteKey(ctx context.Context, by domain.Actor, id domain.KeyID) error {
	return l.onKey(ctx, by, id, func(t *runner.Turn, _ domain.Key) error { return t.Do(domain.DeleteKey{ID: id}) })
}
