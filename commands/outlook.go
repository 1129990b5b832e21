package commands

import (
	"context"
	"errors"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// Outlook is what a request would be told now: a refusal, or [domain.CodeValid].
type Outlook struct {
	account.Refusal
	// OutOfCredit means that a request would be refused if, and only if, it cost credit.
	OutOfCredit bool
	// LastRefusal is set while a proxied call stands refused for want of money, although a request may pass.
	LastRefusal *account.LastRefusal
}

// KeyOutlook says whether a key would be refused now, and why. It changes nothing, and is here because
// only the write side holds all that admission looks at, such as the last minute's requests.
func (l *Ledger) KeyOutlook(ctx context.Context, id domain.KeyID) (Outlook, error) {
	outlook, err := l.outlook(ctx, id.Account(), id, func(a *account.Account, now domain.Moment) *account.Refusal { return a.Outlook(id, now) })
	if err != nil || !outlook.OutOfCredit {
		return outlook, err
	}
	pays, err := history.LastRequestCostCredit(ctx, l.log, id)
	if pays {
		outlook.Refusal = account.Refusal{Code: account.CodeInsufficientCredit, LimitedBy: account.ByAccount}
	}
	return outlook, err
}

// AccountOutlook says whether all of an account's keys would be refused now, and why.
func (l *Ledger) AccountOutlook(ctx context.Context, id domain.AccountID) (Outlook, error) {
	return l.outlook(ctx, id, "", (*account.Account).OwnOutlook)
}

func (l *Ledger) outlook(ctx context.Context, id domain.AccountID, key domain.KeyID, refusalOf func(*account.Account, domain.Moment) *account.Refusal) (outlook Outlook, err error) {
	err = l.onAccount(ctx, "", id, func(t *runner.Turn) error {
		refusal := refusalOf(t.Account, t.Now)
		outlook = Outlook{account.Refusal{Code: account.CodeValid}, t.Account.View(t.Now.Day).StopsOnlyPaidRequests(refusal), nil}
		outlook.LastRefusal = t.Account.LastRefusal(key, t.Now.Day)
		if refusal != nil && !outlook.OutOfCredit {
			outlook.Refusal = *refusal
		}
		return nil
	})
	if errors.Is(err, domain.ErrAccountNotFound) {
		return Outlook{Refusal: account.Refusal{Code: account.CodeNotFound}}, nil
	}
	return outlook, err
}
