package price

// Lack is a model that has no rate for a mode or, with no mode, no price for a call at all.
type Lack struct{ Model, Mode string }

// The names of modes, or how they begin. OutputMode is what any call but an embedding needs beside input.
const (
	OutputMode   = "output"
	searchMode   = "web search"
	speedMode    = "fast mode"
	tierMode     = "the service tier "
	regionMode   = "the region "
	lifetimeMode = "the cache lifetime "
)

// prices reports whether an ordinary call of this kind would have a cost.
func (q *Quote) prices(size *CallSize) bool {
	rates := q.Price.rates(0, TierStandard)
	return rates.Input != nil && (size.NoOutput || rates.Output != nil || q.mediaIn(TierStandard).ImageOutput != nil)
}

// Unrated names a mode that a call asks for and the model has no rate for, or returns "". A provider would
// bill for it, and the call's charge would not.
func (q *Quote) Unrated(size *CallSize) string {
	if q.Price.Pricing() == Free {
		return ""
	}
	rates := q.Price.rates(0, size.Tier)
	lacksMultiplier := func(name string) bool {
		_, listed := q.Multipliers[name]
		return !listed
	}
	switch {
	case size.Searches > 0 && q.searchRate(size.SearchSize) == nil:
		return searchMode
	case !q.hasTier(size.Tier):
		return tierMode + string(size.Tier)
	case size.Fast && lacksMultiplier(FastMode):
		return speedMode
	case size.Region != "" && (size.Region == FastMode || lacksMultiplier(size.Region)):
		return regionMode + size.Region
	case size.CacheWriteHour && rates.CacheWriteHour == nil:
		return lifetimeMode + "1h"
	case size.CacheWrite12h && rates.CacheWrite12h == nil:
		return lifetimeMode + "12h"
	case size.OtherLifetime != "":
		return lifetimeMode + size.OtherLifetime
	}
	return ""
}

func (q *Quote) hasTier(tier ServiceTier) bool {
	if tier == TierStandard || (tier == TierBatch && q.halvesBatches()) {
		return true
	}
	listed, _ := q.Price.covers(0, tier)
	return listed
}
