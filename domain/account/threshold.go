package account

import (
	"slices"

	"keyledger/domain"
)

// ThresholdCrossed says that its command took a meter from below a percentage to or past it. Crossings
// come last in their command.
type ThresholdCrossed struct {
	// KeyID is empty for a limit of the account's.
	KeyID   domain.KeyID `json:"keyId,omitzero"`
	Meter   MeterKind    `json:"meter"`
	Percent int          `json:"percent"`
	// Used and Limit are exact decimals in the meter's unit: dollars, requests or credits. The limit of
	// funds or credit is the balance after the last top-up.
	Used  domain.Money `json:"used"`
	Limit domain.Money `json:"limit"`
	// Period is a month, a day or "total", and empty for funds and credit.
	Period string `json:"period,omitzero"`
	// RefusedHold is set if the cause was a [NoteRefusedHold], and Used may then be short of Limit.
	RefusedHold *domain.Money `json:"refusedHold,omitzero"`
}

// Crossings appends to events the thresholds that an event would cross if it were the account's next.
// It compares the figures before and after the event, so a meter that is already past a threshold does not cross it again.
func Crossings(events []domain.Event, a *Account, event domain.Event, now domain.Moment) []domain.Event {
	switch e := event.(type) {
	case *RequestAdmitted:
		return a.spend(events, e.KeyID, now.Day, now.Day, draw{requests: 1, credits: a.belowLowest(e.Credits)})
	case *CreditDeducted:
		return a.spend(events, "", now.Day, now.Day, draw{credits: a.belowLowest(e.Amount)})
	case *UsageRecorded:
		if cost := e.Charged(); cost != nil {
			return a.spend(events, e.KeyID, e.Day, now.Day, draw{cost: *cost, funds: FundsDrawn(e)})
		}
	case *UsagePriced:
		return a.spend(events, e.KeyID, e.Day, now.Day, draw{cost: costOf(e), funds: FundsDrawn(e)})
	case *FundsWithdrawn:
		return a.spend(events, "", now.Day, now.Day, draw{funds: e.Amount})
	case *AccountChanged:
		return changeLimits(events, "", &a.Meter, &a.Terms.Limits, &e.Terms.Limits, now.Day)
	case *KeyChanged:
		key, _ := a.Keys.Get(e.KeyID)
		return changeLimits(events, e.KeyID, &key.Meter, &key.Terms.Limits, &e.Terms.Limits, now.Day)
	}
	return events
}

// belowLowest returns how far spending some credit takes the balance below its lowest since the top-up.
func (a *Account) belowLowest(amount int64) int64 { return max(a.LowestCredit-(a.Credit-amount), 0) }

// spend appends the crossings of a draw that counts on a day. Usage dated in a past period crosses nothing. Usage
// dated just into the next period crosses now, since no event marks that period's start.
func (a *Account) spend(events []domain.Event, id domain.KeyID, day, today domain.Day, more draw) []domain.Event {
	key, _ := a.LiveKey(id)
	gauges := a.gauges(&key, day)
	var last []domain.Event
	for i := range gauges {
		switch g := &gauges[i]; {
		case g.meter == "" || g.endedBefore(today):
		case g.meter == FundsMeter: // Stored commands have these last, and the audit compares in order.
			last = g.rise(last, more.on(g.meter))
		default:
			events = g.rise(events, more.on(g.meter))
		}
	}
	return append(events, last...)
}

func changeLimits(events []domain.Event, id domain.KeyID, meter *Meter, from, to *Limits, today domain.Day) []domain.Event {
	events = to.quotaGauge(id, meter, today).crossedSince(events, from.quotaGauge(id, meter, today))
	return to.costGauge(id, meter, today).crossedSince(events, from.costGauge(id, meter, today))
}

// NoteRefusedHold records the 100% crossing of the funds or the cost limit that has no room for a hold.
// Holds stop a customer while a little money is left, so spending alone might never reach 100%. It does
// nothing if there is room, or if that crossing has been recorded. Other open holds are left out of the
// sum: a call that is refused only because of them can be tried again.
type NoteRefusedHold struct {
	KeyID domain.KeyID
	// Amount is zero for a request that asked for no hold.
	Amount domain.Money
}

func (c NoteRefusedHold) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	key, live := a.LiveKey(c.KeyID)
	if !live {
		return nil, nil
	}
	gauges := a.gauges(&key, now.Day)
	g := firstShort(gauges[:], c.Amount)
	if g == nil || g.exhausted || !slices.Contains(g.percents, 100) {
		return nil, nil
	}
	crossed := g.crossing(100)
	crossed.RefusedHold = new(c.Amount)
	return []domain.Event{crossed}, nil
}
