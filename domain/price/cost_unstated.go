package price

import (
	"strings"

	"keyledger/domain"
)

// batchCost charges each class of tokens at its batch rate, or at half of its standard rate if it has none.
func (p Price) batchCost(t Tokens, context int64) (domain.Money, bool) {
	var batch Rates
	for _, band := range p {
		if band.Tier == TierBatch && (band.Above == 0 || context > band.Above) {
			batch = band.Rates
		}
	}
	standard := p.rates(context, TierStandard)
	var halved Tokens
	// A cache with no rate of its own in either tier costs what the class that it falls back on does.
	halves := func(batchRate, standardRate *domain.Money, fallback bool) bool {
		return batchRate == nil && (standardRate != nil || fallback)
	}
	write := halves(batch.CacheWrite, standard.CacheWrite, batch.Input == nil)
	for _, class := range [...]struct {
		halve  bool
		tokens int64
		into   *int64
	}{
		{batch.Input == nil, t.Input, &halved.Input}, {batch.Output == nil, t.Output, &halved.Output},
		{halves(batch.CacheRead, standard.CacheRead, batch.Input == nil), t.CacheRead, &halved.CacheRead},
		{write, t.CacheWrite, &halved.CacheWrite},
		{halves(batch.CacheWriteHour, standard.CacheWriteHour, write), t.CacheWriteHour, &halved.CacheWriteHour},
	} {
		if class.halve {
			*class.into = class.tokens
		}
	}
	listed, listedOK := p.rates(context, TierBatch).cost(t.Sub(halved))
	whole, wholeOK := standard.cost(halved)
	return listed.Add(whole.Scale(oneHalf)), listedOK && wholeOK
}

// withImages decides how much of an image model's output is image tokens, when its usage does not say. OpenAI's
// Images API counts only the image as output. Other image models also answer in text, so nothing is assumed of theirs.
func (q *Quote) withImages(media Media, t Tokens, w *Warnings) Media {
	rates, output := q.mediaIn(TierStandard), t.Output-media.AudioOutput
	switch {
	case rates.ImageOutput == nil || output == 0:
	case q.Price.rates(0, TierStandard).Output == nil, media.ImageOutput == 0 && strings.Contains(q.Name, "gpt-image"):
		media.ImageOutput = output
	case media.ImageOutput == 0 && rates.AudioOutput == nil: // A model with audio output is not mainly for images.
		w.Addf("%s makes images, but the usage counts no image tokens, so all of its output was charged as text.", q.Name)
	}
	return media
}
