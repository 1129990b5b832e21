package domain

import (
	"cmp"
	"net/mail"
	"strings"
	"time"
)

// renewalNonce begins the nonce of a signature that asks for a new secret. A signature covers no path,
// so without it one seen on a data request could take the key over.
const renewalNonce = "re-gen-sec"

var (
	errNotRenewal  = &Error{Unauthenticated, "WRONG_NONCE", "SignatureNonce", "must begin with " + renewalNonce}
	errSecretIsOld = &Error{Unauthenticated, "OLD_SECRET", "", "only the key's newest secret can ask for another"}
)

// Application asks for a signing pair, which is pending until an operator approves it.
type Application struct {
	Name, Email  string
	Restrictions PermissionMask
}

// Clean returns the application as it is stored, and the terms of the key that it asks for.
func (a Application) Clean() (Application, KeyTerms, error) {
	a.Name, a.Email = strings.TrimSpace(a.Name), strings.TrimSpace(a.Email)
	permissions, err := a.Restrictions.Permissions("restrictions")
	return a, KeyTerms{Limits: Limits{Permissions: permissions}}, cmp.Or(CheckName("name", a.Name), checkEmail(a.Email), err)
}

// ApplicationView is an application as it now stands.
type ApplicationView struct {
	AccessKey   string
	Name, Email string
	Permission  PermissionMask
	// Status is the key's, or disabled while its account is.
	Status    Status
	CreatedAt time.Time
}

func checkEmail(email string) error {
	if err := CheckName("email", email); err != nil {
		return err
	}
	if parsed, err := mail.ParseAddress(email); err != nil || parsed.Address != email {
		return InvalidField("email", "must be an e-mail address, such as name@example.com")
	}
	return nil
}

// RenewOwnSecret is an applicant's own request for a new secret. The old one stops at once.
type RenewOwnSecret struct {
	ID KeyID
	// Nonce is the request's, and SignedWith the secret that signed it, or empty for a retiring one.
	Nonce      string
	SignedWith Sealed
	Credential Credential
}

func (c RenewOwnSecret) decide(a *Account, now Moment) ([]Event, error) {
	key, err := a.editableKey(c.ID)
	switch {
	case err != nil:
		return nil, err
	case !strings.HasPrefix(c.Nonce, renewalNonce):
		return nil, errNotRenewal
	case c.SignedWith != key.Credential.Secret:
		// A secret that was rotated out because it leaked must not win the key back.
		return nil, errSecretIsOld
	case key.Status == Disabled || a.Status == Disabled:
		return nil, ErrDisabled
	}
	return RotateKey{ID: c.ID, Credential: c.Credential}.decide(a, now)
}
