package account

import (
	"cmp"
	"strings"
	"time"
	"unicode/utf8"

	"keyledger/domain"
)

const minLogin = 4

// Refusals of a user.
var (
	ErrNotSignedIn = &domain.Error{Kind: domain.Unauthenticated, Code: "NOT_SIGNED_IN", Problem: "not signed in"}
	// ErrWrongLogin does not say which of the two is wrong.
	ErrWrongLogin = &domain.Error{Kind: domain.Invalid, Code: "WRONG_LOGIN", Problem: "the name or the password is wrong"}

	errNoLogin      = domain.InvalidField("login", "or an e-mail address is required")
	errUserDisabled = domain.ErrDisabled.With("the account is disabled")
)

// UserTerms returns a new user's terms. Anyone can register, so they permit one resource. They are the
// account's, and so hold for every pair that the user makes.
func UserTerms() Terms {
	return Terms{Limits: Limits{Permissions: Permissions{{Resource: "interfaces"}}}}
}

// UserCredentials are what a user signs in with: either name, and the password.
type UserCredentials struct {
	Login, Email, Password string
}

// Name returns the name that the user goes by.
func (c UserCredentials) Name() string {
	return cmp.Or(strings.TrimSpace(c.Login), strings.TrimSpace(c.Email))
}

// Check refuses what cannot be anyone's credentials.
func (c UserCredentials) Check() error {
	switch {
	case c.Name() == "":
		return errNoLogin
	case c.Password == "":
		return domain.InvalidField("password", "is required")
	}
	return cmp.Or(domain.CheckLabel("login", strings.TrimSpace(c.Login)), domain.CheckLabel("email", strings.TrimSpace(c.Email)),
		domain.CheckText("password", c.Password, maxPassword))
}

// Registration is a request to become a user.
type Registration struct {
	UserCredentials
	PasswordAgain string
}

// Clean returns the registration as it is stored.
func (r Registration) Clean() (Registration, error) {
	r.Login, r.Email = strings.TrimSpace(r.Login), strings.TrimSpace(r.Email)
	switch err := r.Check(); {
	case err != nil:
		return r, err
	case r.Login != "" && utf8.RuneCountInString(r.Login) < minLogin:
		return r, domain.InvalidField("login", "must be at least %d characters", minLogin)
	case CheckNewPassword(r.Password) != nil:
		return r, CheckNewPassword(r.Password)
	case r.PasswordAgain != r.Password:
		return r, domain.InvalidField("passwordAgain", "must be the same as the password")
	case r.Email != "":
		return r, checkEmail(r.Email)
	}
	return r, nil
}

// CheckUser says whether an account of this kind and status can act through a session.
func CheckUser(kind Kind, status Status) error {
	switch {
	case kind != User || status == Erased:
		return ErrNotSignedIn
	case status != Active:
		return errUserDisabled
	}
	return nil
}

// UserPair is a user's signing pair. It is zero if an operator has deleted the user's key.
type UserPair struct {
	AccessKey, SecretKey string
	MadeAt               time.Time
}

// MaskSecret hides all but the two ends of a user's secret.
func MaskSecret(secret string) string {
	const shown, stars = 4, 48
	return secret[:shown] + strings.Repeat("*", stars) + secret[len(secret)-shown:]
}

// GeneratePair gives a user a new pair, and stops the old one at once. The key keeps its status, terms
// and counters; a user who has none gets one with SpareID.
type GeneratePair struct {
	SpareID    domain.KeyID
	Credential Credential
}

func (c GeneratePair) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	if err := CheckUser(a.Kind, a.Status); err != nil {
		return nil, err
	}
	if _, live := a.LiveKey(a.OwnKey); live {
		return RotateKey{ID: a.OwnKey, Credential: c.Credential}.decide(a, now)
	}
	return IssueKey{ID: c.SpareID, Kind: PairKey, Name: a.Person.Name, Credential: c.Credential}.decide(a, now)
}
