package commands

import (
	"cmp"
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// FundsChange adds prepaid dollars or, with a negative amount, withdraws them.
type FundsChange struct {
	Amount         domain.Money
	Reason         string
	IdempotencyKey string
}

// AdjustFunds changes an account's funds. A repeat shows them as the first call left them.
func (l *Ledger) AdjustFunds(ctx context.Context, by domain.Actor, id domain.AccountID, change FundsChange) (view account.View, err error) {
	once, recall, err := idempotency("funds", change.IdempotencyKey)
	if err := cmp.Or(err, domain.CheckText("reason", change.Reason, domain.MaxText)); err != nil {
		return view, err
	}
	err = l.onAccount(ctx, by, id, func(t *runner.Turn) error {
		outcome, err := adjustOnce(t, once, [2]string{"funds", change.Amount.String()}, change.Reason, func(reason domain.Sealed) account.Command {
			return account.AdjustFunds{Amount: change.Amount, Reason: reason}
		})
		if err != nil {
			return err
		}
		view, err = viewAccount(t)
		switch e := outcome.(type) {
		case *account.FundsAdded:
			view.Funds = new(e.Balance)
		case *account.FundsWithdrawn:
			view.Funds = new(e.Balance)
		}
		return err
	}, recall...)
	return view, err
}
