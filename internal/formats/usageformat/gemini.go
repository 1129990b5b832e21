package usageformat

import (
	"cmp"
	"strings"

	"keyledger/domain/price"
)

type gemini struct {
	basicGemini
	Total             *int64     `json:"totalTokenCount,case:ignore"`
	PromptDetails     byModality `json:"promptTokensDetails,case:ignore"`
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
		return o.PromptDetails.of(modality, c) + o.ToolPromptDetails.of(modality, c)
	}
	output := func(modality string) int64 {
		return cmp.Or(o.CandidateDetails.of(modality, c), o.ResponseDetails.of(modality, c))
	}
	u.Details.Media = c.fit(price.Media{
		AudioInput: input("AUDIO"), AudioCacheRead: o.CacheDetails.of("AUDIO", c), AudioOutput: output("AUDIO"),
		ImageInput: input("IMAGE") - o.CacheDetails.of("IMAGE", c), ImageOutput: output("IMAGE"),
	}, u.Tokens)
	if video := output("VIDEO"); video > 0 {
		c.warnf("%d tokens of video output were charged as text.", video)
	}
	u.Details.Reasoned = c.detail("thoughtsTokenCount", o.Thoughts) > 0
	u.Tier = cmp.Or(price.ServiceTier(o.Tier).Canonical(), price.ServiceTier(o.Traffic).Canonical())
	return u
}
