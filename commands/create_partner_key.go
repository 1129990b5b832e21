package commands

import (
	"context"

	"keyledger/domain"
)

// CreatePartnerKey opens a partner account with its one bearer key. A cost limit of zero is none.
func (l *Ledger) CreatePartnerKey(ctx context.Context, by domain.Actor, keyName string, costLimit domain.Money) (OpenedAccount, error) {
	keyName, err := domain.CleanPartnerKeyName(keyName)
	if err != nil {
		return OpenedAccount{}, err
	}
	return l.open(ctx, by, opening{
		kind: domain.Partner, name: keyName, keyTerms: domain.PartnerKeyTerms(costLimit), labels: domain.PartnerLabels,
		unique: []name{l.nameOf(domain.PartnerKeyName, keyName)},
	})
}
