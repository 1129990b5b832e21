package commands

import (
	"context"
	"errors"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// Prospect is what a request would be told now: a refusal, or [domain.CodeValid].
type Prospect struct {
	account.Refusal
	// OutOfCredit means that a request would be refused if, and only if, it cost credit.
	OutOfCredit bool
}

// Outlook is [Ledger.KeyProspect] without OutOfCredit.
func (l *Ledger) Outlook(ctx context.Context, id domain.KeyID) (outlook account.Refusal, err error) {
	prospect, err := l.KeyProspect(ctx, id)
	return prospect.Refusal, err
}

// KeyProspect says whether a key would be refused now, and why. It changes nothing, and is here because
// only the write side holds all that admission looks at, such as the last minute's requests.
func (l *Ledger) KeyProspect(ctx context.Context, id domain.KeyID) (Prospect, error) {
	prospect, err := l.prospect(ctx, id.Account(), func(a *account.Account, now domain.Moment) *account.Refusal { return a.Outlook(id, now) })
	if err != nil || !prospect.OutOfCredit {
		return prospect, err
	}
	pays, err := history.LastRequestCostCredit(ctx, l.log, id)
	if pays {
		prospect.Refusal = account.Refusal{Code: account.CodeInsufficientCredit, LimitedBy: account.ByAccount}
	}
	return prospect, err
}

// AccountProspect says whether all of an account's keys would be refused now, and why.
func (l *Ledger) AccountProspect(ctx context.Context, id domain.AccountID) (Prospect, error) {
	return l.prospect(ctx, id, (*account.Account).OwnOutlook)
}

func (l *Ledger) prospect(ctx context.Context, id domain.AccountID, outlook func(*account.Account, domain.Moment) *account.Refusal) (prospect Prospect, err error) {
	err = l.onAccount(ctx, "", id, func(t *runner.Turn) error {
		refusal := outlook(t.Account, t.Now)
		prospect = Prospect{account.Refusal{Code: account.CodeValid}, t.Account.View(t.Now.Day).StopsOnlyPaidRequests(refusal)}
		if refusal != nil && !prospect.OutOfCredit {
			prospect.Refusal = *refusal
		}
		return nil
	})
	if errors.Is(err, domain.ErrAccountNotFound) {
		return Prospect{Refusal: account.Refusal{Code: account.CodeNotFound}}, nil
	}
	return prospect, err
}
