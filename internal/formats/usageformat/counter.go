package usageformat

import (
	"cmp"
	"fmt"
	"slices"

	"keyledger/domain"
	"keyledger/domain/price"
)

// counter checks each count under its own name, before a sum can hide it, and keeps the first fault.
type counter struct {
	refusals Refusals
	found    bool
	// onlyTotal means that a total was all there was to read.
	onlyTotal bool
	err       error
	warnings  []string
}

// count reads one of the counts by which a format is known.
func (c *counter) count(field string, tokens *int64) int64 {
	c.found = c.found || tokens != nil
	return c.detail(field, tokens)
}

// detail reads a count that does not, alone, make an object one of its format.
func (c *counter) detail(field string, tokens *int64) int64 {
	if tokens == nil {
		return 0
	}
	c.err = cmp.Or(c.err, price.CheckTokens(field, *tokens))
	return *tokens
}

// without returns a count less the cached tokens that it includes.
func (c *counter) without(field string, tokens *int64, cached int64) int64 {
	rest := c.count(field, tokens) - cached
	if rest < 0 {
		c.err = cmp.Or(c.err, domain.InvalidField(field, "must be at least the %d cached tokens that it includes", cached))
	}
	return rest
}

func (c *counter) warnf(format string, args ...any) {
	if sentence := fmt.Sprintf(format, args...); !slices.Contains(c.warnings, sentence) {
		c.warnings = append(c.warnings, sentence)
	}
}

// writes returns a count of cache writes, or the sum of its split by lifetime if that is more.
func (c *counter) writes(field string, tokens *int64, split int64) *int64 {
	if tokens == nil || c.count(field, tokens) >= split {
		return tokens
	}
	c.warnf("%s is less than its split by lifetime, and the split was charged.", field)
	return &split
}

// same reads one count that may come under several names, each of which then means the same tokens.
func (c *counter) same(what string, names ...*int64) (most int64) {
	for _, name := range names {
		tokens := c.detail(what, name)
		if tokens != most && min(tokens, most) > 0 {
			c.warnf("The object gives different counts of %s, and the largest was taken.", what)
		}
		most = max(most, tokens)
	}
	return most
}

// reconcile holds what was read to the object's own total. Tokens that only the total has are taken for
// reasoning, which is what providers leave out of their other counts.
func (c *counter) reconcile(field string, total *int64, t *price.Tokens) {
	switch stated, read := c.detail(field, total), t.Total(); {
	case total == nil:
	case !c.found: // As from embeddings and rerankers, which have no output.
		t.Input, c.onlyTotal = t.Input+max(stated-read, 0), true
		c.warnf("The object has only %s, which was charged as input.", field)
	case stated == read:
	case stated > read:
		t.Output += stated - read
		c.warnf("%s is %d, and the other counts add up to %d. The difference was charged as output.", field, stated, read)
	default:
		c.warnf("%s is %d, and the other counts add up to %d. Those counts were charged.", field, stated, read)
	}
}

// fit keeps audio, image and video tokens inside the counts that include them. Its audio input may still
// include the cache, of which most objects do not say how much was audio.
func (c *counter) fit(m price.Media, t price.Tokens) (fitted price.Media) {
	if m.AudioInput+m.ImageInput+m.VideoInput > t.Context() || m.AudioOutput+m.ImageOutput+m.VideoOutput > t.Output ||
		m.AudioCacheRead+m.ImageCacheRead > t.CacheRead {
		c.warnf("The object has more audio, image and video tokens than the counts that include them, " +
			"and those counts were charged.")
	}
	take := func(tokens int64, left *int64) int64 {
		taken := max(min(tokens, *left), 0)
		*left -= taken
		return taken
	}
	fitted.AudioCacheRead = take(max(m.AudioCacheRead, m.AudioInput-t.Input), &t.CacheRead)
	fitted.ImageCacheRead = take(m.ImageCacheRead, &t.CacheRead)
	fitted.AudioInput = take(m.AudioInput-fitted.AudioCacheRead, &t.Input)
	fitted.ImageInput = take(m.ImageInput, &t.Input)
	fitted.VideoInput = take(m.VideoInput, &t.Input)
	fitted.AudioOutput = take(m.AudioOutput, &t.Output)
	fitted.ImageOutput = take(m.ImageOutput, &t.Output)
	fitted.VideoOutput = take(m.VideoOutput, &t.Output)
	return fitted
}

// detailsOf keeps reasoning inside the output that is text. Some routers count more of it than there is.
func (c *counter) detailsOf(t price.Tokens, media price.Media, reasoning int64) price.Details {
	m := c.fit(media, t)
	return price.Details{Media: m, Reasoning: min(reasoning, t.Output-m.AudioOutput-m.ImageOutput-m.VideoOutput)}
}
