// Package price says what a call to a model costs: the price list, the names that lead into it, and its arithmetic.
package price

import (
	"cmp"
	"slices"

	"keyledger/domain"
)

// Rates are dollars a token. Nil means not stated; zero is a real price.
type Rates struct {
	Input          *domain.Money `json:"input,omitzero"`
	Output         *domain.Money `json:"output,omitzero"`
	CacheWrite     *domain.Money `json:"cacheWrite,omitzero"`
	CacheWriteHour *domain.Money `json:"cacheWriteHour,omitzero"`
	CacheRead      *domain.Money `json:"cacheRead,omitzero"`
	CacheWrite12h  *domain.Money `json:"cacheWrite12h,omitzero"`
	Reasoning      *domain.Money `json:"reasoning,omitzero"`
	// Request alone is dollars a call.
	Request *domain.Money `json:"request,omitzero"`
}

// all lists the rates for tokens in the order of their classes, and then the fee.
func (r *Rates) all() [classes + 1]*domain.Money {
	return [...]*domain.Money{
		r.Input, r.Output, r.CacheWrite, r.CacheWriteHour, r.CacheRead, r.CacheWrite12h, r.Reasoning, r.Request,
	}
}

// over returns r, with the rates that it does not state taken from base. An inherited rate must not make
// a longer-lived cache cheaper than the usual one, or reasoning cheaper than other output.
func (r Rates) over(base Rates) Rates {
	return Rates{
		Input:          cmp.Or(r.Input, base.Input),
		Output:         cmp.Or(r.Output, base.Output),
		CacheWrite:     cmp.Or(r.CacheWrite, base.CacheWrite),
		CacheWriteHour: cmp.Or(r.CacheWriteHour, atLeast(base.CacheWriteHour, r.CacheWrite)),
		CacheRead:      cmp.Or(r.CacheRead, base.CacheRead),
		CacheWrite12h:  cmp.Or(r.CacheWrite12h, atLeast(base.CacheWrite12h, r.CacheWrite)),
		Reasoning:      cmp.Or(r.Reasoning, atLeast(base.Reasoning, r.Output)),
		Request:        cmp.Or(r.Request, base.Request),
	}
}

// combined returns f of each of r's rates and the other's.
func (r Rates) combined(other Rates, f func(rate, other *domain.Money) *domain.Money) Rates {
	return Rates{
		f(r.Input, other.Input), f(r.Output, other.Output), f(r.CacheWrite, other.CacheWrite),
		f(r.CacheWriteHour, other.CacheWriteHour), f(r.CacheRead, other.CacheRead),
		f(r.CacheWrite12h, other.CacheWrite12h), f(r.Reasoning, other.Reasoning), f(r.Request, other.Request),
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
	for i := range p {
		switch band := &p[i]; {
		case band.Above > 0 && context <= band.Above:
		case band.Tier == TierStandard && band.Above == 0:
			standard = band.Rates
		case band.Tier == TierStandard:
			standard, ofTier = band.over(standard), ofTier.combined(band.Rates, atLeast)
		case band.Tier == tier:
			ofTier = band.over(ofTier)
		}
	}
	if tier == TierStandard {
		return standard
	}
	return ofTier.over(standard)
}

// long reports whether a call of this length is past the first band.
func (p Price) long(context int64) bool {
	return slices.ContainsFunc(p, func(band Band) bool { return band.Above > 0 && context > band.Above })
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
