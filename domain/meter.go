package domain

// Meter counts what an account or a key has used.
type Meter struct {
	Total Money `json:"total,omitzero"`
	// Held is the sum of the open holds.
	Held   Money   `json:"held,omitzero"`
	Months tallies `json:"months,omitzero"`
	Days   tallies `json:"days,omitzero"`
}

// tallies keeps the latest periods, newest first. The current one is always among them: usage may
// be dated just into the next period, and a change of zone may step back into the last.
type tallies [3]tally

type tally struct {
	Period   string `json:"period,omitzero"`
	Requests int64  `json:"requests,omitzero"`
	Cost     Money  `json:"cost,omitzero"`
}

func (t *tallies) add(period string, requests int64, cost Money) {
	for i := range t {
		if period > t[i].Period {
			copy(t[i+1:], t[i:])
			t[i] = tally{Period: period}
		}
		if period == t[i].Period {
			t[i].Requests += requests
			t[i].Cost = t[i].Cost.Add(cost)
			return
		}
	}
}

func (t *tallies) in(period string) tally {
	for _, tally := range t {
		if tally.Period == period {
			return tally
		}
	}
	return tally{}
}

func (m *Meter) countRequest(day Day) { m.Months.add(day.Month(), 1, Money{}) }

func (m *Meter) charge(day Day, cost Money) {
	m.Total = m.Total.Add(cost)
	m.Months.add(day.Month(), 0, cost)
	m.Days.add(string(day), 0, cost)
}

// Requests returns the number admitted in the current month.
func (m *Meter) Requests(today Day) int64 { return m.Months.in(today.Month()).Requests }

// Cost returns what has been charged in the current period.
func (m *Meter) Cost(period Period, today Day) Money {
	switch period {
	case PeriodDay:
		return m.Days.in(string(today)).Cost
	case PeriodMonth:
		return m.Months.in(today.Month()).Cost
	default:
		return m.Total
	}
}
