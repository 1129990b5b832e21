package domain

import (
	"slices"
	"time"
)

const maxGraceSeconds = 366 * 24 * 60 * 60

// RotateKey gives a key a new credential. Its id, terms and counters carry on.
type RotateKey struct {
	ID           KeyID
	Credential   Credential
	GraceSeconds int64
}

// KeyRotated replaces a key's credential. No earlier one works from GraceUntil on.
type KeyRotated struct {
	KeyID      KeyID      `json:"keyId"`
	Credential Credential `json:"credential"`
	GraceUntil time.Time  `json:"graceUntil"`
}

func (c RotateKey) decide(a *Account, now Moment) ([]Event, error) {
	if c.GraceSeconds < 0 || c.GraceSeconds > maxGraceSeconds {
		return nil, InvalidField("graceSeconds", "must be from 0 to %d", maxGraceSeconds)
	}
	if _, err := a.editableKey(c.ID); err != nil {
		return nil, err
	}
	until := now.Time.Add(time.Duration(c.GraceSeconds) * time.Second).UTC()
	return []Event{&KeyRotated{c.ID, c.Credential, until}}, nil
}

func (e *KeyRotated) evolve(a *Account, at Moment) {
	a.Lookups.set(e.Credential.Lookup(), e.KeyID)
	a.editKey(e.KeyID, func(key Key) Key {
		earlier := append(slices.Clip(key.Retiring), Retiring{key.Credential, e.GraceUntil})
		key.Credential, key.Retiring = e.Credential, nil
		for _, old := range earlier {
			if old.Until.After(e.GraceUntil) {
				old.Until = e.GraceUntil
			}
			if old.Until.After(at.Time) {
				key.Retiring = append(key.Retiring, old)
			}
		}
		return key
	})
}
