package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
)

// GeneratePair gives a signed-in user a new signing pair. The old one stops at once.
func (l *Ledger) GeneratePair(ctx context.Context, user domain.AccountID) (pair domain.UserPair, err error) {
	var command domain.GeneratePair
	var lookup name
	err = l.asUser(ctx, user, func(t *runner.Turn) error {
		dataKey, err := t.DataKey()
		if err != nil {
			return err
		}
		secret := newSecret(domain.User, domain.PairKey, t.Now.Time)
		pair.AccessKey, pair.SecretKey, command.SpareID = secret.AccessKey, secret.SecretKey, user.NewKeyID(entropy())
		command.Credential, lookup = l.protect(secret, dataKey)
		return t.Try(command)
	})
	if err == nil {
		err = l.claim(ctx, &claimant{by: byUser, account: user}, lookup)
	}
	if err != nil {
		return domain.UserPair{}, err
	}
	err = l.asUser(ctx, user, func(t *runner.Turn) error {
		pair.MadeAt = t.Now.Time
		return t.Do(command)
	})
	return pair, err
}
