package usageformat

import (
	"cmp"
	"strings"

	"keyledger/domain/price"
)

type gemini struct {
	basicGemini
	Total         *int64     `json:"totalTokenCount,case:ignore"`
	PromptDetails byModality `json:"promptTokensDetails,case:ignore"`
	// EmbeddedDetails is how an embedding spells PromptDetails.
	EmbeddedDetails   byModality `json:"promptTokenDetails,case:ignore"`
	ToolPromptDetails byModality `json:"toolUsePromptTokensDetails,case:ignore"`
	CacheDetails      byModality `json:"cacheTokensDetails,case:ignore"`
	CandidateDetails  byModality `json:"candidatesTokensDetails,case:ignore"`
	ResponseDetails   byModality `json:"responseTokensDetails,case:ignore"`
	Tier              string     `json:"serviceTier,case:ignore"`
	// Traffic is Vertex AI's name for the tier.
	Traffic string `json:"trafficType,case:ignore"`
}

type byModality []struct {
	Modality string `json:"modality"`
	Tokens   *int64 `json:"tokenCount,case:ignore"`
}

func (parts byModality) of(modality string, c *counter) (tokens int64) {
	for _, part := range parts {
		if strings.EqualFold(part.Modality, modality) {
			tokens += c.detail("tokenCount", part.Tokens)
		}
	}
	return tokens
}

func (o *gemini) usage(c *counter) Usage {
	u := o.basicGemini.usage(c)
	c.reconcile("totalTokenCount", o.Total, &u.Tokens)
	input := func(modality string) int64 {
		prompt := cmp.Or(o.PromptDetails.of(modality, c), o.EmbeddedDetails.of(modality, c))
		return prompt + o.ToolPromptDetails.of(modality, c)
	}
	output := func(modality string) int64 {
		return cmp.Or(o.CandidateDetails.of(modality, c), o.ResponseDetails.of(modality, c))
	}
	cachedImages := o.CacheDetails.of("IMAGE", c)
	u.Details = c.detailsOf(u.Tokens, price.Media{
		AudioInput: input("AUDIO"), AudioCacheRead: o.CacheDetails.of("AUDIO", c), AudioOutput: output("AUDIO"),
		ImageInput: input("IMAGE") - cachedImages, ImageCacheRead: cachedImages, ImageOutput: output("IMAGE"),
		VideoInput: input("VIDEO") - o.CacheDetails.of("VIDEO", c), VideoOutput: output("VIDEO"),
	}, c.detail("thoughtsTokenCount", o.Thoughts))
	u.Tier = cmp.Or(price.ServiceTier(o.Tier).Canonical(), price.ServiceTier(o.Traffic).Canonical())
	return u
}
