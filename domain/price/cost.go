package price

import (
	"cmp"
	"fmt"
	"slices"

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
}

// Cost returns the list cost of some work, or nil if it used a class of text tokens that has no rate.
func (q *Quote) Cost(done *Work, w *Warnings) *domain.Money {
	var total domain.Money
	rest := done.Tokens
	for _, pass := range done.Passes {
		cost, ok := q.textCost(pass.Tokens, pass.Tokens.Context(), done.Tier, w)
		if !ok {
			return nil
		}
		total, rest = total.Add(cost), rest.Sub(pass.Tokens)
	}
	context := (rest.Context() + done.Requests - 1) / done.Requests
	if done.Context != nil {
		context = *done.Context
	}
	if media := q.withImages(done.Media, rest, w); media != (Media{}) {
		cost, text := q.mediaCost(rest, media, done.Tier, w)
		total, rest = total.Add(cost), text
	}
	cost, ok := q.textCost(rest, context, done.Tier, w)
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
		w.Addf("%s has no rate for web searches, so %d were not charged.", q.Name, done.Searches)
	}
	if done.Reasoned && q.ReasoningApart {
		w.Addf("%s has a rate of its own for reasoning, which was charged as ordinary output instead.", q.Name)
	}
	return &total
}

func (q *Quote) halvesBatches() bool { return makerOf(q.Provider, q.Name) != "" }

func (q *Quote) textCost(tokens Tokens, context int64, tier ServiceTier, w *Warnings) (domain.Money, bool) {
	if tier != TierStandard && tokens != (Tokens{}) {
		switch listed, atThisLength := q.Price.covers(context, tier); {
		case atThisLength && tier == TierBatch && q.halvesBatches():
			return q.Price.batchCost(tokens, context)
		case atThisLength, q.Price.Pricing() == Free:
		case tier == TierBatch && q.halvesBatches():
			cost, ok := q.Price.rates(context, TierStandard).cost(tokens)
			return cost.Scale(oneHalf), ok
		case listed:
			w.Addf("%s has no %s rate for a call this long, so the higher of its %[2]s and long-context rates was charged.", q.Name, tier)
		default:
			w.Addf("%s has no rate for the service tier %s, so the standard rate was charged.", q.Name, tier)
		}
	}
	return q.Price.rates(context, tier).cost(tokens)
}

// mediaCost charges the audio and image tokens that have a rate, and returns the tokens that are left.
func (q *Quote) mediaCost(text Tokens, media Media, tier ServiceTier, w *Warnings) (total domain.Money, rest Tokens) {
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
			w.Addf("%s has no rate for %s, so %d tokens of it were charged as text.", q.Name, class.name, class.tokens)
			continue
		}
		cost := rate.Times(class.tokens)
		if ofTier[i] == nil && tier == TierBatch && q.halvesBatches() {
			cost = cost.Scale(oneHalf)
		} else if ofTier[i] == nil {
			w.Addf("%s has no %s rate for %s, so the standard rate was charged.", q.Name, tier, class.name)
		}
		total, *class.within = total.Add(cost), *class.within-class.tokens
	}
	return total, text
}

func (q *Quote) multiply(cost domain.Money, multiplier, name string, w *Warnings) domain.Money {
	factor, listed := q.Multipliers[multiplier]
	switch {
	case !listed:
		w.Addf("%s has no rate for %s, so no surcharge was added.", q.Name, name)
	case cost.Compare(domain.MaxAmount) <= 0: // A larger cost could overflow, and the caller refuses it anyway.
		return cost.Scale(factor)
	}
	return cost
}
