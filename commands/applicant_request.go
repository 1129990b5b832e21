package commands

import (
	"context"

	"keyledger/domain"
	"keyledger/domain/account"
)

// RequestKey opens an applicant's account, with a signing pair that is pending.
func (l *Ledger) RequestKey(ctx context.Context, by domain.Actor, application account.Application) (OpenedAccount, error) {
	application, terms, err := application.Clean()
	if err != nil {
		return OpenedAccount{}, err
	}
	return l.open(ctx, by, opening{kind: account.Applicant, name: application.Name, email: application.Email, keyTerms: terms})
}

// applicantKey returns the applicant's key that has this access key, or [domain.ErrKeyNotFound]. An
// operator must not reach another API's pair by mistake.
func (l *Ledger) applicantKey(ctx context.Context, accessKey string) (domain.KeyID, error) {
	signer, err := l.Signer(ctx, accessKey)
	if err == nil && signer.AccountKind != account.Applicant {
		return "", domain.ErrKeyNotFound
	}
	return signer.KeyID, err
}
