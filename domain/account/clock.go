package account

import (
	"errors"
	"maps"
	"time"

	"keyledger/domain"
)

// AccountClockCorrected turns an account's time back to the event's own. What a wrong clock has dated
// stays booked on its day. Grace periods end, since it is not known how much of them has passed.
type AccountClockCorrected struct {
	// From is the time of the event before this one.
	From time.Time `json:"from"`
	// HoldsAfter is at least From. The holds that expire after it move back as far as the account does.
	HoldsAfter time.Time `json:"holdsAfter"`
	// NoncesLostUntil is the latest expiry among the used signatures that the account forgot too early.
	NoncesLostUntil time.Time `json:"noncesLostUntil,omitzero"`
	// Counts are the figures, from yesterday on, that later periods had pushed out of the account's state.
	Counts []Count `json:"counts,omitzero"`
}

// Count is what a key has used in a day or a month. With no KeyID, it is the account's.
type Count struct {
	KeyID    domain.KeyID `json:"keyId,omitzero"`
	Period   string       `json:"period"`
	Requests int64        `json:"requests,omitzero"`
	Cost     domain.Money `json:"cost,omitzero"`
}

// Check refuses a correction that would give the account more room under a limit than it has.
func (e *AccountClockCorrected) Check(a *Account) error {
	if e.HoldsAfter.Before(e.From) {
		return errors.New("it moves holds that had expired")
	}
	for _, count := range e.Counts {
		meter, known := a.meterOf(count.KeyID)
		if !known || (!domain.Day(count.Period).Valid() && !domain.Day(count.Period+"-01").Valid()) {
			return errors.New("it has a count of no key, or of no day or month")
		}
		if was := meter.periodsOf(count.Period).in(count.Period); count.Requests < was.Requests || count.Cost.Compare(was.Cost) < 0 {
			return errors.New("it lowers what was used in " + count.Period)
		}
	}
	return nil
}

func (a *Account) meterOf(id domain.KeyID) (Meter, bool) {
	if id == "" {
		return a.Meter, true
	}
	key, live := a.Keys.Get(id)
	return key.Meter, live
}

func (e *AccountClockCorrected) evolve(a *Account, at domain.Moment) {
	for _, count := range e.Counts {
		a.restore(count)
	}
	if !e.From.After(at.Time) {
		return // This event only carries counts that did not fit in the correction after it.
	}
	a.Clock = at.Time.UTC()
	if e.NoncesLostUntil.After(a.NoncesLostUntil) {
		a.NoncesLostUntil = e.NoncesLostUntil
	}
	a.Meter.turnBack(at.Day)
	for id, key := range maps.Collect(a.Keys.All()) {
		key.Meter.turnBack(at.Day)
		key.Window.turnBack(at.Time)
		a.endGraces(&key)
		a.Keys.set(id, key)
	}
	for id, hold := range maps.Collect(a.Holds.All()) {
		if hold.ExpiresAt.After(e.HoldsAfter) {
			hold.ExpiresAt = a.Clock.Add(hold.ExpiresAt.Sub(e.From))
			a.Holds.add(id, hold)
		}
	}
}

func (a *Account) restore(count Count) {
	figures := tally{Period: count.Period, Requests: count.Requests, Cost: count.Cost}
	if count.KeyID == "" {
		a.Meter.periodsOf(count.Period).put(figures)
	}
	a.editKey(count.KeyID, func(key Key) Key {
		key.Meter.periodsOf(count.Period).put(figures)
		return key
	})
}
