package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
)

// ChangeAccount renames an account or changes its terms.
func (l *Ledger) ChangeAccount(ctx context.Context, by domain.Actor, id domain.AccountID, name domain.Change[string], patch domain.AccountPatch) (view domain.AccountView, err error) {
	if err := domain.CheckName("name", name.Value); name.Set && err != nil {
		return view, err
	}
	err = l.onAccount(ctx, by, id, func(t *runner.Turn) error {
		sealed, err := reseal(t, name, t.Account.Person.Name)
		if err == nil {
			view, err = accountAfter(t, domain.ChangeAccount{Name: sealed, Patch: patch})
		}
		return err
	})
	return view, err
}

// SwitchAccount enables or disables an account.
func (l *Ledger) SwitchAccount(ctx context.Context, by domain.Actor, id domain.AccountID, enabled bool) (view domain.AccountView, err error) {
	err = l.onAccount(ctx, by, id, func(t *runner.Turn) (err error) {
		view, err = accountAfter(t, domain.SwitchAccount{Enabled: enabled})
		return err
	})
	return view, err
}
