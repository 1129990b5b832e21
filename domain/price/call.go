package price

import (
	"cmp"
	"slices"

	"keyledger/domain"
)

const (
	// What a hold takes an image or a file for, and an answer that nothing caps.
	heldFileTokens, heldOutputTokens = 4000, 32_768
	maxCopies                        = 100_000
)

// CallSize is what a call's body says about how much it can cost.
type CallSize struct {
	TextBytes, Images int64
	// Hidden means that the call has input that its body does not show, such as a PDF or whatever the provider fetches.
	Hidden bool
	// CitedTokens are those of the account's own earlier calls that this one names by an id.
	CitedTokens int64
	// Prompts is the number of inputs that each may fill the model, and Choices that of answers to each. Zero means one.
	Prompts, Choices int64
	// OutputCap bounds one answer, unless it is zero. NoOutput is for embeddings, and for a limit of 0.
	OutputCap int64
	NoOutput  bool
	// Uncappable means that the route takes no cap, so that only the model bounds an answer.
	Uncappable bool
	// ThinkingBudget is the part of an answer that the call reserves for reasoning. A cap must stay above it.
	ThinkingBudget int64
	// LongContext means that the call asks to take more than its model's usual largest input.
	LongContext bool

	// The dearer modes that the call asks for.
	Tier                       ServiceTier
	Fast                       bool
	Region                     string
	CacheWrite, CacheWriteHour bool
	CacheWrite12h              bool
	// OtherLifetime is one that the call asks of the cache, and that no price can have a rate for.
	OtherLifetime               string
	SearchSize                  SearchSize
	AudioIn, AudioOut, ImageOut bool
	Searches                    int64
	// OtherModels may run as well as the call's own. An empty name leaves the choice to the provider.
	OtherModels []string
}

// largestInput bounds one prompt. A model that has a price for more than its stated largest input can take more.
func (s *CallSize) largestInput(model *Entry) int64 {
	if model.MaxInput == 0 || s.LongContext || slices.ContainsFunc(model.Price, func(b Band) bool { return b.Above >= model.MaxInput }) {
		return MaxTokens
	}
	return model.MaxInput
}

// Largest returns the most tokens that the call can take and give on a model.
func (s *CallSize) Largest(model *Entry) (most Tokens) {
	prompts, choices := min(max(s.Prompts, 1), maxCopies), min(max(s.Choices, 1), maxCopies)
	most.Input = min(s.TextBytes+s.Images*heldFileTokens, s.largestInput(model)*prompts, MaxTokens)
	if !s.NoOutput {
		each := min(cmp.Or(s.OutputCap, model.MaxOutput, heldOutputTokens), MaxTokens)
		most.Output = min(min(each*choices, MaxTokens)*prompts, MaxTokens)
	}
	return most
}

// MostOn returns the dearest way in which a model could serve the call. A mode that is asked for may be
// denied, so one that is cheaper does not count.
func (s *CallSize) MostOn(q *Quote) (most domain.Money) {
	all := s.Largest(&q.Entry)
	try := func(tokens Tokens, media Media) {
		for _, tier := range [...]ServiceTier{TierStandard, s.Tier} {
			done := Work{Tier: tier, Tokens: tokens, Requests: min(max(s.Prompts, 1), maxCopies), Details: Details{Media: media, Searches: min(s.Searches, maxCopies), Fast: s.Fast, Region: s.Region}}
			if cost := q.Cost(&done, new(Warnings)); cost != nil && cost.Compare(most) > 0 {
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
		media.AudioInput = min(s.Images*heldFileTokens, all.Input)
	}
	if try(all, media); most.Sign() == 0 {
		try(Tokens{Input: all.Input}, Media{}) // A model with no rate for output still charges for its input.
	}
	return most
}
