package usageformat

import (
	"cmp"

	"keyledger/domain/price"
)

// The objects in this file give [ReadBasic] its counts. Stored idempotency hashes were made from those, so
// what they read must never change: a provider's quirk goes in that provider's file.

type native struct {
	Input       *int64 `json:"inputTokens"`
	Output      *int64 `json:"outputTokens"`
	CacheCreate *int64 `json:"cacheCreateTokens"`
	CacheRead   *int64 `json:"cacheReadTokens"`
}

func (o *native) usage(c *counter) Usage {
	return Usage{Tokens: price.Tokens{
		Input: c.count("inputTokens", o.Input), Output: c.count("outputTokens", o.Output),
		CacheWrite: c.count("cacheCreateTokens", o.CacheCreate), CacheRead: c.count("cacheReadTokens", o.CacheRead),
	}}
}

// basicAnthropic's input leaves the cache out.
type basicAnthropic struct {
	Input      *int64 `json:"input_tokens"`
	Output     *int64 `json:"output_tokens"`
	CacheRead  *int64 `json:"cache_read_input_tokens"`
	CacheWrite *int64 `json:"cache_creation_input_tokens"`
	Split      struct {
		FiveMinutes *int64 `json:"ephemeral_5m_input_tokens"`
		Hour        *int64 `json:"ephemeral_1h_input_tokens"`
	} `json:"cache_creation"`
	Tier price.ServiceTier `json:"service_tier"`
}

func (o *basicAnthropic) usage(c *counter) Usage {
	t := price.Tokens{
		Input: c.count("input_tokens", o.Input), Output: c.count("output_tokens", o.Output),
		CacheRead:      c.count("cache_read_input_tokens", o.CacheRead),
		CacheWrite:     c.count("cache_creation.ephemeral_5m_input_tokens", o.Split.FiveMinutes),
		CacheWriteHour: c.count("cache_creation.ephemeral_1h_input_tokens", o.Split.Hour),
	}
	if o.CacheWrite != nil {
		// Writes that the split leaves out went to the default cache.
		t.CacheWrite += c.without("cache_creation_input_tokens", o.CacheWrite, t.CacheWrite+t.CacheWriteHour)
	}
	return Usage{Tokens: t, Tier: o.Tier}
}

// basicCache is the part of an input that was cached. Reasoning is already part of the output.
type basicCache struct {
	Read  *int64 `json:"cached_tokens"`
	Write *int64 `json:"cache_write_tokens"`
}

func (cache basicCache) usage(c *counter, inputField string, input *int64, output int64) Usage {
	read, written := c.count(inputField+"_details.cached_tokens", cache.Read), c.count(inputField+"_details.cache_write_tokens", cache.Write)
	return Usage{Tokens: price.Tokens{Input: c.without(inputField, input, read+written), Output: output, CacheRead: read, CacheWrite: written}}
}

type basicChat struct {
	Input  *int64     `json:"prompt_tokens"`
	Output *int64     `json:"completion_tokens"`
	Cache  basicCache `json:"prompt_tokens_details"`
}

func (o *basicChat) usage(c *counter) Usage {
	return o.Cache.usage(c, "prompt_tokens", o.Input, c.count("completion_tokens", o.Output))
}

type basicResponses struct {
	Input  *int64     `json:"input_tokens"`
	Output *int64     `json:"output_tokens"`
	Cache  basicCache `json:"input_tokens_details"`
}

func (o *basicResponses) usage(c *counter) Usage {
	return o.Cache.usage(c, "input_tokens", o.Input, c.count("output_tokens", o.Output))
}

// basicGemini's names also match in snake case, which is how its Python client writes them.
type basicGemini struct {
	Prompt     *int64 `json:"promptTokenCount,case:ignore"`
	Cached     *int64 `json:"cachedContentTokenCount,case:ignore"`
	ToolPrompt *int64 `json:"toolUsePromptTokenCount,case:ignore"`
	Candidates *int64 `json:"candidatesTokenCount,case:ignore"`
	// Response is the Live API's name for Candidates.
	Response *int64 `json:"responseTokenCount,case:ignore"`
	Thoughts *int64 `json:"thoughtsTokenCount,case:ignore"`
}

func (o *basicGemini) usage(c *counter) Usage {
	cached := c.count("cachedContentTokenCount", o.Cached)
	answer := cmp.Or(c.count("candidatesTokenCount", o.Candidates), c.count("responseTokenCount", o.Response))
	return Usage{Tokens: price.Tokens{
		Input:  c.without("promptTokenCount", o.Prompt, cached) + c.count("toolUsePromptTokenCount", o.ToolPrompt),
		Output: answer + c.count("thoughtsTokenCount", o.Thoughts), CacheRead: cached,
	}}
}

// basicBedrock's input leaves the cache out.
type basicBedrock struct {
	Input      *int64 `json:"inputTokens"`
	Output     *int64 `json:"outputTokens"`
	CacheRead  *int64 `json:"cacheReadInputTokens"`
	CacheWrite *int64 `json:"cacheWriteInputTokens"`
}

func (o *basicBedrock) usage(c *counter) Usage {
	return Usage{Tokens: price.Tokens{
		Input: c.count("inputTokens", o.Input), Output: c.count("outputTokens", o.Output),
		CacheRead: c.count("cacheReadInputTokens", o.CacheRead), CacheWrite: c.count("cacheWriteInputTokens", o.CacheWrite),
	}}
}
