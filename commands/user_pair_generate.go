package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// GeneratePair gives a signed-in user a new signing pair. The old one stops at once.
func (l *Ledger) GeneratePair(ctx context.Context, user domain.AccountID) (pair account.UserPair, err error) {
	var command account.GeneratePair
	var lookup name
	err = l.asUser(ctx, user, func(t *runner.Turn) error {
		dataKey, err := t.DataKey()
		if err != nil {
			return err
		}
		secret := newSecret(account.User, account.PairKey, t.Now.Time)
		pair.AccessKey, pair.SecretKey, command.SpareID = secret.AccessKey, secret.SecretKey, user.NewKeyID(entropy())
		command.Credential, lookup = l.protect(secret, dataKey)
		return t.Try(command)
	})
	if err == nil {
		err = l.claim(ctx, &claimant{by: byUser, account: user}, lookup)
	}
	if err != nil {
		return account.UserPair{}, err
	}
	err = l.asUser(ctx, user, func(t *runner.Turn) error {
		pair.MadeAt = t.Now.Time
		return t.Do(command)
	})
	return pair, err
}
