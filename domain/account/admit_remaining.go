package account

import (
	"sort"
	"time"

	"keyledger/domain"
)

// Remaining is the tighter of what a key and its account have left. Nil is no limit.
type Remaining struct {
	Quota  *int64        `json:"quota,omitzero"`
	Credit int64         `json:"credit"`
	Cost   *domain.Money `json:"cost,omitzero"`
}

// Remaining returns what a key has left today.
func (a *Account) Remaining(id domain.KeyID, today domain.Day) Remaining {
	key, _ := a.Keys.Get(id)
	return a.remaining(&key, today, draw{})
}

// remaining is what will be left after a draw.
func (a *Account) remaining(key *Key, today domain.Day, more draw) Remaining {
	gauges := a.gauges(key, today)
	money := roomIn(gauges[:])
	left := Remaining{Credit: a.Credit - more.credits, Cost: money.shown(money.free.Sub(more.cost))}
	if quota := nearestQuota(gauges[:]); quota != nil {
		left.Quota = new(max(quota.left.Count()-more.requests, 0))
	}
	return left
}

func nearestQuota(gauges []gauge) (nearest *gauge) {
	for i := range gauges {
		if g := &gauges[i]; g.meter == QuotaMeter && (nearest == nil || g.left.Compare(nearest.left) < 0) {
			nearest = g
		}
	}
	return nearest
}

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
	left := a.remaining(&key, now.Day, draw{})
	headroom := &Headroom{Quota: left.Quota}
	gauges := a.gauges(&key, now.Day)
	if quota := nearestQuota(gauges[:]); quota != nil {
		headroom.Requests = &RequestsLeft{quota.limit.Count(), *left.Quota, now.UntilNextMonth()}
		if key.Kind == SubKey { // Its holder must not learn the distributor's total.
			headroom.Requests.Limit = domain.OrZero(key.Terms.MonthlyQuota)
		}
	}
	if rate := a.LevelOf(&key).Fill(key.Terms).RatePerMinute; rate != nil {
		if minute := key.Window.left(*rate, now.Time); left.Quota == nil || minute.Remaining < *left.Quota {
			headroom.Requests = &minute
		}
	}
	// A sub key belongs to a distributor's customer, who must not see the distributor's balances.
	if key.Kind == SubKey {
		return headroom
	}
	headroom.Cost = left.Cost
	if a.TotalCredit > 0 {
		headroom.Credit = new(left.Credit)
	}
	return headroom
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
