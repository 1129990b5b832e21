package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// SetLevel creates or replaces a distributor's level, which governs the keys that have it from then on.
func (l *Ledger) SetLevel(ctx context.Context, by domain.Actor, master domain.KeyID, name string, level account.Level) error {
	return l.asDistributor(ctx, by, master, func(t *runner.Turn) error { return t.Do(account.SetLevel{Name: name, Level: level}) })
}

// DeleteLevel removes a distributor's level.
func (l *Ledger) DeleteLevel(ctx context.Context, by domain.Actor, master domain.KeyID, name string) error {
	return l.asDistributor(ctx, by, master, func(t *runner.Turn) error { return t.Do(account.DeleteLevel{Name: name}) })
}
