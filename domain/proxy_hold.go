package domain

import (
	"cmp"
	"slices"
	"sort"
)

const (
	// What a hold takes an image or a file for, and an answer that nothing caps.
	heldFileTokens, heldOutputTokens = 4000, 32_768
	// What an estimate takes a token of text, and an image or a file, for.
	usualTokenBytes, usualFileTokens = 4, 1000
	// holdMarginSeconds keeps a hold open while a call that ran to its timeout is booked.
	holdMarginSeconds = 120
	maxCopies         = 100_000
)

// CallSize is what a call's body says about how much it can cost.
type CallSize struct {
	TextBytes, Files int64
	// Prompts is the number of inputs that each may fill the model, and Choices that of answers to each. Zero means one.
	Prompts, Choices int64
	// OutputCap bounds one answer, unless it is zero. NoOutput is for embeddings.
	OutputCap int64
	NoOutput  bool
	// LongContext means that the call asks to take more than its model's usual largest input.
	LongContext bool

	// The dearer modes that the call asks for.
	Tier                        ServiceTier
	Fast                        bool
	Region                      string
	CacheWrite, CacheWriteHour  bool
	AudioIn, AudioOut, ImageOut bool
	Searches                    int64
	// OtherModels may run as well as the call's own. An empty name leaves the choice to the provider.
	OtherModels []string
}

// largestInput bounds one prompt. A model that has a price for more than its stated largest input can take more.
func (s *CallSize) largestInput(model *PriceEntry) int64 {
	if model.MaxInput == 0 || s.LongContext || slices.ContainsFunc(model.Price, func(b Band) bool { return b.Above >= model.MaxInput }) {
		return maxTokens
	}
	return model.MaxInput
}

// largest returns the most tokens that the call can take and give on a model.
func (s *CallSize) largest(model *PriceEntry) (most Tokens) {
	prompts, choices := min(max(s.Prompts, 1), maxCopies), min(max(s.Choices, 1), maxCopies)
	most.Input = min(s.TextBytes+s.Files*heldFileTokens, s.largestInput(model)*prompts, maxTokens)
	if !s.NoOutput {
		each := min(cmp.Or(s.OutputCap, model.MaxOutput, heldOutputTokens), maxTokens)
		most.Output = min(min(each*choices, maxTokens)*prompts, maxTokens)
	}
	return most
}

// mostOn returns the dearest way in which a model could serve the call. A mode that is asked for may be
// denied, so one that is cheaper does not count.
func (s *CallSize) mostOn(q *Quote) (most Money) {
	all := s.largest(&q.PriceEntry)
	try := func(tokens Tokens, media Media) {
		for _, tier := range [...]ServiceTier{TierStandard, s.Tier} {
			done := work{tier, tokens, min(max(s.Prompts, 1), maxCopies), Details{Media: media, Searches: min(s.Searches, maxCopies), Fast: s.Fast, Region: s.Region}}
			if cost := q.cost(&done, new(warnings)); cost != nil && cost.Compare(most) > 0 {
				most = *cost
			}
			if s.Tier == TierStandard {
				return
			}
		}
	}
	var media Media
	if s.AudioOut {
		media.AudioOutput = all.Output
	} else if s.ImageOut {
		media.ImageOutput = all.Output
	}
	if s.CacheWriteHour {
		try(Tokens{CacheWriteHour: all.Input, Output: all.Output}, media)
	} else if s.CacheWrite {
		try(Tokens{CacheWrite: all.Input, Output: all.Output}, media)
	}
	if s.AudioIn {
		media.AudioInput = min(s.Files*heldFileTokens, all.Input)
	}
	if try(all, media); most.Sign() == 0 {
		try(Tokens{Input: all.Input}, Media{}) // A model with no rate for output still charges for its input.
	}
	return most
}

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
func (l PriceList) QuoteCall(upstream *ProxyUpstream, model string, size *CallSize) CallQuote {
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

// quoteUnder tries a name with a prefix before it, and then alone.
func (l PriceList) quoteUnder(prefix, model string) *Quote {
	if prefix != "" {
		if quote := l.Quote(prefix + model); quote != nil {
			return quote
		}
	}
	return l.Quote(model)
}

func atMost(amount, limit Money) Money {
	if amount.Compare(limit) > 0 {
		return limit
	}
	return amount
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
