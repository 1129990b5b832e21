package price

// Lack is a model that has no rate for a mode or, with no mode, no price for a call at all.
type Lack struct{ Model, Mode string }

// prices reports whether an ordinary call of this kind would have a cost.
func (q *Quote) prices(size *CallSize) bool {
	rates := q.Price.rates(0, TierStandard)
	return rates.Input != nil && (size.NoOutput || rates.Output != nil || q.mediaIn(TierStandard).ImageOutput != nil)
}

// Unrated names a mode that a call asks for and the model has no rate for, or returns "". A provider would
// bill for it, and the call's charge would not.
func (q *Quote) Unrated(size *CallSize) string {
	if size.Searches > 0 && q.searchRate(size.SearchSize) == nil {
		return "web search"
	}
	if q.Price.Pricing() == Free {
		return ""
	}
	rates := q.Price.rates(0, size.Tier)
	lacksMultiplier := func(name string) bool {
		_, listed := q.Multipliers[name]
		return !listed
	}
	switch {
	case !q.hasTier(size.Tier):
		return "the service tier " + string(size.Tier)
	case size.Fast && lacksMultiplier(FastMode):
		return "fast mode"
	case size.Region != "" && (size.Region == FastMode || lacksMultiplier(size.Region)):
		return "the region " + size.Region
	case size.CacheWriteHour && rates.CacheWriteHour == nil:
		return "the cache lifetime 1h"
	case size.CacheWrite12h && rates.CacheWrite12h == nil:
		return "the cache lifetime 12h"
	case size.OtherLifetime != "":
		return "the cache lifetime " + size.OtherLifetime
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
