package account

import "keyledger/domain"

// marks are what an account's thresholds need beside its meters.
type marks struct {
	FullFunds FullFunds `json:"fullFunds,omitzero"`
	// ToppedUpCredit is the balance after the last top-up.
	ToppedUpCredit int64 `json:"toppedUpCredit,omitzero"`
	// LowestCredit is the lowest balance since then.
	LowestCredit int64 `json:"lowestCredit,omitzero"`
	// FundsExhausted means that the 100% crossing of the funds has been recorded.
	FundsExhausted bool `json:"fundsExhausted,omitzero"`
}

// FullFunds is the balance that counts as 100% of an account's funds.
type FullFunds struct{ domain.Money }

// FullAfterTopUp is the balance after a top-up. One that only lessens a debt leaves the account past every threshold.
func FullAfterTopUp(balance domain.Money) FullFunds { return FullFunds{}.AfterVoid(balance) }

// AfterVoid follows a void of usage from before the top-up, which can lift the balance higher than that did.
func (f FullFunds) AfterVoid(balance domain.Money) FullFunds {
	if balance.Compare(f.Money) > 0 {
		return FullFunds{balance}
	}
	return f
}

// evolve notes whether the latest crossing was that of 100%. A lower one after it shows that only one large
// call had been refused, so 100% must be crossed again when the money really runs out.
func (e *ThresholdCrossed) evolve(a *Account, _ domain.Moment) {
	switch exhausted := e.Percent == 100; {
	case e.Meter == FundsMeter:
		a.FundsExhausted = exhausted
	case e.Meter == CostMeter && e.KeyID == "":
		a.Meter.setExhausted(e.Period, exhausted)
	case e.Meter == CostMeter:
		a.editKey(e.KeyID, func(key Key) Key {
			key.Meter.setExhausted(e.Period, exhausted)
			return key
		})
	}
}

// moveMarks follows an event that has just been folded into the account.
func (a *Account) moveMarks(event Event) {
	a.LowestCredit = min(a.LowestCredit, a.Credit)
	switch e := event.(type) {
	case *CreditGranted:
		a.ToppedUpCredit, a.LowestCredit = a.Credit, a.Credit
	case *FundsAdded:
		a.FullFunds = FullAfterTopUp(a.Funds)
		a.FundsExhausted = a.FundsExhausted && a.Funds.Sign() <= 0
	case *UsageVoided:
		if e.Funds.Sign() > 0 && a.Funds.Sign() > 0 {
			a.FullFunds, a.FundsExhausted = a.FullFunds.AfterVoid(a.Funds), false
		}
		if costOf(e).Sign() != 0 {
			a.Meter.rearm(&a.Terms.Limits, e.Day)
			a.editKey(e.KeyID, func(key Key) Key {
				key.Meter.rearm(&key.Terms.Limits, e.Day)
				return key
			})
		}
	}
}

// rearm lets 100% of a cost limit be crossed again, if the meter is now below it.
func (m *Meter) rearm(l *Limits, day domain.Day) {
	if !l.costGauge("", m, day).reaches(100) {
		m.setExhausted(l.CostPeriod.of(day), false)
	}
}

// relimit follows a change of limits. 100% can be crossed again only if the change gives more room.
func (m *Meter) relimit(from, to *Limits, today domain.Day) {
	switch period := from.CostPeriod.of(today); {
	case from.CostLimit == nil:
	case to.CostLimit == nil || to.CostPeriod.of(today) != period:
		m.setExhausted(period, false)
	case to.CostLimit.Compare(*from.CostLimit) > 0:
		m.rearm(to, today)
	}
}

func (m *Meter) exhaustedIn(period string) bool {
	if period == string(PeriodTotal) {
		return m.TotalExhausted
	}
	return m.periodsOf(period).in(period).Exhausted
}

func (m *Meter) setExhausted(period string, exhausted bool) {
	if period == string(PeriodTotal) {
		m.TotalExhausted = exhausted
	} else if periods := m.periodsOf(period); periods.in(period).Exhausted != exhausted {
		periods.add(period, 0, domain.Money{})
		figures := periods.in(period)
		figures.Period, figures.Exhausted = period, exhausted
		periods.put(figures)
	}
}
