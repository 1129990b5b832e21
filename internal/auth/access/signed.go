package access

import (
	"context"
	"errors"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/signature"
	"keyledger/internal/store/sqldb"
)

// Signers finds the holder of an access key. The write side and the read side each have one.
type Signers interface {
	Signer(ctx context.Context, accessKey string) (account.Signer, error)
}

// Unproven returns the error for a signature that was refused with this code.
func Unproven(code account.Code) error {
	return &domain.Error{Kind: domain.Unauthenticated, Code: string(code), Problem: code.Reason()}
}

// Authenticate checks the signature on a management request, and uses it up on every node. It proves
// who the signer is; what that signer may do is for the caller to decide.
func (s *Store) Authenticate(ctx context.Context, signers Signers, proof *signature.Proof) (account.Signer, error) {
	signer, err := signers.Signer(ctx, proof.AccessKey)
	if err != nil && !errors.Is(err, domain.ErrKeyNotFound) {
		return account.Signer{}, err
	} else if err != nil {
		signer = account.Signer{}
	}
	nonce, refusal := proof.Check(signer.Secrets, s.clock())
	if refusal != nil {
		return account.Signer{}, Unproven(refusal.Code)
	}
	signer.Secrets = nil
	return signer, s.write(ctx, func(tx *sqldb.Tx) error {
		added, err := tx.Changed(`INSERT INTO used_signatures VALUES (?, ?) ON CONFLICT DO NOTHING`, nonce.ID, nonce.Until.UnixMicro())
		if err == nil && added == 0 {
			return Unproven(account.CodeReplayed)
		}
		return err
	})
}
