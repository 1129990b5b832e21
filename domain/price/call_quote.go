package price

import (
	"cmp"
	"sort"

	"keyledger/domain"
)

// What an estimate takes an image or hidden input for, and an answer that never came.
const usualFileTokens, usualAnswerTokens = 1000, 1024

// CallQuote is what the list says of a call through the proxy, before any account is known. Its costs are list
// costs, on the call's own model and on every other that it names.
type CallQuote struct {
	Pricing Pricing
	// Lacking is the first thing that keeps the call from being charged, or nil.
	Lacking *Lack
	size    *CallSize
	// own has an empty price if the model has none. charged are the call's models that cost something.
	own     *Quote
	charged []*Quote
	// whole is [CallQuote.Most] for the whole cap, which is all that most calls need.
	whole domain.Money
}

// QuoteCall finds the prices of a call's models, under an upstream's prefix.
func (l List) QuoteCall(prefix, model string, size *CallSize) CallQuote {
	c := CallQuote{Pricing: Free, size: size, own: l.QuoteUnder(prefix, model)}
	if c.own == nil {
		c.own = &Quote{Name: model}
	}
	c.add(model, c.own, size)
	for _, other := range size.OtherModels {
		// Another model runs at its own speed, whatever the call's is.
		asked := *size
		asked.Fast = false
		other = cmp.Or(other, model)
		c.add(other, l.QuoteUnder(prefix, other), &asked)
	}
	c.whole = c.cost(size.bound, size.mostSearches(), c.Cap())
	return c
}

func (c *CallQuote) add(model string, q *Quote, size *CallSize) {
	priced := q != nil && q.prices(size)
	if priced && (c.Lacking == nil || c.Lacking.Mode == "") {
		if mode := q.Unrated(size); mode != "" {
			c.Lacking = &Lack{model, mode}
		}
	}
	switch {
	case c.Pricing == Unpriced:
	case !priced:
		c.Pricing, c.charged, c.Lacking = Unpriced, nil, cmp.Or(c.Lacking, &Lack{Model: model})
	case q.Price.Pricing() == Charged:
		c.Pricing, c.charged = Charged, append(c.charged, q)
	}
}

// Cap returns the call's limit on one answer, or else its model's.
func (c *CallQuote) Cap() int64 { return c.size.outputCap(c.own) }

// CapIsAssumed reports whether neither the call nor the list gives a limit, so that the real one may be lower.
func (c *CallQuote) CapIsAssumed() bool { return c.size.OutputCap == 0 && c.own.MaxOutput == 0 }

// Most returns the most that the call can cost under a cap.
func (c *CallQuote) Most(outputCap int64) domain.Money {
	if outputCap >= c.Cap() {
		return c.whole
	}
	return c.cost(c.size.bound, c.size.mostSearches(), outputCap)
}

// Likely is [CallQuote.Most] if the input is what it looks like.
func (c *CallQuote) Likely(outputCap int64) domain.Money {
	return c.cost(c.size.likely, c.size.Searches, outputCap)
}

func (c *CallQuote) cost(input func(*Quote) int64, searches, outputCap int64) (total domain.Money) {
	for _, q := range c.charged {
		each := c.size.outputCap(q)
		if outputCap < c.Cap() { // Unless a cap is written in the call, each model has its own.
			each = min(each, outputCap)
		}
		total = domain.AtMost(total.Add(c.size.dearest(q, input(q), c.size.output(each), searches)), domain.MaxAmount)
	}
	return total
}

// Guess returns what the provider probably counted and charged for a call whose answer never came. The input that
// it has reported, if any, stands.
func (c *CallQuote) Guess(reported Tokens, outputCap int64) (Tokens, domain.Money) {
	if reported.Context() == 0 {
		reported.Input = c.size.likely(c.own)
	}
	reported.Output = max(reported.Output, min(outputCap, usualAnswerTokens))
	cost := c.own.Cost(&Work{Tier: c.size.Tier, Tokens: reported, Requests: 1}, new(Warnings))
	return reported, domain.AtMost(*cmp.Or(cost, &domain.Money{}), domain.MaxAmount)
}

// Estimate completes the tokens of a call that gave no final usage, from its body and from the bytes of output that
// came. What was reported stands. Tokens are added only for as long as the cost is affordable.
func (c *CallQuote) Estimate(reported Work, outputBytes, outputCap int64, affordable func(domain.Money) bool) Tokens {
	s := c.size
	extra := Tokens{Output: max(min(inTokens(outputBytes), s.output(outputCap))-reported.Tokens.Output, 0)}
	if reported.Tokens.Context() == 0 {
		extra.Input = inTokens(s.TextBytes) + s.Images*usualFileTokens + s.CitedTokens
		if s.Hidden {
			extra.Input += usualFileTokens
		}
		extra.Input = min(extra.Input, s.bound(c.own))
	}
	with := func(added int64) Tokens {
		return reported.Tokens.Add(Tokens{Input: min(added, extra.Input), Output: max(added-extra.Input, 0)})
	}
	done := reported
	done.Requests, done.Passes = 1, reported.PassesOf("")
	return with(int64(sort.Search(int(extra.Total()), func(added int) bool {
		done.Tokens = with(int64(added) + 1)
		cost := c.own.Cost(&done, new(Warnings))
		return cost != nil && !affordable(*cost)
	})))
}
