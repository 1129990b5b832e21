package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/signature"
)

// RenewSecret gives an applicant's key a new secret, on an operator's word. The old one stops at once.
func (l *Ledger) RenewSecret(ctx context.Context, by domain.Actor, accessKey string) (secret string, err error) {
	id, err := l.applicantKey(ctx, accessKey)
	if err != nil {
		return "", err
	}
	rotated, err := l.RotateKey(ctx, by, id, 0)
	return rotated.Secret.SecretKey, err
}

// RenewOwnSecret is [Ledger.RenewSecret] on the word of the key's holder, whose proof the caller has used up.
func (l *Ledger) RenewOwnSecret(ctx context.Context, by domain.Actor, proof *signature.Proof) (secret string, err error) {
	id, err := l.applicantKey(ctx, proof.AccessKey)
	if err != nil {
		return "", err
	}
	err = l.runner.Do(ctx, runner.Job{Account: id.Account(), Actor: by, Lane: string(id), Decide: func(t *runner.Turn) error {
		dataKey, err := t.DataKey()
		if err != nil {
			return err
		}
		key, _ := t.Account.LiveKey(id)
		newest, err := dataKey.Open(key.Credential.Secret)
		if err != nil {
			return err
		}
		command := account.RenewOwnSecret{ID: id, Nonce: proof.Nonce}
		if _, refusal := proof.Check([]string{newest}, t.Now.Time); refusal == nil {
			command.SignedWith = key.Credential.Secret
		}
		secret = newSecret(account.Applicant, account.PairKey, t.Now.Time).SecretKey
		command.Credential, _ = l.protect(Secret{AccessKey: proof.AccessKey, SecretKey: secret}, dataKey)
		return t.Do(command)
	}})
	return secret, err
}
