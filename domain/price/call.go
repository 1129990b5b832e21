package price

import (
	"cmp"
	"slices"
	"strings"
)

const (
	// usualTokenBytes is how much text a token usually stands for. It never stands for less than a byte.
	usualTokenBytes = 4
	// likelyHiddenTokens is what input that a body does not show usually comes to.
	likelyHiddenTokens = 50_000
	// What a model is taken to read and write at most, when the list does not say.
	assumedMaxInput, assumedMaxOutput = 1 << 21, 1 << 17
	// assumedMaxSearches is more than any model's largest input has room for the results of.
	assumedMaxSearches = 100
	maxCopies          = 100_000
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
	// OpenSearches means that the model may search more often than Searches, as often as it likes.
	OpenSearches bool
	// OtherModels may run as well as the call's own. An empty name leaves the choice to the provider.
	OtherModels []string
}

func (s *CallSize) prompts() int64 { return min(max(s.Prompts, 1), maxCopies) }

// mostSearches is the most times that the call can search.
func (s *CallSize) mostSearches() int64 {
	if s.OpenSearches {
		return s.Searches + assumedMaxSearches
	}
	return s.Searches
}

// bound is the most input that the call can have.
func (s *CallSize) bound(q *Quote) int64 {
	shown := s.TextBytes + s.Images*q.imageTokens() + s.CitedTokens
	largest, known := s.largestInput(q)
	if s.Hidden {
		shown = max(shown, largest*s.prompts())
	}
	if known {
		shown = min(shown, largest*s.prompts())
	}
	return min(shown, MaxTokens)
}

// largestInput bounds one prompt. A model that has a price for more than its stated largest input can take more.
func (s *CallSize) largestInput(q *Quote) (tokens int64, known bool) {
	longer := slices.ContainsFunc(q.Price, func(b Band) bool { return b.Above >= q.MaxInput })
	if q.MaxInput == 0 || s.LongContext || longer {
		return max(q.MaxInput, assumedMaxInput), false
	}
	return q.MaxInput, true
}

// likely is the input that the call looks as if it has.
func (s *CallSize) likely(q *Quote) int64 {
	tokens := inTokens(s.TextBytes) + s.Images*q.imageTokens() + s.CitedTokens
	if s.Hidden {
		tokens += likelyHiddenTokens
	}
	return min(tokens, s.bound(q))
}

func inTokens(bytes int64) int64 { return (bytes + usualTokenBytes - 1) / usualTokenBytes }

// imageTokens is the most that a model counts for one image, however large.
func (q *Quote) imageTokens() int64 {
	switch {
	case strings.Contains(q.Name, "gpt-4o-mini"): // Eight tiles, at 33 times the usual count.
		return 48_169
	case strings.Contains(q.Name, "gpt-4"):
		return 4000
	case strings.Contains(q.Name, "claude"), strings.Contains(q.Name, "gemini"):
		return 4784
	}
	return 16_384
}

// outputCap bounds one answer.
func (s *CallSize) outputCap(q *Quote) int64 {
	if s.NoOutput {
		return 0
	}
	return min(cmp.Or(s.OutputCap, q.MaxOutput, assumedMaxOutput), MaxTokens)
}

// output is that of all the call's answers, if each has this many tokens.
func (s *CallSize) output(each int64) int64 {
	return min(min(each*min(max(s.Choices, 1), maxCopies), MaxTokens)*s.prompts(), MaxTokens)
}
