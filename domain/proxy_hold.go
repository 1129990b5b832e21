package domain

import (
	"cmp"
	"sort"
)

const (
	// What an estimate takes a token of text, and an image or a file, for.
	usualTokenBytes, usualFileTokens = 4, 1000
	// holdMarginSeconds keeps a hold open while a call that ran to its timeout is booked.
	holdMarginSeconds = 120
)

// CallQuote is what the price list says of a call through the proxy, before any account is known.
type CallQuote struct {
	upstream *ProxyUpstream
	model    string
	size     *CallSize
	quote    *Quote
	pricing  Pricing
	// most is the highest list cost.
	most Money
}

// QuoteCall works out the most that a call can cost, on its own model and on every other that it names.
func QuoteCall(l PriceList, upstream *ProxyUpstream, model string, size *CallSize) CallQuote {
	c := CallQuote{upstream: upstream, model: model, size: size, quote: l.quoteUnder(upstream.PricePrefix, model), pricing: Free}
	add := func(q *Quote) {
		if q == nil || q.Price.Pricing() == Unpriced {
			c.pricing = Unpriced
		} else if q.Price.Pricing() == Charged && c.pricing != Unpriced {
			c.pricing, c.most = Charged, atMost(c.most.Add(size.mostOn(q)), maxAmount)
		}
	}
	add(c.quote)
	for _, other := range size.OtherModels {
		add(l.quoteUnder(upstream.PricePrefix, cmp.Or(other, model)))
	}
	return c
}

func (t AccountTerms) sell(listCost Money) Money {
	if listCost = atMost(listCost, maxAmount); t.PriceMultiplier == nil {
		return listCost
	}
	return atMost(listCost.scale(*t.PriceMultiplier), maxAmount)
}

// Admission returns the command that admits the call on an account with these terms. It has no hold if the
// call can cost nothing, or nothing that is known.
func (c *CallQuote) Admission(terms AccountTerms, key KeyID, hold HoldID) Admit {
	admit := Admit{KeyID: key, Ask: Ask{Resource: c.upstream.Resource, Action: c.model, Model: c.model}, Pricing: c.pricing}
	amount := atMost(terms.sell(c.most), *cmp.Or(c.upstream.MaxHold, &maxAmount))
	if c.pricing == Charged && amount.Sign() > 0 {
		admit.Hold = &HoldRequest{ID: hold, Amount: amount, TTLSeconds: c.upstream.TimeoutSeconds + holdMarginSeconds}
	}
	return admit
}

// Estimate completes the tokens of a call that gave no final usage, from its body and from the bytes of
// output that came. What was reported stands. What is added never takes the cost past the hold, if there was one.
func (c *CallQuote) Estimate(terms AccountTerms, held Money, reported Tokens, tier ServiceTier, details Details, outputBytes int64) Tokens {
	var model PriceEntry
	if c.quote != nil {
		model = c.quote.PriceEntry
	}
	most, inTokens := c.size.largest(&model), func(bytes int64) int64 { return (bytes + usualTokenBytes - 1) / usualTokenBytes }
	extra := Tokens{Output: max(min(inTokens(outputBytes), most.Output)-reported.Output, 0)}
	if reported.context() == 0 {
		extra.Input = min(inTokens(c.size.TextBytes)+c.size.Files*usualFileTokens, most.Input)
	}
	with := func(added int64) Tokens {
		return reported.Add(Tokens{Input: min(added, extra.Input), Output: max(added-extra.Input, 0)})
	}
	if c.quote == nil || held.Sign() == 0 {
		return with(extra.Total())
	}
	details.Passes = details.passesOf("")
	return with(int64(sort.Search(int(extra.Total()), func(added int) bool {
		cost := c.quote.cost(&work{tier, with(int64(added) + 1), 1, details}, new(warnings))
		return cost != nil && terms.sell(*cost).Compare(held) > 0
	})))
}
