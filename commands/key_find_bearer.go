package commands

import (
	"context"
	"errors"

	"keyledger/domain"
	"keyledger/domain/account"
)

// findBearer is [Ledger.findKey] for a bearer key as a caller sent it, which may have been pasted.
func (l *Ledger) findBearer(ctx context.Context, sent string) (credential name, id domain.KeyID, err error) {
	for _, spelling := range account.KeySpellings(sent) {
		credential = l.nameOf(account.BearerKeyName, spelling)
		if id, err = l.findKey(ctx, credential); !errors.Is(err, domain.ErrKeyNotFound) {
			break
		}
	}
	return credential, id, err
}
