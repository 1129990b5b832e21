package account

import "keyledger/domain"

// MeterKind names what a limit counts.
type MeterKind string

// The meters. Only an account has funds and credit.
const (
	QuotaMeter  MeterKind = "quota"
	CostMeter   MeterKind = "cost"
	FundsMeter  MeterKind = "funds"
	CreditMeter MeterKind = "credit"
)

// gauges is the one list of a key's limits and balances, in the order in which admission looks at them. What is
// left, holds, alerts and the outlook walk it too, so a new limit is a new entry here.
func (a *Account) gauges(key *Key, day domain.Day) [6]gauge {
	return [...]gauge{
		key.Terms.quotaGauge(key.ID, &key.Meter, day),
		a.Terms.quotaGauge("", &a.Meter, day),
		a.creditGauge(),
		a.fundsGauge(),
		key.Terms.costGauge(key.ID, &key.Meter, day),
		a.Terms.costGauge("", &a.Meter, day),
	}
}

// gauge is a meter read against its limit, in the meter's own unit: requests, credits or dollars. The zero value
// stands for a limit that is not set.
type gauge struct {
	meter MeterKind
	// key is empty for a limit of the account's.
	key domain.KeyID
	// refusal is the code of a request that does not fit, and is empty if admission does not depend on the meter.
	refusal Code
	// left is what remains with nothing held. It can be below zero.
	left, held domain.Money

	// Alerts are for these percents of the limit. That of a balance is what it was after the last top-up.
	used, limit domain.Money
	period      string
	percents    []int
	// exhausted means that the 100% crossing has been recorded. A refused hold records it before the limit is reached.
	exhausted bool
}

func (l *Limits) quotaGauge(key domain.KeyID, m *Meter, day domain.Day) gauge {
	if l.MonthlyQuota == nil {
		return gauge{}
	}
	used, limit := domain.DecimalOf(m.Requests(day)), domain.DecimalOf(*l.MonthlyQuota)
	return gauge{
		meter: QuotaMeter, key: key, refusal: CodeQuotaExceeded, left: limit.Sub(used),
		used: used, limit: limit, period: day.Month(), percents: l.AlertAt.Percents(),
	}
}

func (l *Limits) costGauge(key domain.KeyID, m *Meter, day domain.Day) gauge {
	if l.CostLimit == nil {
		return gauge{}
	}
	used, period := m.Cost(l.CostPeriod, day), l.CostPeriod.of(day)
	return gauge{
		meter: CostMeter, key: key, refusal: CodeCostLimitExceeded, left: l.CostLimit.Sub(used), held: m.Held,
		used: used, limit: *l.CostLimit, period: period, percents: l.AlertAt.Percents(), exhausted: m.exhaustedIn(period),
	}
}

func (a *Account) fundsGauge() gauge {
	g := gauge{
		meter: FundsMeter, left: a.Funds, held: a.Meter.Held,
		used: a.FullFunds.Sub(a.Funds), limit: a.FullFunds.Money, percents: a.Terms.AlertAt.Percents(), exhausted: a.FundsExhausted,
	}
	if a.Terms.Prepaid {
		g.refusal = CodeInsufficientFunds
	}
	return g
}

// creditGauge alerts by the lowest balance since the top-up, so that a call which is refunded and made again does
// not cross twice.
func (a *Account) creditGauge() gauge {
	return gauge{
		meter: CreditMeter, refusal: CodeInsufficientCredit, left: domain.DecimalOf(a.Credit),
		used: domain.DecimalOf(a.ToppedUpCredit - a.LowestCredit), limit: domain.DecimalOf(a.ToppedUpCredit),
		percents: a.Terms.AlertAt.Percents(),
	}
}

// free is what a request can still draw on.
func (g *gauge) free() domain.Money { return g.left.Sub(g.held) }

func (g *gauge) limitsMoney() bool {
	return g.refusal != "" && (g.meter == CostMeter || g.meter == FundsMeter)
}

func (g *gauge) scope() Scope {
	if g.key != "" {
		return ByKey
	}
	return ByAccount
}

func (g *gauge) refuse() *Refusal { return &Refusal{Code: g.refusal, LimitedBy: g.scope()} }

// draw is how far a request or an event moves each kind of meter.
type draw struct {
	requests, credits int64
	cost, funds       domain.Money
}

func (d draw) on(meter MeterKind) domain.Money {
	switch meter {
	case QuotaMeter:
		return domain.DecimalOf(d.requests)
	case CreditMeter:
		return domain.DecimalOf(d.credits)
	case FundsMeter:
		return d.funds
	default:
		return d.cost
	}
}

// room is the least that a key's limits on money leave it.
type room struct {
	// limited is false if there is no such limit.
	limited bool
	// free is left less the open holds. Either can be below zero.
	left, free domain.Money
}

func roomIn(gauges []gauge) (r room) {
	for i := range gauges {
		if g := &gauges[i]; g.limitsMoney() && r.limited {
			r.left, r.free = domain.AtMost(r.left, g.left), domain.AtMost(r.free, g.free())
		} else if g.limitsMoney() {
			r = room{true, g.left, g.free()}
		}
	}
	return r
}

func (a *Account) room(key *Key, today domain.Day) room {
	gauges := a.gauges(key, today)
	return roomIn(gauges[:])
}

// shown returns one of the room's figures as a caller is told it: never below zero, and nil for no limit.
func (r room) shown(figure domain.Money) *domain.Money {
	if !r.limited {
		return nil
	} else if figure.Sign() < 0 {
		return &domain.Money{}
	}
	return new(figure)
}

// firstShort returns the first limit on money that has no room for an amount even with nothing held, or nil.
func firstShort(gauges []gauge, amount domain.Money) *gauge {
	for i := range gauges {
		if g := &gauges[i]; g.limitsMoney() && !fitsIn(amount, g.left) {
			return g
		}
	}
	return nil
}

// fitsIn takes an amount of zero for one that is not known, which needs some room.
func fitsIn(amount, room domain.Money) bool { return room.Sign() > 0 && amount.Compare(room) <= 0 }
