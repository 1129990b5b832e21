package commands

import (
	"context"
	"errors"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// RotateKey gives a key a new secret. The old one works for graceSeconds more. A pair keeps its access
// key, by which its API names it, unless it is a user's.
func (l *Ledger) RotateKey(ctx context.Context, by domain.Actor, id domain.KeyID, graceSeconds int64) (IssuedKey, error) {
	rotated, err := l.withNewSecret(ctx, by, id.Account(), func(t *runner.Turn) (keying, error) {
		key, live := t.Account.LiveKey(id)
		if !live {
			return keying{}, domain.ErrKeyNotFound
		}
		dataKey, err := t.DataKey()
		if err != nil {
			return keying{}, err
		}
		k := keying{id: id, secret: newSecret(t.Account.Kind, key.Kind, t.Now.Time)}
		keepsAccessKey := key.Kind != account.BearerKey && t.Account.Kind != account.User
		if keepsAccessKey {
			k.secret.AccessKey = key.Credential.AccessKey
		}
		credential, lookup := l.protect(k.secret, dataKey)
		if k.command = (account.RotateKey{ID: id, Credential: credential, GraceSeconds: graceSeconds}); !keepsAccessKey {
			k.lookup = lookup
		}
		return k, nil
	})
	if errors.Is(err, domain.ErrAccountNotFound) {
		err = domain.ErrKeyNotFound
	}
	return rotated, err
}
