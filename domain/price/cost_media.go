package price

import (
	"cmp"
	"strings"

	"keyledger/domain"
)

// mediaKinds describes each of [Media]'s counts, in their order.
var mediaKinds = [mediaClasses]struct {
	name string
	// within is the class that includes it.
	within int
	// asText means that nearly every model charges it as text, so a missing rate needs no warning.
	asText bool
}{
	{"audio input", input, false}, {"cached audio", cacheRead, false}, {"audio output", output, false},
	{"image input", input, true}, {"image output", output, false}, {"cached images", cacheRead, true},
	{"video input", input, true}, {"video output", output, false},
}

// mediaCost charges the audio, image and video tokens that have a rate, and returns the tokens that are left.
func (c costing) mediaCost(all Tokens, media Media, context int64) (total domain.Money, text Tokens) {
	tier := c.done.Tier
	standard, ofTier := c.mediaIn(TierStandard).all(), c.mediaIn(tier).all()
	var charged counts
	for i, tokens := range media.all() {
		kind, rate := mediaKinds[i], cmp.Or(ofTier[i], standard[i])
		if tokens == 0 || (rate == nil && kind.asText) {
			continue
		}
		if rate == nil {
			c.w.Addf("%s has no rate for %s, so %d tokens of it were charged as text.", c.Name, kind.name, tokens)
			continue
		}
		cost := rate.Times(tokens)
		switch {
		case ofTier[i] == nil && tier == TierBatch && c.halvesBatches():
			cost = cost.Scale(oneHalf)
		case ofTier[i] == nil:
			c.w.Addf("%s has no %s rate for %s, so the standard rate was charged.", c.Name, tier, kind.name)
		}
		if c.Price.long(context) || c.offPeak != nil {
			c.w.Addf("%s has no long-context or off-peak rate for %s, so its usual rate was charged.", c.Name, kind.name)
		}
		total = total.Add(cost)
		charged[kind.within] += tokens
	}
	return total, all.Sub(Tokens{Input: charged[input], Output: charged[output], CacheRead: charged[cacheRead]})
}

// withImages decides how much of an image model's output is image tokens, when its usage does not say. OpenAI's
// Images API counts only the image as output. Other image models also answer in text, so nothing is assumed of theirs.
func (c costing) withImages(t Tokens) Media {
	media := c.done.Media
	rates, rest := c.mediaIn(TierStandard), t.Output-media.AudioOutput-media.VideoOutput
	switch {
	case rates.ImageOutput == nil || rest == 0:
	case c.Price.rates(0, TierStandard).Output == nil, media.ImageOutput == 0 && strings.Contains(c.Name, "gpt-image"):
		media.ImageOutput = rest
	case media.ImageOutput == 0 && rates.AudioOutput == nil: // A model with audio output is not mainly for images.
		c.w.Addf("%s makes images, but the usage counts no image tokens, so all of its output was charged as text.", c.Name)
	}
	return media
}
