package price

import (
	"slices"

	"keyledger/domain"
)

// dearest returns the cost of the dearest way in which a model could serve a call with up to this many tokens.
// In one tier and band each class of tokens has one rate, so no mixture costs more than its dearest class alone.
func (s *CallSize) dearest(q *Quote, input, output, searches int64) (most domain.Money) {
	var said Warnings
	outputs := s.outputsOf(q, output, make([]share, 0, 5))
	try := func(tier ServiceTier, input int64) {
		for _, in := range s.inputsOf(q, input, make([]share, 0, 10)) {
			for _, out := range outputs {
				// A call is booked as one, however many prompts it has. With no time, it is priced in its dearest hour.
				done := Work{Tier: tier, Tokens: in.Tokens, Requests: 1, Details: Details{
					Media: in.Media, CacheWrite12h: in.part, Reasoning: out.part,
					Searches: min(searches, maxCopies), SearchSize: s.SearchSize, Fast: s.Fast, Region: s.Region,
				}}
				done.Tokens.Output = output
				done.Media.AudioOutput, done.Media.ImageOutput = out.AudioOutput, out.ImageOutput
				done.Media.VideoOutput = out.VideoOutput
				if cost := q.Cost(&done, &said); cost != nil && cost.Compare(most) > 0 {
					most = *cost
				}
			}
		}
	}
	// A tier that is asked for may be denied, and a shorter call may fall in a dearer band.
	for _, tier := range slices.Compact([]ServiceTier{TierStandard, s.Tier}) {
		try(tier, input)
		for _, band := range q.Price {
			if band.Above > 0 && band.Above < input && (band.Tier == tier || band.Tier == TierStandard) {
				try(tier, band.Above)
			}
		}
	}
	return most
}

// share is a call's whole input, or its whole output, in one class of tokens.
type share struct {
	Tokens
	Media
	// part is how much of it is 12-hour cache writes, or reasoning.
	part int64
}

// inputsOf appends each class that the call's input could be in.
func (s *CallSize) inputsOf(q *Quote, tokens int64, shares []share) []share {
	plain, read := Tokens{Input: tokens}, Tokens{CacheRead: tokens}
	shares = append(shares, share{Tokens: plain}, share{Tokens: read})
	if s.CacheWrite || s.CacheWriteHour || s.CacheWrite12h {
		shares = append(shares, share{Tokens: Tokens{CacheWrite: tokens}})
	}
	if s.CacheWriteHour {
		shares = append(shares, share{Tokens: Tokens{CacheWriteHour: tokens}})
	}
	if s.CacheWrite12h {
		shares = append(shares, share{Tokens: Tokens{CacheWrite: tokens}, part: tokens})
	}
	if len(q.Media) == 0 {
		return shares
	}
	if s.AudioIn || s.Hidden {
		shares = append(shares, share{plain, Media{AudioInput: tokens}, 0}, share{read, Media{AudioCacheRead: tokens}, 0})
	}
	if s.Images > 0 || s.Hidden {
		shares = append(shares, share{plain, Media{ImageInput: tokens}, 0}, share{read, Media{ImageCacheRead: tokens}, 0})
	}
	if s.Hidden {
		shares = append(shares, share{plain, Media{VideoInput: tokens}, 0})
	}
	return shares
}

// outputsOf appends each class that the call's output could be in. A model may reason, draw or film unasked.
func (s *CallSize) outputsOf(q *Quote, tokens int64, shares []share) []share {
	shares = append(shares, share{})
	reasons := slices.ContainsFunc(q.Price, func(band Band) bool { return band.Reasoning != nil })
	if reasons || (q.OffPeak != nil && q.OffPeak.Reasoning != nil) {
		shares = append(shares, share{part: tokens})
	}
	if slices.ContainsFunc(q.Media, func(band MediaBand) bool { return band.ImageOutput != nil }) {
		shares = append(shares, share{Media: Media{ImageOutput: tokens}})
	}
	if slices.ContainsFunc(q.Media, func(band MediaBand) bool { return band.VideoOutput != nil }) {
		shares = append(shares, share{Media: Media{VideoOutput: tokens}})
	}
	if s.AudioOut {
		shares = append(shares, share{Media: Media{AudioOutput: tokens}})
	}
	return shares
}
