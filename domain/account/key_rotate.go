package account

import (
	"slices"
	"time"

	"keyledger/domain"
)

const maxGraceSeconds = 366 * 24 * 60 * 60

// RotateKey gives a key a new credential. Its id, terms and counters carry on.
type RotateKey struct {
	ID           domain.KeyID
	Credential   Credential
	GraceSeconds int64
}

// KeyRotated replaces a key's credential. No earlier one works from GraceUntil on.
type KeyRotated struct {
	KeyID      domain.KeyID `json:"keyId"`
	Credential Credential   `json:"credential"`
	GraceUntil time.Time    `json:"graceUntil"`
}

func (c RotateKey) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	if c.GraceSeconds < 0 || c.GraceSeconds > maxGraceSeconds {
		return nil, domain.InvalidField("graceSeconds", "must be from 0 to %d", maxGraceSeconds)
	}
	if _, err := a.editableKey(c.ID); err != nil {
		return nil, err
	}
	until := now.Time.Add(time.Duration(c.GraceSeconds) * time.Second).UTC()
	return []domain.Event{&KeyRotated{c.ID, c.Credential, until}}, nil
}

func (e *KeyRotated) evolve(a *Account, at domain.Moment) {
	a.Lookups.set(e.Credential.Lookup(), e.KeyID)
	a.editKey(e.KeyID, func(key Key) Key {
		key.Retiring = append(slices.Clone(key.Retiring), Retiring{key.Credential, e.GraceUntil})
		for i, old := range key.Retiring {
			if old.Until.After(e.GraceUntil) {
				key.Retiring[i].Until = e.GraceUntil
			}
		}
		a.TextBytes += len(e.Credential.Secret) - len(key.Credential.Secret)
		key.Credential = e.Credential
		a.keepRetiring(&key, at.Time)
		return key
	})
}

type graceEnd struct {
	At time.Time `json:"at"`
}

func (g graceEnd) expiry() time.Time { return g.At }

// keepRetiring forgets the key's old credentials, but for those that work after a time.
func (a *Account) keepRetiring(key *Key, after time.Time) {
	if len(key.Retiring) == 0 {
		return
	}
	all := key.Retiring
	key.Retiring = nil
	for _, old := range all {
		// A pair that keeps its access key has one lookup for all its secrets.
		if old.Until.After(after) {
			key.Retiring = append(key.Retiring, old)
		} else if old.Lookup() != key.Credential.Lookup() {
			a.Lookups.remove(old.Lookup())
		}
	}
	if key.Retiring == nil {
		a.Graces.remove(key.ID)
		return
	}
	// A rotation cuts earlier graces to its own, so the oldest ends first.
	a.Graces.add(key.ID, graceEnd{key.Retiring[0].Until})
}

func (a *Account) endGraces(key *Key) {
	if count := len(key.Retiring); count > 0 {
		a.keepRetiring(key, key.Retiring[count-1].Until)
	}
}
