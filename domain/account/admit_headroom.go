package account

import (
	"cmp"
	"sort"
	"time"

	"keyledger/domain"
)

// Headroom is what a key has left, which a gateway passes on with each reply. A field that is nil is not shown.
type Headroom struct {
	// Requests is the rate or the monthly quota, whichever has fewer left.
	Requests      *RequestsLeft
	Quota, Credit *int64
	Cost          *domain.Money
}

// RequestsLeft is how far a caller is from a limit on requests.
type RequestsLeft struct {
	Limit, Remaining int64
	// Reset is the time until Remaining next rises.
	Reset time.Duration
}

// ResetSeconds rounds up, as [Refusal.RetryAfterSeconds] does.
func (r RequestsLeft) ResetSeconds() int64 { return wholeSeconds(r.Reset) }

// Headroom returns what a key has left now.
func (a *Account) Headroom(id domain.KeyID, now domain.Moment) *Headroom {
	key, _ := a.Keys.Get(id)
	left := a.remaining(&key, now.Day, 0, 0, domain.Money{})
	room := &Headroom{Quota: left.Quota}
	if left.Quota != nil {
		room.Requests = &RequestsLeft{*cmp.Or(key.Terms.MonthlyQuota, a.Terms.MonthlyQuota), *left.Quota, now.UntilNextMonth()}
	}
	if rate := a.LevelOf(&key).Fill(key.Terms).RatePerMinute; rate != nil {
		if minute := key.Window.left(*rate, now.Time); left.Quota == nil || minute.Remaining < *left.Quota {
			room.Requests = &minute
		}
	}
	// A sub key belongs to a distributor's customer, who must not see the distributor's balances.
	if key.Kind == SubKey {
		return room
	}
	room.Cost = left.Cost
	if a.TotalCredit > 0 {
		room.Credit = new(left.Credit)
	}
	return room
}

func (w *Window) left(rate int64, now time.Time) RequestsLeft {
	if wait := w.wait(rate, now); wait > 0 {
		return RequestsLeft{rate, 0, wait}
	}
	since := now.Add(-rateSpan).UnixMicro()
	oldest := sort.Search(len(w.Marks), func(i int) bool { return w.Marks[i].UnixMicro > since })
	if oldest == len(w.Marks) {
		return RequestsLeft{rate, rate, 0}
	}
	first := w.Marks[oldest]
	return RequestsLeft{rate, rate - (w.Count - first.First), time.Duration(first.UnixMicro-since) * time.Microsecond}
}
