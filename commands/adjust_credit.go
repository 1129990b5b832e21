package commands

import (
	"cmp"
	"context"
	"strconv"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
)

// CreditChange grants credit or, with a negative amount, deducts it.
type CreditChange struct {
	Amount         int64
	Reason         string
	IdempotencyKey string
}

// AdjustCredit changes an account's credit. A repeat shows the credit as the first call left it.
func (l *Ledger) AdjustCredit(ctx context.Context, by domain.Actor, id domain.AccountID, change CreditChange) (view domain.AccountView, err error) {
	once, recall, err := idempotency("credit", change.IdempotencyKey)
	if err := cmp.Or(err, domain.CheckText("reason", change.Reason, domain.MaxText)); err != nil {
		return view, err
	}
	err = l.onAccount(ctx, by, id, func(t *runner.Turn) error {
		dataKey, err := t.DataKey()
		if err != nil {
			return err
		}
		if once.Key != "" {
			once.Input = dataKey.Digest("credit", strconv.FormatInt(change.Amount, 10), change.Reason)
		}
		outcome, err := t.Earlier(once)
		if err == nil && outcome == nil {
			outcome, err = t.DoOnce(once, domain.AdjustCredit{Amount: change.Amount, Reason: dataKey.Seal(change.Reason)})
		}
		if err != nil {
			return err
		}
		view, err = viewAccount(t)
		switch e := outcome.(type) {
		case *domain.CreditGranted:
			view.Credit, view.TotalCredit = e.Balance, e.TotalCredit
		case *domain.CreditDeducted:
			view.Credit, view.TotalCredit = e.Balance, e.TotalCredit
		}
		return err
	}, recall...)
	return view, err
}
