package commands

import (
	"cmp"
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// NewSubKey describes a sub key. A level or a quota that it leaves out takes the distributor's default.
type NewSubKey struct {
	NewKey
	// LifetimeSeconds is zero for a key that does not expire.
	LifetimeSeconds int64
}

// AllocateSubKeyQuota issues a sub key, with a share of the quota of the distributor that has this master key.
func (l *Ledger) AllocateSubKeyQuota(ctx context.Context, by domain.Actor, master domain.KeyID, key NewSubKey) (IssuedKey, error) {
	if err := cmp.Or(domain.CheckName("name", key.Name), domain.CheckText("metadata", key.Metadata, domain.MaxText)); err != nil {
		return IssuedKey{}, err
	}
	return l.withNewSecret(ctx, by, master.Account(), func(t *runner.Turn) (keying, error) {
		return l.planKey(t, account.SubKey, key.NewKey, func(issue account.IssueKey) account.Command {
			return account.AllocateSubKeyQuota{Master: master, Key: issue, LifetimeSeconds: key.LifetimeSeconds}
		})
	})
}
