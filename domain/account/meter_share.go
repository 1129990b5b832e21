package account

import (
	"sort"

	"keyledger/domain"
)

// Share is a part of a whole, in thousandths. It ranks and draws; no rule depends on it.
type Share int

// Whole is the share of a limit that is used up.
const Whole Share = 1000

// ShareUsed returns how much is gone of the tighter of the quota and the cost limit, at most [Whole].
func (l Limits) ShareUsed(spent Spent) Share { return Fullest(l.Readings(spent)).Share }

// Reading compares a meter with its limit, in the meter's own unit: requests, dollars or credits.
type Reading struct {
	Meter       MeterKind
	Used, Limit domain.Money
	Share       Share
}

func readingOf(meter MeterKind, used, limit domain.Money) Reading {
	return Reading{meter, used, limit, shareOf(used, limit)}
}

// Readings returns one for the quota and one for the cost limit, where they are set. What is held counts as used.
func (l Limits) Readings(spent Spent) (readings []Reading) {
	if l.MonthlyQuota != nil {
		readings = append(readings, readingOf(QuotaMeter, domain.DecimalOf(spent.UsedQuota), domain.DecimalOf(*l.MonthlyQuota)))
	}
	if l.CostLimit != nil {
		readings = append(readings, readingOf(CostMeter, spent.Cost.Add(spent.HeldCost), *l.CostLimit))
	}
	return readings
}

// FundsReading compares what is left of an account's funds with an earlier balance, such as that after the last top-up.
func FundsReading(left, full domain.Money) Reading {
	return readingOf(FundsMeter, full.Sub(left), full)
}

// CreditReading is [FundsReading] for credit.
func CreditReading(left, full int64) Reading {
	return readingOf(CreditMeter, domain.DecimalOf(full-left), domain.DecimalOf(full))
}

// Fullest returns the reading with the largest share, or the zero value if nothing is used.
func Fullest(readings []Reading) (fullest Reading) {
	for _, reading := range readings {
		if reading.Share > fullest.Share {
			fullest = reading
		}
	}
	return fullest
}

// shareOf divides by bisection, rounding down, since money has no division.
func shareOf(part, whole domain.Money) Share {
	if part.Compare(whole) >= 0 {
		return Whole
	}
	scaled := part.Times(int64(Whole))
	return Share(sort.Search(int(Whole), func(n int) bool { return whole.Times(int64(n+1)).Compare(scaled) > 0 }))
}
