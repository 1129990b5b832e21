package account

import (
	"time"

	"keyledger/domain"
)

// Meter counts what an account or a key has used.
type Meter struct {
	Total domain.Money `json:"total,omitzero"`
	// Held is the sum of the open holds.
	Held   domain.Money `json:"held,omitzero"`
	Months tallies      `json:"months,omitzero"`
	Days   tallies      `json:"days,omitzero"`
	// TotalExhausted means that the 100% crossing of a limit on the total cost has been recorded.
	TotalExhausted bool `json:"totalExhausted,omitzero"`
}

func (m *Meter) countRequest(day domain.Day) { m.Months.add(day.Month(), 1, domain.Money{}) }

func (m *Meter) charge(day domain.Day, cost domain.Money) {
	m.Total = m.Total.Add(cost)
	m.Months.add(day.Month(), 0, cost)
	m.Days.add(string(day), 0, cost)
}

// Requests returns the number admitted in the current month.
func (m *Meter) Requests(today domain.Day) int64 { return m.Months.in(today.Month()).Requests }

// Cost returns what has been charged in the current period.
func (m *Meter) Cost(period Period, today domain.Day) domain.Money {
	switch period {
	case PeriodDay:
		return m.Days.in(string(today)).Cost
	case PeriodMonth:
		return m.Months.in(today.Month()).Cost
	default:
		return m.Total
	}
}

// periodsOf returns the days or the months, whichever the period is one of.
func (m *Meter) periodsOf(period string) *tallies {
	if len(period) == len(time.DateOnly) {
		return &m.Days
	}
	return &m.Months
}

func (m *Meter) turnBack(today domain.Day) {
	first := today.AddDays(-1)
	m.Days.turnBack(string(first))
	m.Months.turnBack(first.Month())
}
