package commands

import (
	"cmp"
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// KeyChange is a patch of a key. All of it takes effect at once.
type KeyChange struct {
	Name     domain.Change[string]
	Metadata domain.Change[string]
	Status   domain.Change[account.Status]
	Terms    account.KeyPatch
}

// ChangeKey renames a key, or changes its terms or its status.
func (l *Ledger) ChangeKey(ctx context.Context, by domain.Actor, id domain.KeyID, change KeyChange) (view account.KeyView, err error) {
	if err := cmp.Or(domain.CheckLabel("name", change.Name.Value), domain.CheckText("metadata", change.Metadata.Value, domain.MaxText)); err != nil {
		return view, err
	}
	var renaming *claimant
	if change.Name.Set {
		if renaming, err = l.claimKeyName(ctx, by, id, &change); err != nil {
			return view, err
		}
	}
	err = l.onKey(ctx, by, id, func(t *runner.Turn, key account.Key) error {
		command, err := change.command(t, key)
		if err == nil && renaming != nil {
			err = renaming.check(t)
		}
		if err == nil {
			view, err = keyAfter(t, command, id)
		}
		return err
	})
	return view, err
}

func (c *KeyChange) command(t *runner.Turn, key account.Key) (command account.ChangeKey, err error) {
	command = account.ChangeKey{ID: key.ID, Patch: c.Terms, Status: c.Status}
	if command.Name, err = reseal(t, c.Name, key.Name); err == nil {
		command.Metadata, err = reseal(t, c.Metadata, key.Metadata)
	}
	return command, err
}

// claimKeyName claims the new name of a partner's key, by which that API finds it. Other keys need none.
func (l *Ledger) claimKeyName(ctx context.Context, by domain.Actor, id domain.KeyID, change *KeyChange) (c *claimant, err error) {
	var held bool
	var wanted name
	err = l.onKey(ctx, by, id, func(t *runner.Turn, key account.Key) (err error) {
		if t.Account.Kind != account.Partner {
			return nil
		}
		if change.Name.Value, err = account.CleanPartnerKeyName(change.Name.Value); err != nil {
			return err
		}
		c, wanted = &claimant{by, id.Account(), t.Account.Fence}, l.nameOf(account.PartnerKeyName, change.Name.Value)
		command, err := change.command(t, key)
		held = !command.Name.Set
		return cmp.Or(err, t.Try(command))
	})
	if err != nil || c == nil || held {
		return c, err
	}
	return c, l.claim(ctx, c, wanted)
}

// SwitchKey enables or disables a key. Enabling a pending key approves it.
func (l *Ledger) SwitchKey(ctx context.Context, by domain.Actor, id domain.KeyID, enabled bool) (view account.KeyView, err error) {
	err = l.onKey(ctx, by, id, func(t *runner.Turn, _ account.Key) (err error) {
		view, err = keyAfter(t, account.SwitchKeys{IDs: []domain.KeyID{id}, Enabled: enabled}, id)
		return err
	})
	return view, err
}
