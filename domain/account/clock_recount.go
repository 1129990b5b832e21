package account

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"keyledger/domain"
)

const (
	// maxNonceLife is more than any signature's window, from one end to the other.
	maxNonceLife = 11 * time.Minute
	// countsInEvent keeps a correction well inside the size of one command.
	countsInEvent = 2000
)

// Recount replays the whole history of an account that is [Ahead]. It finds what the account's state dropped
// as expired under the wrong clock, and needs again once its time is turned back.
type Recount struct {
	account Account
	now     domain.Moment
	// firstDay is yesterday, since a change of time zone can make that the current day again.
	firstDay domain.Day
	last     domain.Moment

	used map[countID]tally
	// misdatedHolds and misdatedLives are the holds and the sub keys whose expiry was worked out from a wrong clock.
	misdatedHolds map[domain.HoldID]bool
	misdatedLives map[domain.KeyID]bool
	nonceEnds     map[int64]bool
}

type countID struct {
	key    domain.KeyID
	period string
}

// Dated is one command's event, with its time.
type Dated struct {
	Event Event
	At    domain.Moment
}

// NewRecount starts a recount, at a present that is known to be right.
func NewRecount(id domain.AccountID, now domain.Moment) *Recount {
	return &Recount{
		account: Account{ID: id}, now: now, firstDay: now.Day.AddDays(-1), used: map[countID]tally{},
		misdatedHolds: map[domain.HoldID]bool{}, misdatedLives: map[domain.KeyID]bool{}, nonceEnds: map[int64]bool{},
	}
}

// Add takes the account's next event. It must know every event that moves a [Meter]'s days or months.
func (r *Recount) Add(event Event, at domain.Moment, by domain.Actor) {
	misdated := at.Time.After(r.now.Time)
	switch e := event.(type) {
	case *RequestAdmitted:
		r.count(e.KeyID, at.Day, 1, domain.Money{})
		if e.Hold != nil && misdated {
			r.misdatedHolds[e.Hold.ID] = true
		}
		if n := e.Nonce; n != nil && n.Until.After(r.now.Time) && n.Until.Sub(r.now.Time) <= maxNonceLife {
			r.nonceEnds[n.Until.UnixMicro()] = true
		}
	case UsageEvent:
		for _, line := range e.AppendLines(nil) {
			r.count(line.KeyID, line.Day, 0, line.Cost)
		}
	case *KeyIssued:
		r.noteExpiry(e.KeyID, e.Terms.ExpiresAt, misdated && by == ByDistributor)
	case *KeyChanged:
		r.noteExpiry(e.KeyID, e.Terms.ExpiresAt, misdated && by == ByDistributor)
	case *AccountClockCorrected:
		if !misdated {
			clear(r.misdatedHolds)
		}
	}
	Evolve(&r.account, event, at)
	r.last = at
}

func (r *Recount) count(key domain.KeyID, day domain.Day, requests int64, cost domain.Money) {
	for _, owner := range [...]domain.KeyID{key, ""} {
		if month := (countID{owner, day.Month()}); month.period >= r.firstDay.Month() {
			r.used[month] = r.used[month].plus(requests, cost)
		}
		if id := (countID{owner, string(day)}); day >= r.firstDay && requests == 0 {
			r.used[id] = r.used[id].plus(0, cost)
		}
	}
}

// noteExpiry notes how a key's expiry was last set: a distributor gives a lifetime, and an operator a date.
func (r *Recount) noteExpiry(id domain.KeyID, expiry *time.Time, misdatedLife bool) {
	key, _ := r.account.Keys.Get(id)
	switch was := key.Terms.ExpiresAt; {
	case expiry != nil && was != nil && expiry.Equal(*was):
	case expiry != nil && misdatedLife:
		r.misdatedLives[id] = true
	default:
		delete(r.misdatedLives, id)
	}
}

// Correction returns the commands that bring the account back to now, or none if it is not ahead. Only
// the last turns time back, so the account goes on refusing commands if they are interrupted.
func (r *Recount) Correction(now domain.Moment) (commands []Dated) {
	a, from := &r.account, r.last.Time.UTC()
	if !domain.Ahead(from, now.Time) {
		return nil
	}
	for _, id := range slices.Sorted(maps.Keys(r.misdatedLives)) {
		if key, err := a.editableKey(id); err == nil {
			key.Terms.ExpiresAt = new(now.Time.Add(key.Terms.ExpiresAt.Sub(from)).UTC())
			commands = append(commands, Dated{&KeyChanged{id, key.Name, key.Metadata, key.Terms}, r.last})
		}
	}
	counts := r.lostCounts()
	for ; len(counts) > countsInEvent; counts = counts[countsInEvent:] {
		commands = append(commands, Dated{&AccountClockCorrected{From: from, HoldsAfter: from, Counts: counts[:countsInEvent]}, r.last})
	}
	corrected := &AccountClockCorrected{From: from, HoldsAfter: from, Counts: counts}
	for id, hold := range a.Holds.All() {
		if !r.misdatedHolds[id] && hold.ExpiresAt.After(corrected.HoldsAfter) {
			corrected.HoldsAfter = hold.ExpiresAt
		}
	}
	for micro := range r.nonceEnds {
		if end := time.UnixMicro(micro).UTC(); !end.After(from) && end.After(corrected.NoncesLostUntil) {
			corrected.NoncesLostUntil = end
		}
	}
	return append(commands, Dated{corrected, now})
}

// lostCounts returns the figures that differ from the account's.
func (r *Recount) lostCounts() (counts []Count) {
	for id, used := range r.used {
		meter, live := r.account.meterOf(id.key)
		if has := meter.periodsOf(id.period).in(id.period); live && (has.Requests != used.Requests || has.Cost != used.Cost) {
			counts = append(counts, Count{id.key, id.period, used.Requests, used.Cost})
		}
	}
	slices.SortFunc(counts, func(a, b Count) int { return cmp.Or(cmp.Compare(a.KeyID, b.KeyID), cmp.Compare(a.Period, b.Period)) })
	return counts
}
