package account

import (
	"slices"

	"keyledger/domain"
)

// MeterKind names what a threshold is a share of.
type MeterKind string

// The meters that have thresholds. Only an account has funds and credit.
const (
	QuotaMeter  MeterKind = "quota"
	CostMeter   MeterKind = "cost"
	FundsMeter  MeterKind = "funds"
	CreditMeter MeterKind = "credit"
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
		key, _ := a.Keys.Get(e.KeyID)
		events = key.Terms.quotaGauge(e.KeyID, &key.Meter, now.Day).rise(events, domain.OneDollar)
		events = a.Terms.quotaGauge("", &a.Meter, now.Day).rise(events, domain.OneDollar)
		return a.spendCredit(events, e.Credits)
	case *CreditDeducted:
		return a.spendCredit(events, e.Amount)
	case *UsageRecorded:
		if cost := e.Charged(); cost != nil {
			return a.spendMoney(events, e.KeyID, e.Day, now.Day, *cost, FundsDrawn(e))
		}
	case *UsagePriced:
		return a.spendMoney(events, e.KeyID, e.Day, now.Day, costOf(e), FundsDrawn(e))
	case *FundsWithdrawn:
		return a.fundsGauge().rise(events, e.Amount)
	case *AccountChanged:
		return changeLimits(events, "", &a.Meter, &a.Terms.Limits, &e.Terms.Limits, now.Day)
	case *KeyChanged:
		key, _ := a.Keys.Get(e.KeyID)
		return changeLimits(events, e.KeyID, &key.Meter, &key.Terms.Limits, &e.Terms.Limits, now.Day)
	}
	return events
}

// spendCredit counts from the lowest balance since the top-up, so that a call which is refunded and
// made again does not cross twice.
func (a *Account) spendCredit(events []domain.Event, amount int64) []domain.Event {
	if further := a.LowestCredit - (a.Credit - amount); further > 0 {
		return a.creditGauge().rise(events, domain.DecimalOf(further))
	}
	return events
}

func (a *Account) spendMoney(events []domain.Event, id domain.KeyID, day, today domain.Day, cost, drawn domain.Money) []domain.Event {
	// Usage dated in a past period crosses nothing. Usage dated just into the next period crosses now, since
	// no event marks that period's start.
	if key, live := a.LiveKey(id); live && key.Terms.CostPeriod.of(day) >= key.Terms.CostPeriod.of(today) {
		events = key.Terms.costGauge(id, &key.Meter, day).rise(events, cost)
	}
	if a.Terms.CostPeriod.of(day) >= a.Terms.CostPeriod.of(today) {
		events = a.Terms.costGauge("", &a.Meter, day).rise(events, cost)
	}
	return a.fundsGauge().rise(events, drawn)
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
	request := Admit{KeyID: c.KeyID}
	if c.Amount.Sign() > 0 {
		request.Hold = &HoldRequest{Amount: c.Amount}
	}
	var g gauge
	switch short := a.ShortAlone(request, now.Day); {
	case short == nil:
	case short.Code == CodeInsufficientFunds:
		g = a.fundsGauge()
	case short.LimitedBy == ByKey:
		g = key.Terms.costGauge(c.KeyID, &key.Meter, now.Day)
	default:
		g = a.Terms.costGauge("", &a.Meter, now.Day)
	}
	if g.exhausted || !slices.Contains(g.percents, 100) {
		return nil, nil
	}
	crossed := g.crossing(100)
	crossed.RefusedHold = new(c.Amount)
	return []domain.Event{crossed}, nil
}
