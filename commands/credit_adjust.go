package commands

import (
	"cmp"
	"context"
	"strconv"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// CreditChange grants credit or, with a negative amount, deducts it.
type CreditChange struct {
	Amount         int64
	Reason         string
	IdempotencyKey string
}

// AdjustCredit changes an account's credit. A repeat shows the credit as the first call left it.
func (l *Ledger) AdjustCredit(ctx context.Context, by domain.Actor, id domain.AccountID, change CreditChange) (view account.View, err error) {
	once, recall, err := idempotency("credit", change.IdempotencyKey)
	if err := cmp.Or(err, domain.CheckText("reason", change.Reason, domain.MaxText)); err != nil {
		return view, err
	}
	err = l.onAccount(ctx, by, id, func(t *runner.Turn) error {
		outcome, err := adjustOnce(t, once, [2]string{"credit", strconv.FormatInt(change.Amount, 10)}, change.Reason, func(reason domain.Sealed) account.Command {
			return account.AdjustCredit{Amount: change.Amount, Reason: reason}
		})
		if err != nil {
			return err
		}
		view, err = viewAccount(t)
		switch e := outcome.(type) {
		case *account.CreditGranted:
			view.Credit, view.TotalCredit = e.Balance, e.TotalCredit
		case *account.CreditDeducted:
			view.Credit, view.TotalCredit = e.Balance, e.TotalCredit
		}
		return err
	}, recall...)
	return view, err
}

// adjustOnce makes an adjustment and returns its event or, for a repeat, returns the first one's event. what
// names the balance and the amount, for the idempotency hash.
func adjustOnce(t *runner.Turn, once history.Idempotency, what [2]string, reason string, command func(reason domain.Sealed) account.Command) (domain.Event, error) {
	dataKey, err := t.DataKey()
	if err != nil {
		return nil, err
	}
	if once.Key != "" {
		once.Input = dataKey.Digest(what[0], what[1], reason)
	}
	outcome, _, err := t.Once(once, command(dataKey.Seal(reason)))
	return outcome, err
}
