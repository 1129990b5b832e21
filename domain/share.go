package domain

import "sort"

// Share is a part of a whole, in thousandths. It ranks and draws; no rule depends on it.
type Share int

// Whole is the share of a limit that is used up.
const Whole Share = 1000

// ShareUsed returns how much is gone of the tighter of the quota and the cost limit, at most [Whole].
func (l Limits) ShareUsed(spent Spent) Share { return Fullest(l.Readings(spent)).Share }

// Reading is a meter held against its limit, in the meter's own unit: requests, dollars or credits.
type Reading struct {
	// Meter is quota, cost, funds or credit.
	Meter       string
	Used, Limit Money
	Share       Share
}

func readingOf(meter string, used, limit Money) Reading {
	return Reading{meter, used, limit, shareOf(used, limit)}
}

func decimalOf(count int64) Money { return Money{low: unitsPerDollar}.Times(count) }

// Readings has one for the quota and one for the cost limit, where they are set. What is held counts as used.
func (l Limits) Readings(spent Spent) (readings []Reading) {
	if l.MonthlyQuota != nil {
		readings = append(readings, readingOf("quota", decimalOf(spent.UsedQuota), decimalOf(*l.MonthlyQuota)))
	}
	if l.CostLimit != nil {
		readings = append(readings, readingOf("cost", spent.Cost.Add(spent.HeldCost), *l.CostLimit))
	}
	return readings
}

// FundsReading holds what is left of an account's funds against a fuller balance, such as the last top-up's.
func FundsReading(left, full Money) Reading { return readingOf("funds", full.Sub(left), full) }

// CreditReading is [FundsReading] for credit.
func CreditReading(left, full int64) Reading {
	return readingOf("credit", decimalOf(full-left), decimalOf(full))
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
func shareOf(part, whole Money) Share {
	if part.Compare(whole) >= 0 {
		return Whole
	}
	scaled := part.Times(int64(Whole))
	return Share(sort.Search(int(Whole), func(n int) bool { return whole.Times(int64(n+1)).Compare(scaled) > 0 }))
}
