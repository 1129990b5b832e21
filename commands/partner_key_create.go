package commands

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
)

// CreatePartnerKey opens a partner account with its one bearer key. A cost limit of zero is none.
func (l *Ledger) CreatePartnerKey(ctx context.Context, by domain.Actor, keyName string, costLimit domain.Money) (OpenedAccount, error) {
	return l.CreatePartnerKeyUntil(ctx, by, keyName, costLimit, nil)
}

// CreatePartnerKeyUntil is [Ledger.CreatePartnerKey] for a key that expires, unless expiresAt is nil.
func (l *Ledger) CreatePartnerKeyUntil(ctx context.Context, by domain.Actor, keyName string, costLimit domain.Money, expiresAt *time.Time) (OpenedAccount, error) {
	keyName, err := account.CleanPartnerKeyName(keyName)
	if err != nil {
		return OpenedAccount{}, err
	}
	terms := account.PartnerKeyTerms(costLimit)
	terms.ExpiresAt = expiresAt
	return l.open(ctx, by, opening{
		kind: account.Partner, name: keyName, keyTerms: terms, labels: account.PartnerLabels,
		unique: []name{l.nameOf(account.PartnerKeyName, keyName)},
	})
}
