package account

import (
	"cmp"
	"unicode/utf8"

	"keyledger/domain"
)

const (
	minPassword = 8
	maxPassword = 256
)

var errNoPassword = domain.ErrWrongKind.With("only a user has a password")

// CheckNewPassword says whether a user can be given this password.
func CheckNewPassword(password string) error {
	if utf8.RuneCountInString(password) < minPassword {
		return domain.InvalidField("password", "must be at least %d characters", minPassword)
	}
	return domain.CheckText("password", password, maxPassword)
}

// ResetPassword is an operator's choice of a new password for a user, who may be disabled.
type ResetPassword struct{ Hash domain.Sealed }

// PasswordReset replaces a user's password.
type PasswordReset struct {
	PasswordHash domain.Sealed `json:"passwordHash"`
}

func (c ResetPassword) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	if a.Kind != User || a.Status == Erased {
		return nil, cmp.Or[error](a.checkNotErased(), errNoPassword)
	}
	return []domain.Event{&PasswordReset{c.Hash}}, nil
}

func (e *PasswordReset) evolve(a *Account, _ domain.Moment) { a.Person.PasswordHash = e.PasswordHash }
