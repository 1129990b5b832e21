package account

import (
	"time"

	"keyledger/domain"
)

// A customer with no money can be refused without end, so a refusal is recorded only this long after the last:
// a second if it says something new, and otherwise a minute.
const newRefusalAfter, sameRefusalAfter = time.Second, time.Minute

// RefuseCall records that a call has been refused for want of money.
type RefuseCall struct {
	Call      *Call
	Shortfall *Shortfall
}

// CallRefused says that a key had too little money for even a short answer. Its other calls may still fit.
type CallRefused struct {
	KeyID     domain.KeyID `json:"keyId"`
	LimitedBy Scope        `json:"limitedBy"`
	Shortage
}

// Shortage is what a refused call needed, and what its key could spend.
type Shortage struct {
	Model  string       `json:"model"`
	Needed domain.Money `json:"needed"`
	Left   domain.Money `json:"left"`
}

// LastRefusal is a [CallRefused] since which no call has been admitted.
type LastRefusal struct {
	At time.Time `json:"at"`
	Shortage
}

func (c RefuseCall) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	shortage := Shortage{c.Call.Model, c.Shortfall.Needed, c.Shortfall.Left}
	if last := a.LastRefusal(c.Call.KeyID, now.Day); last != nil {
		since := now.Time.Sub(last.At).Abs()
		if since < newRefusalAfter || (since < sameRefusalAfter && last.Shortage == shortage) {
			return nil, nil
		}
	}
	return []domain.Event{&CallRefused{c.Call.KeyID, c.Shortfall.LimitedBy, shortage}}, nil
}

func (e *CallRefused) evolve(a *Account, at domain.Moment) {
	refusal := &LastRefusal{at.Time.UTC(), e.Shortage}
	// The key may have had less left than its account, which would then look as if it had been given more.
	if own := a.room(&Key{}, at.Day); e.LimitedBy == ByAccount && own.limited {
		a.Refused = &LastRefusal{refusal.At, Shortage{e.Model, e.Needed, *own.shown(own.left)}}
	}
	a.editKey(e.KeyID, func(key Key) Key {
		key.Refused = refusal
		return key
	})
}

// LastRefusal returns a key's or, with no id, the account's own. It is nil once there is more to spend, whether by
// a payment, a higher limit or a new period.
func (a *Account) LastRefusal(id domain.KeyID, today domain.Day) *LastRefusal {
	key, _ := a.Keys.Get(id)
	last := key.Refused
	if id == "" {
		last = a.Refused
	}
	if last == nil {
		return nil
	}
	if money := a.room(&key, today); !money.limited || money.left.Compare(last.Left) > 0 {
		return nil
	}
	return last
}
