package domain

import "cmp"

// ServiceTier is how a provider was asked to serve a call, which can change its price.
type ServiceTier string

// The service tiers.
const (
	TierStandard ServiceTier = ""
	TierBatch    ServiceTier = "batch"
	TierPriority ServiceTier = "priority"
	TierFlex     ServiceTier = "flex"
)

// Canonical maps the providers' names for the standard tier to [TierStandard].
func (t ServiceTier) Canonical() ServiceTier {
	if t == "standard" || t == "default" {
		return TierStandard
	}
	return t
}

func (t ServiceTier) check() error {
	switch t {
	case TierStandard, TierBatch, TierPriority, TierFlex:
		return nil
	}
	return InvalidField("serviceTier", "must be standard, batch, priority or flex")
}

// Rates are dollars a token. Nil means not stated; zero is a real price.
type Rates struct {
	Input          *Money `json:"input,omitzero"`
	Output         *Money `json:"output,omitzero"`
	CacheWrite     *Money `json:"cacheWrite,omitzero"`
	CacheWriteHour *Money `json:"cacheWriteHour,omitzero"`
	CacheRead      *Money `json:"cacheRead,omitzero"`
}

func (r Rates) over(base Rates) Rates {
	return Rates{
		cmp.Or(r.Input, base.Input), cmp.Or(r.Output, base.Output), cmp.Or(r.CacheWrite, base.CacheWrite),
		cmp.Or(r.CacheWriteHour, base.CacheWriteHour), cmp.Or(r.CacheRead, base.CacheRead),
	}
}

// Band gives the rates for calls in a service tier whose input and cache tokens exceed Above.
type Band struct {
	Tier  ServiceTier `json:"serviceTier,omitzero"`
	Above int64       `json:"above,omitzero"`
	Rates
}

// Price is a model's bands, ordered by Above and then by tier. Each band that fits a call overrides
// the rates that it states. An empty price is no price.
type Price []Band

// Cost returns what the tokens cost, or nil if a class that was used has no rate.
func (p Price) Cost(t Tokens, tier ServiceTier) *Money {
	if len(p) == 0 {
		return nil
	}
	var rates Rates
	for _, band := range p {
		fits := band.Above == 0 || t.Input+t.CacheWrite+t.CacheWriteHour+t.CacheRead > band.Above
		if fits && (band.Tier == TierStandard || band.Tier == tier) {
			rates = band.over(rates)
		}
	}
	write := cmp.Or(rates.CacheWrite, rates.Input)
	var cost Money
	for _, class := range [...]struct {
		tokens int64
		rate   *Money
	}{
		{t.Input, rates.Input}, {t.Output, rates.Output}, {t.CacheRead, cmp.Or(rates.CacheRead, rates.Input)},
		{t.CacheWrite, write}, {t.CacheWriteHour, cmp.Or(rates.CacheWriteHour, write)},
	} {
		if class.rate != nil {
			cost = cost.Add(class.rate.Times(class.tokens))
		} else if class.tokens > 0 {
			return nil
		}
	}
	return &cost
}

// Pricing says whether calls at this price cost anything.
func (p Price) Pricing() Pricing {
	if len(p) == 0 {
		return Unpriced
	}
	for _, band := range p {
		for _, rate := range band.all() {
			if rate != nil && rate.Sign() != 0 {
				return Charged
			}
		}
	}
	return Free
}

func (r Rates) all() [5]*Money {
	return [...]*Money{r.Input, r.Output, r.CacheWrite, r.CacheWriteHour, r.CacheRead}
}
