package price

import "keyledger/domain"

// dearest returns the cost of the dearest way in which a model could serve a call with this many tokens. A mode
// that is asked for may be denied, so one that is cheaper does not count.
func (s *CallSize) dearest(q *Quote, input, output int64) (most domain.Money) {
	try := func(tokens Tokens, media Media) {
		for _, tier := range [...]ServiceTier{TierStandard, s.Tier} {
			details := Details{Media: media, Searches: min(s.Searches, maxCopies), Fast: s.Fast, Region: s.Region}
			done := Work{Tier: tier, Tokens: tokens, Requests: s.prompts(), Details: details}
			if cost := q.Cost(&done, new(Warnings)); cost != nil && cost.Compare(most) > 0 {
				most = *cost
			}
			if s.Tier == TierStandard {
				return
			}
		}
	}
	rates := q.mediaIn(TierStandard)
	tryEachInput := func(media Media) {
		plain := Tokens{Input: input, Output: output}
		try(plain, media)
		if s.CacheWriteHour {
			try(Tokens{CacheWriteHour: input, Output: output}, media)
		} else if s.CacheWrite {
			try(Tokens{CacheWrite: input, Output: output}, media)
		}
		if rates.AudioInput != nil && (s.AudioIn || s.Hidden) {
			audio := media
			audio.AudioInput = input
			try(plain, audio)
		}
		if rates.ImageInput != nil && (s.Images > 0 || s.Hidden) {
			media.ImageInput = input
			try(plain, media)
		}
	}
	tryEachInput(Media{})
	if rates.ImageOutput != nil { // A model that can draw may do so unasked.
		tryEachInput(Media{ImageOutput: output})
	}
	if rates.AudioOutput != nil && (s.AudioOut || q.Price.rates(0, TierStandard).Output == nil) {
		tryEachInput(Media{AudioOutput: output})
	}
	if most.Sign() == 0 { // A model with no rate for output still charges for its input.
		try(Tokens{Input: input}, Media{})
	}
	return most
}
