package projections

import (
	"context"
	"errors"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
)

// user returns the account of a signed-in user, if it may still act.
func (r reader) user(id domain.AccountID) (account.View, error) {
	view, err := r.account(id)
	if err != nil && !errors.Is(err, domain.ErrAccountNotFound) {
		return view, err
	}
	return view, account.CheckUser(view.Kind, view.Status)
}

// User returns the account of a signed-in user, if it may still act.
func (m *Models) User(ctx context.Context, id domain.AccountID) (view account.View, err error) {
	err = m.read(ctx, func(r reader) error {
		view, err = r.user(id)
		return err
	})
	return view, err
}

// UserPair returns a signed-in user's newest pair, with its secret masked.
func (m *Models) UserPair(ctx context.Context, id domain.AccountID) (account.UserPair, error) {
	var row struct {
		KeyID     domain.KeyID `db:"key_id"`
		AccessKey string       `db:"access_key"`
		Secret    domain.Sealed
		IssuedAt  int64 `db:"issued_at"`
	}
	var found bool
	err := m.read(ctx, func(r reader) (err error) {
		if _, err = r.user(id); err == nil {
			found, err = r.Get(&row, `SELECT key_id, access_key, secret, issued_at FROM key_secrets WHERE account_id = ? AND ends_at = ?`, id, never)
		}
		return err
	})
	if err != nil || !found {
		return account.UserPair{}, err
	}
	secret, err := m.openSecret(ctx, row.KeyID, row.Secret)
	if err != nil {
		return account.UserPair{}, err
	}
	return account.UserPair{AccessKey: row.AccessKey, SecretKey: account.MaskSecret(secret), MadeAt: time.UnixMicro(row.IssuedAt)}, nil
}
