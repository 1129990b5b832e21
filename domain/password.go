package domain

import (
	"cmp"
	"unicode/utf8"
)

const (
	minPassword = 8
	maxPassword = 256
)

var errNoPassword = ErrWrongKind.with("only a user has a password")

// CheckNewPassword says whether a user can be given this password.
func CheckNewPassword(password string) error {
	if utf8.RuneCountInString(password) < minPassword {
		return InvalidField("password", "must be at least %d characters", minPassword)
	}
	return CheckText("password", password, maxPassword)
}

// ResetPassword is an operator's choice of a new password for a user, who may be disabled.
type ResetPassword struct{ Hash Sealed }

// PasswordReset replaces a user's password.
type PasswordReset struct {
	PasswordHash Sealed `json:"passwordHash"`
}

func (c ResetPassword) decide(a *Account, _ Moment) ([]Event, error) {
	if a.Kind != User || a.Status == Erased {
		return nil, cmp.Or[error](a.checkNotErased(), errNoPassword)
	}
	return []Event{&PasswordReset{c.Hash}}, nil
}

func (e *PasswordReset) evolve(a *Account, _ Moment) { a.Person.PasswordHash = e.PasswordHash }
