package commands

import (
	"cmp"
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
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
		dataKey, err := t.DataKey()
		if err != nil {
			return keying{}, err
		}
		k := keying{id: t.Account.ID.NewKeyID(entropy()), secret: newSecret(domain.Distributor, domain.SubKey, t.Now.Time)}
		issue := domain.IssueKey{ID: k.id, Name: dataKey.Seal(key.Name), Metadata: dataKey.Seal(key.Metadata), Terms: key.Terms}
		issue.Credential, k.lookup = l.protect(k.secret, dataKey)
		k.command = domain.AllocateSubKeyQuota{Master: master, Key: issue, LifetimeSeconds: key.LifetimeSeconds}
		return k, nil
	})
}
