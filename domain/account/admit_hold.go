package account

import (
	"time"

	"keyledger/domain"
)

// DefaultHoldSeconds is how long a hold lasts unless its request says otherwise.
const DefaultHoldSeconds = 600

const maxHoldSeconds = 7 * 24 * 60 * 60

// HoldRequest asks to set money aside for a call whose cost is not known yet.
type HoldRequest struct {
	ID         domain.HoldID
	Amount     domain.Money
	TTLSeconds int64
}

// Hold is money set aside until usage settles it, it is released or it expires.
type Hold struct {
	ID        domain.HoldID `json:"id"`
	KeyID     domain.KeyID  `json:"keyId"`
	Amount    domain.Money  `json:"amount"`
	ExpiresAt time.Time     `json:"expiresAt"`
	// Model is the one that was admitted. Only the account's state has it here; the event has it beside the hold.
	Model string `json:"model,omitzero"`
}

func (h Hold) expiry() time.Time { return h.ExpiresAt }

func (r *HoldRequest) check() error {
	switch {
	case r == nil:
		return nil
	case r.Amount.Sign() <= 0:
		return domain.InvalidField("hold.amount", "must be more than 0")
	case r.TTLSeconds < 1 || r.TTLSeconds > maxHoldSeconds:
		return domain.InvalidField("hold.ttlSeconds", "must be from 1 to %d", maxHoldSeconds)
	}
	return domain.CheckAmount("hold.amount", &r.Amount)
}

func (r *HoldRequest) place(key domain.KeyID, now time.Time) *Hold {
	return &Hold{ID: r.ID, KeyID: key, Amount: r.Amount, ExpiresAt: now.Add(time.Duration(r.TTLSeconds) * time.Second).UTC()}
}

// ReleaseHold frees a hold. One that has already ended needs nothing.
type ReleaseHold struct{ ID domain.HoldID }

// HoldReleased ends a hold with no charge.
type HoldReleased struct {
	HoldID domain.HoldID `json:"holdId"`
}

func (c ReleaseHold) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	if _, open := a.Holds.Get(c.ID); !open {
		return nil, nil
	}
	return []domain.Event{&HoldReleased{c.ID}}, nil
}

func (e *HoldReleased) evolve(a *Account, _ domain.Moment) { a.endHold(e.HoldID) }

func (a *Account) endHold(id domain.HoldID) {
	hold, open := a.Holds.Get(id)
	if !open {
		return
	}
	a.Holds.remove(id)
	a.Meter.Held = a.Meter.Held.Sub(hold.Amount)
	a.editKey(hold.KeyID, func(key Key) Key {
		key.Meter.Held = key.Meter.Held.Sub(hold.Amount)
		return key
	})
}
