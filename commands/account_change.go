package commands

import (
	"cmp"
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// AccountChange is what an operator can change on an account. An empty Email or ExternalID removes it.
type AccountChange struct {
	Name, Email, ExternalID domain.Change[string]
	Terms                   account.Patch
}

// ChangeAccount makes all of a change, or none of it.
func (l *Ledger) ChangeAccount(ctx context.Context, by domain.Actor, id domain.AccountID, change AccountChange) (view account.View, err error) {
	if err := domain.CheckName("name", change.Name.Value); change.Name.Set && err != nil {
		return view, err
	}
	if err := account.CheckContact(change.Email.Value, change.ExternalID.Value); err != nil {
		return view, err
	}
	err = l.onAccount(ctx, by, id, func(t *runner.Turn) error {
		holder := t.Account.Person
		name, nameErr := reseal(t, change.Name, holder.Name)
		email, emailErr := reseal(t, change.Email, holder.Email)
		externalID, idErr := reseal(t, change.ExternalID, holder.ExternalID)
		contact := account.SetContact{Email: email, ExternalID: externalID}
		// The contact is checked first, so that its refusal cannot come after the other change has been made.
		err := cmp.Or(nameErr, emailErr, idErr, t.Try(contact))
		if err == nil {
			view, err = accountAfter(t, account.ChangeAccount{Name: name, Patch: change.Terms})
		}
		if err == nil && (email.Set || externalID.Set) {
			view, err = accountAfter(t, contact)
		}
		return err
	})
	return view, err
}

// SwitchAccount enables or disables an account.
func (l *Ledger) SwitchAccount(ctx context.Context, by domain.Actor, id domain.AccountID, enabled bool) (view account.View, err error) {
	err = l.onAccount(ctx, by, id, func(t *runner.Turn) (err error) {
		view, err = accountAfter(t, account.SwitchAccount{Enabled: enabled})
		return err
	})
	return view, err
}
