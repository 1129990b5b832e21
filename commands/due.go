package commands

import (
	"context"
	"errors"
	"fmt"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
)

// DueAccounts finds the accounts in which something has fallen due. It only points the way: each account decides.
type DueAccounts interface {
	// DueAccounts returns some of them, in the order of their ids, after the one that is given.
	DueAccounts(ctx context.Context, after domain.AccountID) ([]domain.AccountID, error)
}

// SettleDue has idle accounts do what has fallen due, as any command of theirs would. Running it twice, or on two
// nodes, changes nothing. An account that fails does not hold the others up.
func (l *Ledger) SettleDue(ctx context.Context, due DueAccounts) (failure error) {
	for after := domain.AccountID(""); ; {
		page, err := due.DueAccounts(ctx, after)
		if err != nil || len(page) == 0 {
			return errors.Join(err, failure)
		}
		for _, after = range page {
			if err := l.onAccount(ctx, "", after, func(*runner.Turn) error { return nil }); err != nil {
				failure = fmt.Errorf("%s: %w", after, err)
			}
		}
	}
}
