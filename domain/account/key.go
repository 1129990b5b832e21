package account

import (
	"time"

	"keyledger/domain"
)

// KeyKind says how a key proves itself, and what it is for.
type KeyKind string

// The kinds of key. All but a bearer key are an access key with a signing secret.
const (
	BearerKey KeyKind = "bearer"
	PairKey   KeyKind = "pair"
	// MasterKey manages a distributor's sub keys, and is never admitted itself.
	MasterKey KeyKind = "master"
	SubKey    KeyKind = "sub"
)

// IssuedKeyKind returns the kind of key that is added to an open account of this kind. A user, whose
// key an operator has deleted, may have another.
func (k Kind) IssuedKeyKind() (KeyKind, error) {
	switch k {
	case Distributor:
		return SubKey, nil
	case Standard, User:
		return k.KeyKind(), nil
	default:
		return "", errOneKey(k)
	}
}

func errOneKey(kind Kind) error {
	return domain.ErrWrongKind.With("a %s account has one key, which its own API makes; rotate that one instead", kind)
}

// KeyKind returns the kind of this kind of account's own key.
func (k Kind) KeyKind() KeyKind {
	switch k {
	case Distributor:
		return MasterKey
	case Applicant, User:
		return PairKey
	default:
		return BearerKey
	}
}

// Credential is what a key is recognised by: a bearer key's keyed hash, or a signing pair.
type Credential struct {
	Digest    string        `json:"digest,omitzero"`
	AccessKey string        `json:"accessKey,omitzero"`
	Secret    domain.Sealed `json:"secret,omitzero"`
	// Hint is enough of a key for a person to tell it from others.
	Hint string `json:"hint"`
}

// Lookup is what a caller's key is matched against. A digest starts with a character that no access
// key has, so neither can be presented as the other.
func (c Credential) Lookup() string {
	if c.Digest != "" {
		return "#" + c.Digest
	}
	return c.AccessKey
}

// Retiring is a credential that was rotated out, and still works until its grace ends.
type Retiring struct {
	Credential
	Until time.Time `json:"until"`
}

// Labels are a partner key's fixed tag and binding. They govern nothing.
type Labels struct {
	Tag     string `json:"tag,omitzero"`
	BoundTo string `json:"boundTo,omitzero"`
}

// Key is the state of one key.
type Key struct {
	ID           domain.KeyID  `json:"id"`
	Kind         KeyKind       `json:"kind"`
	Status       Status        `json:"status"`
	Name         domain.Sealed `json:"name,omitzero"`
	Metadata     domain.Sealed `json:"metadata,omitzero"`
	Labels       Labels        `json:"labels,omitzero"`
	Terms        KeyTerms      `json:"terms"`
	Credential   Credential    `json:"credential"`
	Retiring     []Retiring    `json:"retiring,omitzero"`
	CreatedAt    time.Time     `json:"createdAt"`
	Meter        Meter         `json:"meter"`
	Window       Window        `json:"window"`
	DefaultHolds defaultHolds  `json:"defaultHolds,omitzero"`
	Refused      *LastRefusal  `json:"refused,omitzero"`
	// Blocked means that an operator has disabled a sub key, which its distributor cannot undo.
	Blocked bool `json:"blocked,omitzero"`
}

// LiveKey returns the key with this id, unless it has been deleted.
func (a *Account) LiveKey(id domain.KeyID) (Key, bool) { return a.Keys.Get(id) }

// mayHaveIssued reports whether a key is the account's, or could be one that it has deleted. Only the
// history can tell the second kind from an id that was never issued, so whoever appends must look there.
func (a *Account) mayHaveIssued(id domain.KeyID) bool {
	_, live := a.Keys.Get(id)
	return live || (a.DeletedKeys > 0 && id.Valid() && id.Account() == a.ID)
}

// Credentials returns those with this lookup that work now. There can be several, when a pair keeps
// its access key through a rotation.
func (a *Account) Credentials(lookup string, now time.Time) []Credential {
	id, _ := a.Lookups.Get(lookup)
	key, live := a.LiveKey(id)
	if !live || key.Status == Erased {
		return nil
	}
	var working []Credential
	if key.Credential.Lookup() == lookup {
		working = append(working, key.Credential)
	}
	for _, old := range key.Retiring {
		if old.Lookup() == lookup && now.Before(old.Until) {
			working = append(working, old.Credential)
		}
	}
	return working
}

// editableKey returns a key that a command may change.
func (a *Account) editableKey(id domain.KeyID) (Key, error) {
	key, live := a.LiveKey(id)
	if !live {
		return Key{}, domain.ErrKeyNotFound
	}
	return key, a.checkNotErased()
}

// editKey does nothing for a deleted key, whose holds and usage go on counting for the account alone.
func (a *Account) editKey(id domain.KeyID, edit func(Key) Key) {
	if key, live := a.Keys.Get(id); live {
		a.Keys.set(id, edit(key))
	}
}

// allocation is the share of its distributor's quota that the key takes.
func (k *Key) allocation() int64 {
	if k.Kind != SubKey {
		return 0
	}
	return domain.OrZero(k.Terms.MonthlyQuota)
}
