package price

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"keyledger/domain"
)

// maxWarnings keeps a record's event small, whatever its usage object holds.
const maxWarnings = 10

var oneHalf = *mustParse("0.5")

// Warnings are the sentences that say why a cost may not be right.
type Warnings []string

// Addf adds a sentence, unless it is a repeat or there are enough.
func (w *Warnings) Addf(format string, args ...any) {
	if sentence := fmt.Sprintf(format, args...); len(*w) < maxWarnings && !slices.Contains(*w, sentence) {
		*w = append(*w, sentence)
	}
}

// Work is what one model did for a record. Its passes are all that model's, and part of its tokens.
type Work struct {
	Tier     ServiceTier
	Tokens   Tokens
	Requests int64
	Details
	// At is when it was done. If that is not known, it costs what it would in the dearest hour.
	At time.Time
}

// Cost returns the list cost of some work, or nil if it used a class of text tokens that has no rate.
func (q *Quote) Cost(done *Work, w *Warnings) *domain.Money {
	hours := q.OffPeak
	if hours == nil {
		return costing{q, done, nil, w}.total()
	}
	if done.At.IsZero() {
		return dearer(costing{q, done, nil, w}.total(), costing{q, done, &hours.Rates, w}.total())
	}
	if done.Requests > 1 {
		w.Addf("%s costs less or more by the hour, and all of these calls were charged for the hour of the record.", q.Name)
	}
	if hours.includes(done.At) {
		return costing{q, done, &hours.Rates, w}.total()
	}
	return costing{q, done, nil, w}.total()
}

func dearer(a, b *domain.Money) *domain.Money { return cmp.Or(atLeast(a, b), b) }

// costing is the pricing of some work in one hour.
type costing struct {
	*Quote
	done *Work
	// offPeak is nil in the ordinary hours.
	offPeak *Rates
	w       *Warnings
}

func (c costing) total() *domain.Money {
	done := c.done
	total, context, ok := c.tokensCost()
	if !ok {
		return nil
	}
	if done.Fast {
		total = c.multiply(total, FastMode, "fast mode")
	}
	if done.Region != "" {
		total = c.multiply(total, done.Region, "the region "+done.Region)
	}
	if fee := c.rates(context, done.Tier).Request; fee != nil {
		total = total.Add(fee.Times(done.Requests))
	}
	if done.Searches > 0 {
		total = total.Add(c.searchesCost())
	}
	c.warnOfIgnored()
	return &total
}

// tokensCost also returns the length by which the calls' band was chosen.
func (c costing) tokensCost() (total domain.Money, context int64, ok bool) {
	done := c.done
	rest := done.Tokens
	// No object says which pass these were in, so they go to the first that have room for them.
	parts := counts{reasoning: done.Reasoning, cacheWrite12h: done.CacheWrite12h}
	for _, pass := range done.Passes {
		rest = rest.Sub(pass.Tokens)
		if pass.Waived {
			continue
		}
		cost, ok := c.textCost(parts.takeFor(pass.Tokens), pass.Tokens.Context())
		if !ok {
			return total, 0, false
		}
		total = total.Add(cost)
	}
	context = (rest.Context() + done.Requests - 1) / done.Requests
	if done.Context != nil {
		context = *done.Context
	}
	if media := c.withImages(rest); media != (Media{}) {
		cost, text := c.mediaCost(rest, media, context)
		total, rest = total.Add(cost), text
	}
	cost, ok := c.textCost(parts.takeFor(rest), context)
	return total.Add(cost), context, ok
}

// rates are the price's, in this hour. Off-peak rates are stated only for ordinary calls.
func (c costing) rates(context int64, tier ServiceTier) Rates {
	rates := c.Price.rates(context, tier)
	if c.offPeak == nil {
		return rates
	}
	if listed, _ := c.Price.covers(context, tier); c.Price.long(context) || (listed && tier != TierStandard) {
		c.w.Addf("%s has no off-peak rate for a long call or a service tier, so its usual one was charged.", c.Name)
		return rates
	}
	return c.offPeak.over(rates)
}

func (q *Quote) halvesBatches() bool { return makerOf(q.Provider, q.Name) != "" }

func (c costing) textCost(used counts, context int64) (domain.Money, bool) {
	tier := c.done.Tier
	rates := c.rates(context, tier)
	c.warnOfUnstated(&used, &rates)
	if tier == TierStandard || used == (counts{}) {
		return rates.cost(used)
	}
	switch listed, atThisLength := c.Price.covers(context, tier); {
	case atThisLength && tier == TierBatch && c.halvesBatches():
		return c.Price.batchCost(used, context)
	case atThisLength, c.Price.Pricing() == Free:
	case tier == TierBatch && c.halvesBatches():
		cost, ok := c.rates(context, TierStandard).cost(used)
		return cost.Scale(oneHalf), ok
	case listed:
		c.w.Addf("%s has no %s rate for a call this long, so the higher of its %[2]s and long-context rates was charged.",
			c.Name, tier)
	default:
		c.w.Addf("%s has no rate for the service tier %s, so the standard rate was charged.", c.Name, tier)
	}
	return rates.cost(used)
}

func (c costing) multiply(cost domain.Money, multiplier, name string) domain.Money {
	factor, listed := c.Multipliers[multiplier]
	switch {
	case !listed:
		c.w.Addf("%s has no rate for %s, so no surcharge was added.", c.Name, name)
	case cost.Compare(domain.MaxAmount) <= 0: // A larger cost could overflow, and the caller refuses it anyway.
		return cost.Scale(factor)
	}
	return cost
}
