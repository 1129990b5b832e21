package account

import (
	"time"

	"keyledger/domain"
)

// DefaultHoldSeconds is how long a hold lasts unless its request says otherwise.
const DefaultHoldSeconds = 600

const maxHoldSeconds = 7 * 24 * 60 * 60

// HoldRequest asks to set money aside for a call whose cost is not known yet. An amount of 0 asks for no hold.
type HoldRequest struct {
	ID         domain.HoldID
	Amount     domain.Money
	TTLSeconds int64
	// These are as in a [Hold].
	Call           *HeldCall
	Alone, Default bool
}

// Hold is money set aside until usage settles it, it is released or it expires.
type Hold struct {
	ID        domain.HoldID `json:"id"`
	KeyID     domain.KeyID  `json:"keyId"`
	Amount    domain.Money  `json:"amount"`
	ExpiresAt time.Time     `json:"expiresAt"`
	// Call is set for a call through the proxy, which has a hold even if it can cost nothing.
	Call *HeldCall `json:"call,omitzero"`
	// Alone means that the amount may be more than was free, under limits that had no other hold.
	Alone bool `json:"alone,omitzero"`
	// Default means that the request asked for no hold. A record that names none ends its key's oldest of these.
	Default bool `json:"default,omitzero"`
}

// OpenHold is a hold in its account's state.
type OpenHold struct {
	Hold
	// Model and Multiplier are those under which it was admitted.
	Model      string        `json:"model,omitzero"`
	Multiplier *domain.Money `json:"multiplier,omitzero"`
	// Older and Newer are a default hold's neighbours among its key's.
	Older domain.HoldID `json:"older,omitzero"`
	Newer domain.HoldID `json:"newer,omitzero"`
}

func (h Hold) expiry() time.Time { return h.ExpiresAt }

func (r *HoldRequest) check() error {
	switch {
	case r == nil:
		return nil
	case r.Alone && r.Call == nil:
		return domain.InvalidField("hold", "can run alone only for a call through the proxy")
	case r.TTLSeconds < 1 || r.TTLSeconds > maxHoldSeconds:
		return domain.InvalidField("hold.ttlSeconds", "must be from 1 to %d", maxHoldSeconds)
	}
	return domain.CheckAmount("hold.amount", &r.Amount)
}

func (r *HoldRequest) place(key domain.KeyID, now time.Time) *Hold {
	return &Hold{r.ID, key, r.Amount, now.Add(time.Duration(r.TTLSeconds) * time.Second).UTC(), r.Call, r.Alone, r.Default}
}

// ReleaseHold frees a hold. One that has already ended needs nothing.
type ReleaseHold struct{ ID domain.HoldID }

// HoldReleased ends a hold with no charge.
type HoldReleased struct {
	HoldID domain.HoldID `json:"holdId"`
}

func (c ReleaseHold) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	if _, unsettled := a.Unsettled(c.ID); !unsettled {
		return nil, nil
	}
	return []domain.Event{&HoldReleased{c.ID}}, nil
}

func (e *HoldReleased) evolve(a *Account, _ domain.Moment) { a.endHold(e.HoldID) }

// Unsettled returns a hold that is open, or that has expired and is [Due] to have its call booked.
func (a *Account) Unsettled(id domain.HoldID) (OpenHold, bool) {
	if hold, open := a.Holds.Get(id); open {
		return hold, true
	}
	return a.Lapsed.Get(id)
}

func (a *Account) openHold(key *Key, hold OpenHold) {
	key.Meter.Held, a.Meter.Held = key.Meter.Held.Add(hold.Amount), a.Meter.Held.Add(hold.Amount)
	if hold.Default {
		a.linkDefault(&key.DefaultHolds, &hold)
	}
	a.Holds.add(hold.ID, hold)
}

// expireHold frees a hold's money. That of a proxied call is kept until the call is in the books.
func (a *Account) expireHold(hold OpenHold) {
	a.endHold(hold.ID)
	if hold.Call != nil {
		a.Lapsed.set(hold.ID, hold)
	}
}

func (a *Account) endHold(id domain.HoldID) {
	hold, open := a.Holds.Get(id)
	if !open {
		if _, lapsed := a.Lapsed.Get(id); lapsed {
			a.Lapsed.remove(id)
		}
		return
	}
	a.Holds.remove(id)
	a.Meter.Held = a.Meter.Held.Sub(hold.Amount)
	a.editKey(hold.KeyID, func(key Key) Key {
		key.Meter.Held = key.Meter.Held.Sub(hold.Amount)
		if hold.Default {
			a.joinDefaults(&key.DefaultHolds, hold.Older, hold.Newer)
		}
		return key
	})
}
