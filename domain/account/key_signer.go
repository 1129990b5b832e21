package account

import (
	"time"

	"keyledger/domain"
)

// Signer is the holder of an access key, with the secrets that sign for it now.
type Signer struct {
	KeyID         domain.KeyID
	KeyKind       KeyKind
	KeyStatus     Status
	ExpiresAt     *time.Time
	AccountKind   Kind
	AccountStatus Status
	Secrets       []string
}

// Standing returns why the signer's key cannot be used at all, or nil.
func (s Signer) Standing(now time.Time) *Refusal {
	key := Key{Status: s.KeyStatus, Terms: KeyTerms{ExpiresAt: s.ExpiresAt}}
	return key.standing(s.AccountStatus, now)
}

// Holder returns who holds a key, without its secrets.
func (a *Account) Holder(id domain.KeyID) Signer {
	key, _ := a.Keys.Get(id)
	return Signer{KeyID: id, KeyKind: key.Kind, KeyStatus: key.Status, ExpiresAt: key.Terms.ExpiresAt, AccountKind: a.Kind, AccountStatus: a.Status}
}
