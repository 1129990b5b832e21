package account

import (
	"cmp"
	"sort"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

const (
	// What an estimate takes a token of text, and an image or a file, for.
	usualTokenBytes, usualFileTokens = 4, 1000
	// holdMarginSeconds keeps a hold open while a call that ran to its timeout is booked.
	holdMarginSeconds = 120
)

// CallQuote is what the price list says of a call through the proxy, before any account is known.
type CallQuote struct {
	upstream *upstream.Upstream
	model    string
	size     *price.CallSize
	quote    *price.Quote
	pricing  price.Pricing
	// most is the highest list cost.
	most domain.Money
}

// QuoteCall works out the most that a call can cost, on its own model and on every other that it names.
func QuoteCall(l price.List, upstream *upstream.Upstream, model string, size *price.CallSize) CallQuote {
	c := CallQuote{upstream: upstream, model: model, size: size, quote: l.QuoteUnder(upstream.PricePrefix, model), pricing: price.Free}
	add := func(q *price.Quote) {
		if q == nil || q.Price.Pricing() == price.Unpriced {
			c.pricing = price.Unpriced
		} else if q.Price.Pricing() == price.Charged && c.pricing != price.Unpriced {
			c.pricing, c.most = price.Charged, domain.AtMost(c.most.Add(size.MostOn(q)), domain.MaxAmount)
		}
	}
	add(c.quote)
	for _, other := range size.OtherModels {
		add(l.QuoteUnder(upstream.PricePrefix, cmp.Or(other, model)))
	}
	return c
}

func (t Terms) sell(listCost domain.Money) domain.Money {
	if listCost = domain.AtMost(listCost, domain.MaxAmount); t.PriceMultiplier == nil {
		return listCost
	}
	return domain.AtMost(listCost.Scale(*t.PriceMultiplier), domain.MaxAmount)
}

// Admission returns the command that admits the call on an account with these terms. It has no hold if the
// call can cost nothing, or nothing that is known.
func (c *CallQuote) Admission(terms Terms, key domain.KeyID, hold domain.HoldID) Admit {
	admit := Admit{KeyID: key, Ask: Ask{Resource: c.upstream.Resource, Action: c.model, Model: c.model}, Pricing: c.pricing}
	amount := domain.AtMost(terms.sell(c.most), *cmp.Or(c.upstream.MaxHold, &domain.MaxAmount))
	if c.pricing == price.Charged && amount.Sign() > 0 {
		admit.Hold = &HoldRequest{ID: hold, Amount: amount, TTLSeconds: c.upstream.TimeoutSeconds + holdMarginSeconds}
	}
	return admit
}

// Estimate completes the tokens of a call that gave no final usage, from its body and from the bytes of
// output that came. What was reported stands. What is added never takes the cost past the hold, if there was one.
func (c *CallQuote) Estimate(terms Terms, held domain.Money, reported price.Tokens, tier price.ServiceTier, details price.Details, outputBytes int64) price.Tokens {
	var model price.Entry
	if c.quote != nil {
		model = c.quote.Entry
	}
	most, inTokens := c.size.Largest(&model), func(bytes int64) int64 { return (bytes + usualTokenBytes - 1) / usualTokenBytes }
	extra := price.Tokens{Output: max(min(inTokens(outputBytes), most.Output)-reported.Output, 0)}
	if reported.Context() == 0 {
		extra.Input = min(inTokens(c.size.TextBytes)+c.size.Images*usualFileTokens, most.Input)
	}
	with := func(added int64) price.Tokens {
		return reported.Add(price.Tokens{Input: min(added, extra.Input), Output: max(added-extra.Input, 0)})
	}
	if c.quote == nil || held.Sign() == 0 {
		return with(extra.Total())
	}
	details.Passes = details.PassesOf("")
	return with(int64(sort.Search(int(extra.Total()), func(added int) bool {
		cost := c.quote.Cost(&price.Work{Tier: tier, Tokens: with(int64(added) + 1), Requests: 1, Details: details}, new(price.Warnings))
		return cost != nil && terms.sell(*cost).Compare(held) > 0
	})))
}
