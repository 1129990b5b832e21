package commands

import (
	"cmp"
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// asDistributor runs a job on the account of a master key that may still manage it.
func (l *Ledger) asDistributor(ctx context.Context, by domain.Actor, master domain.KeyID, decide func(*runner.Turn) error) error {
	return l.onAccount(ctx, by, master.Account(), func(t *runner.Turn) error {
		if err := t.Account.CheckMaster(master, t.Now.Time); err != nil {
			return err
		}
		return decide(t)
	})
}

// onSubKey looks for the access key in the distributor's own account alone, so another's cannot be reached.
func (l *Ledger) onSubKey(ctx context.Context, by domain.Actor, master domain.KeyID, accessKey string, decide func(*runner.Turn, account.Key) error) error {
	return l.asDistributor(ctx, by, master, func(t *runner.Turn) error {
		key, err := t.Account.SubKey(accessKey)
		if err != nil {
			return err
		}
		return decide(t, key)
	})
}

// SubKeyChange is a patch of a sub key. All of it takes effect at once.
type SubKeyChange struct {
	KeyChange
	// LifetimeSeconds counts from now. Zero removes the expiry.
	LifetimeSeconds domain.Change[int64]
}

// ChangeSubKey renames a distributor's sub key, or changes its terms or its status.
func (l *Ledger) ChangeSubKey(ctx context.Context, by domain.Actor, master domain.KeyID, accessKey string, change SubKeyChange) error {
	var badName error
	if change.Name.Set {
		badName = domain.CheckName("name", change.Name.Value)
	}
	if err := cmp.Or(badName, domain.CheckText("metadata", change.Metadata.Value, domain.MaxText)); err != nil {
		return err
	}
	return l.onSubKey(ctx, by, master, accessKey, func(t *runner.Turn, key account.Key) error {
		command, err := change.command(t, key)
		if err != nil {
			return err
		}
		return t.Do(account.ChangeSubKey{Change: command, LifetimeSeconds: change.LifetimeSeconds})
	})
}

// SwitchSubKeys enables or disables a distributor's sub keys: all of them or, if one is not its own or
// is one that the operator has blocked, none.
func (l *Ledger) SwitchSubKeys(ctx context.Context, by domain.Actor, master domain.KeyID, accessKeys []string, enabled bool) error {
	if len(accessKeys) == 0 || len(accessKeys) > domain.MaxBatch {
		return domain.InvalidField("accessKeys", "must list from 1 to %d sub keys", domain.MaxBatch)
	}
	return l.asDistributor(ctx, by, master, func(t *runner.Turn) error {
		ids := make([]domain.KeyID, len(accessKeys))
		for i, accessKey := range accessKeys {
			key, err := t.Account.SubKey(accessKey)
			if err != nil {
				return err
			}
			ids[i] = key.ID
		}
		return t.Do(account.SwitchSubKeys{IDs: ids, Enabled: enabled})
	})
}

// DeleteSubKey stops a distributor's sub key for good, and frees its allocation.
func (l *Ledger) DeleteSubKey(ctx context.Context, by domain.Actor, master domain.KeyID, accessKey string) error {
	return l.onSubKey(ctx, by, master, accessKey, func(t *runner.Turn, key account.Key) error { return t.Do(account.DeleteKey{ID: key.ID}) })
}

// ResetSubKeySecret gives a distributor's sub key a new secret. The old one stops at once.
func (l *Ledger) ResetSubKeySecret(ctx context.Context, by domain.Actor, master domain.KeyID, accessKey string) (IssuedKey, error) {
	var id domain.KeyID
	err := l.onSubKey(ctx, by, master, accessKey, func(_ *runner.Turn, key account.Key) error {
		id = key.ID
		return nil
	})
	if err != nil {
		return IssuedKey{}, err
	}
	return l.RotateKey(ctx, by, id, 0)
}
