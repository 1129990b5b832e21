package account

import (
	"cmp"
	"net/mail"
	"strings"
	"time"

	"keyledger/domain"
)

// renewalNonce begins the nonce of a signature that asks for a new secret. A signature covers no path,
// so without it one seen on a data request could take the key over.
const renewalNonce = "re-gen-sec"

var (
	errNotRenewal  = &domain.Error{Kind: domain.Unauthenticated, Code: "WRONG_NONCE", Field: "SignatureNonce", Problem: "must begin with " + renewalNonce}
	errSecretIsOld = &domain.Error{Kind: domain.Unauthenticated, Code: "OLD_SECRET", Problem: "only the key's newest secret can ask for another"}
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
	return a, KeyTerms{Limits: Limits{Permissions: permissions}}, cmp.Or(domain.CheckName("name", a.Name), checkEmail(a.Email), err)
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
	if err := domain.CheckName("email", email); err != nil {
		return err
	}
	if parsed, err := mail.ParseAddress(email); err != nil || parsed.Address != email {
		return domain.InvalidField("email", "must be an e-mail address, such as name@example.com")
	}
	return nil
}

// RenewOwnSecret is an applicant's own request for a new secret. The old one stops at once.
type RenewOwnSecret struct {
	ID domain.KeyID
	// Nonce is the request's, and SignedWith the secret that signed it, or empty for a retiring one.
	Nonce      string
	SignedWith domain.Sealed
	Credential Credential
}

func (c RenewOwnSecret) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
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
		return nil, domain.ErrDisabled
	}
	return RotateKey{ID: c.ID, Credential: c.Credential}.decide(a, now)
}
