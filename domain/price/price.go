// Package price says what a call to a model costs: the price list, the names that lead into it, and its arithmetic.
package price

import (
	"cmp"

	"keyledger/domain"
)

// Rates are dollars a token. Nil means not stated; zero is a real price.
type Rates struct {
	Input          *domain.Money `json:"input,omitzero"`
	Output         *domain.Money `json:"output,omitzero"`
	CacheWrite     *domain.Money `json:"cacheWrite,omitzero"`
	CacheWriteHour *domain.Money `json:"cacheWriteHour,omitzero"`
	CacheRead      *domain.Money `json:"cacheRead,omitzero"`
}

// over returns r, with the rates that it does not state taken from base.
func (r Rates) over(base Rates) Rates {
	return Rates{
		cmp.Or(r.Input, base.Input), cmp.Or(r.Output, base.Output), cmp.Or(r.CacheWrite, base.CacheWrite),
		// An inherited rate must not make the longer-lived cache the cheaper one.
		cmp.Or(r.CacheWriteHour, atLeast(base.CacheWriteHour, r.CacheWrite)), cmp.Or(r.CacheRead, base.CacheRead),
	}
}

func (r Rates) atLeast(floor Rates) Rates {
	return Rates{
		atLeast(r.Input, floor.Input), atLeast(r.Output, floor.Output), atLeast(r.CacheWrite, floor.CacheWrite),
		atLeast(r.CacheWriteHour, floor.CacheWriteHour), atLeast(r.CacheRead, floor.CacheRead),
	}
}

// atLeast raises a stated rate to a stated floor.
func atLeast(rate, floor *domain.Money) *domain.Money {
	if rate != nil && floor != nil && floor.Compare(*rate) > 0 {
		return floor
	}
	return rate
}

// Band gives the rates for calls in a service tier whose input and cache tokens exceed Above.
type Band struct {
	Tier  ServiceTier `json:"serviceTier,omitzero"`
	Above int64       `json:"above,omitzero"`
	Rates
}

// Compare gives the order of a price's bands: by Above, and then by tier with the standard one first.
func (b Band) Compare(other Band) int {
	return cmp.Or(cmp.Compare(b.Above, other.Above), cmp.Compare(b.Tier, other.Tier))
}

// Price is a model's bands, in order. An empty price is no price.
type Price []Band

// rates returns those for a call. Each band that fits overrides the rates that it states. Where a
// service tier and a long context each state a rate and no band covers both, the higher one holds.
func (p Price) rates(context int64, tier ServiceTier) Rates {
	var standard, ofTier Rates
	for _, band := range p {
		switch {
		case band.Above > 0 && context <= band.Above:
		case band.Tier == TierStandard:
			standard, ofTier = band.over(standard), ofTier.atLeast(band.Rates)
		case band.Tier == tier:
			ofTier = band.over(ofTier)
		}
	}
	return ofTier.over(standard)
}

// cost reports false if a class that was used has no rate.
func (r Rates) cost(t Tokens) (cost domain.Money, ok bool) {
	write := cmp.Or(r.CacheWrite, r.Input)
	for _, class := range [...]struct {
		tokens int64
		rate   *domain.Money
	}{
		{t.Input, r.Input}, {t.Output, r.Output}, {t.CacheRead, cmp.Or(r.CacheRead, r.Input)},
		{t.CacheWrite, write}, {t.CacheWriteHour, cmp.Or(r.CacheWriteHour, write)},
	} {
		if class.rate != nil {
			cost = cost.Add(class.rate.Times(class.tokens))
		} else if class.tokens > 0 {
			return cost, false
		}
	}
	return cost, true
}

// covers reports whether a tier has any rates for a call, and whether they are for one of its length.
func (p Price) covers(context int64, tier ServiceTier) (listed, atThisLength bool) {
	var standardAbove, tierAbove int64
	for _, band := range p {
		switch {
		case band.Above > 0 && context <= band.Above:
		case band.Tier == tier:
			listed, tierAbove = true, band.Above
		case band.Tier == TierStandard:
			standardAbove = band.Above
		}
	}
	return listed, listed && tierAbove >= standardAbove
}

// Pricing is what the price list says of a request's model.
type Pricing string

// What a model can cost. A request that names none is taken to be charged.
const (
	Charged  Pricing = ""
	Free     Pricing = "free"
	Unpriced Pricing = "unpriced"
)

// Pricing says whether calls at this price cost anything.
func (p Price) Pricing() Pricing {
	for _, band := range p {
		for _, rate := range band.all() {
			if rate != nil && rate.Sign() != 0 {
				return Charged
			}
		}
	}
	// Every call has input, so zeros for the other classes alone do not make a model free.
	if p.rates(0, TierStandard).Input == nil {
		return Unpriced
	}
	return Free
}

func (r Rates) all() [5]*domain.Money {
	return [...]*domain.Money{r.Input, r.Output, r.CacheWrite, r.CacheWriteHour, r.CacheRead}
}
