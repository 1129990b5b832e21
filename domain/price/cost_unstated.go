package price

import "keyledger/domain"

// batchCost charges each class of tokens at its batch rate, or at half of its standard rate if it has none.
func (p Price) batchCost(used counts, context int64) (domain.Money, bool) {
	var batch Rates
	for _, band := range p {
		if band.Tier == TierBatch && (band.Above == 0 || context > band.Above) {
			batch = band.Rates
		}
	}
	standard := p.rates(context, TierStandard)
	inBatch, inStandard := batch.all(), standard.all()
	var halves [classes]bool
	var halved counts
	for class, other := range fallsBackOn {
		// A class with no rate of its own in either tier costs what the one that it falls back on does.
		halves[class] = inBatch[class] == nil && (inStandard[class] != nil || other == class || halves[other])
		if halves[class] {
			halved[class], used[class] = used[class], 0
		}
	}
	listed, listedOK := p.rates(context, TierBatch).cost(used)
	whole, wholeOK := standard.cost(halved)
	return listed.Add(whole.Scale(oneHalf)), listedOK && wholeOK
}

// warnOfUnstated says where tokens were charged at another class's rate, which is seldom the provider's.
func (c costing) warnOfUnstated(used *counts, rates *Rates) {
	warn := func(tokens int64, rate *domain.Money, name, instead string) {
		if tokens > 0 && rate == nil && c.Price.Pricing() != Free {
			c.w.Addf("%s has no rate for %s, which were charged as %s.", c.Name, name, instead)
		}
	}
	warn(used[cacheRead], rates.CacheRead, "cache reads", "input")
	warn(used[cacheWriteHour], rates.CacheWriteHour, "one-hour cache writes", "ordinary ones")
	warn(used[cacheWrite12h], rates.CacheWrite12h, "12-hour cache writes", "ordinary ones")
	// Most other makers do charge these as input.
	if used[cacheWrite] > 0 && rates.CacheWrite == nil && makerOf(c.Provider, c.Name) == anthropic {
		warn(used[cacheWrite], nil, "cache writes", "input")
	}
	if c.ReasoningApart {
		warn(used[reasoning], rates.Reasoning, "reasoning tokens in the price as it was stored", "output")
	}
}

// Ignored is a price in an entry that is not applied.
type Ignored struct {
	// Key is its name in the list.
	Key     string  `json:"key"`
	Affects Affects `json:"affects,omitzero"`
}

// Affects says which calls an ignored price may bear on.
type Affects string

// The calls that a price can be for.
const (
	AffectsAll         Affects = ""
	AffectsCache       Affects = "cache"
	AffectsMedia       Affects = "media"
	AffectsMediaOutput Affects = "mediaOutput"
)

func (c costing) warnOfIgnored() {
	for _, ignored := range c.Ignored {
		switch {
		case ignored.Affects == AffectsCache && c.done.Tokens.Context() == c.done.Tokens.Input:
		case ignored.Affects == AffectsMedia && c.done.Media == Media{}:
		case ignored.Affects == AffectsMediaOutput && c.done.Media.tokens().Output == 0:
		default:
			c.w.Addf("%s has the price %s, which was not applied.", c.Name, ignored.Key)
		}
	}
}
