package commands

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
)

// NewPartnerKey describes a partner's key. A cost limit of zero is none.
type NewPartnerKey struct {
	Name      string
	CostLimit domain.Money
	ExpiresAt *time.Time
}

// CreatePartnerKey opens a partner account with its one bearer key.
func (l *Ledger) CreatePartnerKey(ctx context.Context, by domain.Actor, key NewPartnerKey) (OpenedAccount, error) {
	keyName, err := account.CleanPartnerKeyName(key.Name)
	if err != nil {
		return OpenedAccount{}, err
	}
	terms := account.PartnerKeyTerms(key.CostLimit)
	terms.ExpiresAt = key.ExpiresAt
	return l.open(ctx, by, opening{
		kind: account.Partner, name: keyName, keyTerms: terms, labels: account.PartnerLabels,
		unique: []name{l.nameOf(account.PartnerKeyName, keyName)},
	})
}
