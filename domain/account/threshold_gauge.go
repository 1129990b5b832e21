package account

import "keyledger/domain"

// gauge is a meter read against its limit. The zero value has no limit, and reaches nothing.
type gauge struct {
	key         domain.KeyID
	meter       MeterKind
	period      string
	used, limit domain.Money
	percents    []int
	// exhausted means that the 100% crossing has been recorded. A refused hold records it before the limit is reached.
	exhausted bool
}

// of names the period that a day is in. Periods of one kind sort as text.
func (p Period) of(day domain.Day) string {
	switch p {
	case PeriodDay:
		return string(day)
	case PeriodMonth:
		return day.Month()
	default:
		return string(PeriodTotal)
	}
}

func (l *Limits) quotaGauge(key domain.KeyID, m *Meter, day domain.Day) gauge {
	if l.MonthlyQuota == nil {
		return gauge{}
	}
	return gauge{key, QuotaMeter, day.Month(), domain.DecimalOf(m.Requests(day)), domain.DecimalOf(*l.MonthlyQuota), l.AlertAt.Percents(), false}
}

func (l *Limits) costGauge(key domain.KeyID, m *Meter, day domain.Day) gauge {
	if l.CostLimit == nil {
		return gauge{}
	}
	period := l.CostPeriod.of(day)
	return gauge{key, CostMeter, period, m.Cost(l.CostPeriod, day), *l.CostLimit, l.AlertAt.Percents(), m.exhaustedIn(period)}
}

func (a *Account) fundsGauge() gauge {
	return gauge{"", FundsMeter, "", a.ToppedUpFunds.Sub(a.Funds), a.ToppedUpFunds, a.Terms.AlertAt.Percents(), a.FundsExhausted}
}

func (a *Account) creditGauge() gauge {
	return gauge{"", CreditMeter, "", domain.DecimalOf(a.ToppedUpCredit - a.LowestCredit), domain.DecimalOf(a.ToppedUpCredit), a.Terms.AlertAt.Percents(), false}
}

func (g gauge) reaches(percent int) bool {
	return g.meter != "" && g.used.Times(100).Compare(g.limit.Times(int64(percent))) >= 0
}

// rise appends the crossings that using more would make.
func (g gauge) rise(events []domain.Event, more domain.Money) []domain.Event {
	after := g
	after.used = g.used.Add(more)
	return after.crossedSince(events, g)
}

func (g gauge) crossedSince(events []domain.Event, before gauge) []domain.Event {
	for _, percent := range g.percents {
		if !g.reaches(percent) {
			break
		}
		if !before.reaches(percent) && (percent < 100 || !g.exhausted) {
			events, g.exhausted = append(events, g.crossing(percent)), false // As [ThresholdCrossed.evolve] will.
		}
	}
	return events
}

func (g gauge) crossing(percent int) *ThresholdCrossed {
	return &ThresholdCrossed{KeyID: g.key, Meter: g.meter, Percent: percent, Used: g.used, Limit: g.limit, Period: g.period}
}
