package account

import (
	"sort"

	"keyledger/domain"
)

// Share is a part of a whole, in thousandths. It ranks and draws; no rule depends on it.
type Share int

// Whole is the share of a limit that is used up.
const Whole Share = 1000

// Reading compares a meter with its limit, in the meter's own unit: requests, dollars or credits.
type Reading struct {
	Meter       MeterKind
	Used, Limit domain.Money
	Share       Share
}

// Fullest returns how far a key is through the tighter of its own limits, or the zero value if nothing is used.
func (l Limits) Fullest(spent Spent, today domain.Day) Reading {
	return new(Account).fullest(&Key{Terms: KeyTerms{Limits: l}, Meter: spent.meter(today)}, today)
}

// Fullest is [Limits.Fullest] for an account, whose balances count too. fullCredit is the credit after the last
// top-up, or zero to leave credit out.
func (v View) Fullest(funds FullFunds, fullCredit int64, today domain.Day) Reading {
	a := v.partial(today)
	a.FullFunds, a.ToppedUpCredit = funds, fullCredit
	return a.fullest(&Key{}, today)
}

// fullest counts what is held as used.
func (a *Account) fullest(key *Key, today domain.Day) (fullest Reading) {
	for _, g := range a.gauges(key, today) {
		if g.refusal == "" || (g.meter == CreditMeter && g.limit.Sign() == 0) {
			continue
		}
		used := g.limit.Sub(g.free())
		if share := shareOf(used, g.limit); share > fullest.Share {
			fullest = Reading{g.meter, used, g.limit, share}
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
