package domain

import (
	"cmp"
	"fmt"
	"slices"
)

// maxWarnings keeps a record's event small, whatever its usage object holds.
const maxWarnings = 10

var oneHalf = Money{low: unitsPerDollar / 2}

// warnings are the sentences that say why a cost may not be right.
type warnings []string

func (w *warnings) addf(format string, args ...any) {
	if sentence := fmt.Sprintf(format, args...); len(*w) < maxWarnings && !slices.Contains(*w, sentence) {
		*w = append(*w, sentence)
	}
}

// work is what one model did for a record. Its passes are all that model's, and part of its tokens.
type work struct {
	tier     ServiceTier
	tokens   Tokens
	requests int64
	Details
}

// cost returns the list cost of some work, or nil if it used a class of text tokens that has no rate.
func (q *Quote) cost(done *work, w *warnings) *Money {
	var total Money
	rest := done.tokens
	for _, pass := range done.Passes {
		cost, ok := q.textCost(pass.Tokens, pass.Tokens.context(), done.tier, w)
		if !ok {
			return nil
		}
		total, rest = total.Add(cost), rest.Sub(pass.Tokens)
	}
	context := (rest.context() + done.requests - 1) / done.requests
	if done.Context != nil {
		context = *done.Context
	}
	if media := q.withImages(done.Media, rest, w); media != (Media{}) {
		cost, text := q.mediaCost(rest, media, done.tier, w)
		total, rest = total.Add(cost), text
	}
	cost, ok := q.textCost(rest, context, done.tier, w)
	if !ok {
		return nil
	}
	total = total.Add(cost)
	if done.Fast {
		total = q.multiply(total, FastMode, "fast mode", w)
	}
	if done.Region != "" {
		total = q.multiply(total, done.Region, "the region "+done.Region, w)
	}
	if q.Search != nil {
		total = total.Add(q.Search.Times(done.Searches))
	} else if done.Searches > 0 {
		w.addf("%s has no rate for web searches, so %d were not charged.", q.Name, done.Searches)
	}
	if done.Reasoned && q.ReasoningApart {
		w.addf("%s has a rate of its own for reasoning, which was charged as ordinary output instead.", q.Name)
	}
	return &total
}

func (q *Quote) halvesBatches() bool { return makerOf(q.Provider, q.Name) != "" }

func (q *Quote) textCost(tokens Tokens, context int64, tier ServiceTier, w *warnings) (Money, bool) {
	if tier != TierStandard && tokens != (Tokens{}) {
		switch listed, atThisLength := q.Price.covers(context, tier); {
		case atThisLength && tier == TierBatch && q.halvesBatches():
			return q.Price.batchCost(tokens, context)
		case atThisLength, q.Price.Pricing() == Free:
		case tier == TierBatch && q.halvesBatches():
			cost, ok := q.Price.rates(context, TierStandard).cost(tokens)
			return cost.scale(oneHalf), ok
		case listed:
			w.addf("%s has no %s rate for a call this long, so the higher of its %[2]s and long-context rates was charged.", q.Name, tier)
		default:
			w.addf("%s has no rate for the service tier %s, so the standard rate was charged.", q.Name, tier)
		}
	}
	return q.Price.rates(context, tier).cost(tokens)
}

// mediaCost charges the audio and image tokens that have a rate, and returns the tokens that are left.
func (q *Quote) mediaCost(text Tokens, media Media, tier ServiceTier, w *warnings) (total Money, rest Tokens) {
	standard, ofTier := q.mediaIn(TierStandard).all(), q.mediaIn(tier).all()
	for i, class := range [...]struct {
		name   string
		tokens int64
		within *int64
		// asText means that nearly every model charges this class as text, so a missing rate needs no warning.
		asText bool
	}{
		{"audio input", media.AudioInput, &text.Input, false}, {"cached audio", media.AudioCacheRead, &text.CacheRead, false},
		{"audio output", media.AudioOutput, &text.Output, false},
		{"image input", media.ImageInput, &text.Input, true}, {"image output", media.ImageOutput, &text.Output, false},
	} {
		rate := cmp.Or(ofTier[i], standard[i])
		if class.tokens == 0 || (rate == nil && class.asText) {
			continue
		} else if rate == nil {
			w.addf("%s has no rate for %s, so %d tokens of it were charged as text.", q.Name, class.name, class.tokens)
			continue
		}
		cost := rate.Times(class.tokens)
		if ofTier[i] == nil && tier == TierBatch && q.halvesBatches() {
			cost = cost.scale(oneHalf)
		} else if ofTier[i] == nil {
			w.addf("%s has no %s rate for %s, so the standard rate was charged.", q.Name, tier, class.name)
		}
		total, *class.within = total.Add(cost), *class.within-class.tokens
	}
	return total, text
}

func (q *Quote) multiply(cost Money, multiplier, name string, w *warnings) Money {
	factor, listed := q.Multipliers[multiplier]
	switch {
	case !listed:
		w.addf("%s has no rate for %s, so no surcharge was added.", q.Name, name)
	case cost.Compare(maxAmount) <= 0: // A larger cost could overflow, and the caller refuses it anyway.
		return cost.scale(factor)
	}
	return cost
}
