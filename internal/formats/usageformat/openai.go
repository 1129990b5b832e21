package usageformat

import (
	"cmp"

	"keyledger/domain/price"
)

// inputDetails are parts of the input, under the names that each provider gives them.
type inputDetails struct {
	basicCache
	// LiteLLM's and Qwen's names for cache writes, and for their split by lifetime.
	Creation      *int64     `json:"cache_creation_tokens"`
	CreationInput *int64     `json:"cache_creation_input_tokens"`
	Split         cacheSplit `json:"cache_creation"`
	SplitDetails  cacheSplit `json:"cache_creation_token_details"`
	// Lifetimes is OpenAI's own split of them.
	Lifetimes struct {
		TwelveHours *int64 `json:"ttl_12h_tokens"`
	} `json:"cache_write_tokens_details"`

	modalities
	// Cached is Realtime's split of the cache reads.
	Cached modalities `json:"cached_tokens_details"`
}

type cacheSplit struct {
	Hour *int64 `json:"ephemeral_1h_input_tokens"`
}

type modalities struct {
	Audio *int64 `json:"audio_tokens"`
	Image *int64 `json:"image_tokens"`
	Video *int64 `json:"video_tokens"`
}

type outputDetails struct {
	modalities
	Reasoning *int64 `json:"reasoning_tokens"`
	// Thinking is Anthropic's name for it.
	Thinking *int64 `json:"thinking_tokens"`
}

// openAIShaped is an object whose input includes the cache, under either API's names.
type openAIShaped struct {
	inputField    string
	input, total  *int64
	output        int64
	inputDetails  *inputDetails
	outputDetails *outputDetails
	// reads, writes and hourWrites are what the object says of the cache outside its details.
	reads, writes int64
	hourWrites    *int64
}

func (o openAIShaped) usage(c *counter) Usage {
	in, out := o.inputDetails, o.outputDetails
	c.found = c.found || in.Read != nil || in.Write != nil
	reads := c.same("cache reads", in.Read, &o.reads)
	writes := c.same("cache writes", in.Write, in.Creation, in.CreationInput, &o.writes)
	hour := c.same("one-hour cache writes", in.Split.Hour, in.SplitDetails.Hour, o.hourWrites)
	writes = max(writes, hour)
	t := price.Tokens{Input: c.count(o.inputField, o.input), Output: o.output, CacheRead: reads, CacheWrite: writes - hour, CacheWriteHour: hour}

	reasoning, beyond := c.detail("reasoning_tokens", out.Reasoning), c.detail("total_tokens", o.total)-t.Input-t.Output
	if reasoning > 0 && beyond == reasoning {
		t.Output, beyond = t.Output+reasoning, 0 // xAI leaves it out of the output.
	}
	total := o.total
	switch cached := reads + writes; {
	case cached > 0 && beyond == cached: // The total shows that this input leaves the cache out.
	case cached <= t.Input:
		t.Input -= cached
	default:
		// Only the format's own cache counts are sure to be inside the input.
		own := c.detail("cached_tokens", in.Read) + c.detail("cache_write_tokens", in.Write)
		t.Input = c.without(o.inputField, o.input, own)
		if beyond == 0 {
			total = nil
		}
		c.warnf("%s is less than the %d cached tokens that it should include, so they were charged beside it.", o.inputField, cached)
	}
	c.reconcile("total_tokens", total, &t)

	cachedImages := c.detail("image_tokens", in.Cached.Image)
	details := c.detailsOf(t, price.Media{
		AudioInput: c.detail("audio_tokens", in.Audio), AudioOutput: c.detail("audio_tokens", out.Audio),
		ImageInput: c.detail("image_tokens", in.Image) - cachedImages, ImageOutput: c.detail("image_tokens", out.Image),
		VideoInput: c.detail("video_tokens", in.Video), VideoOutput: c.detail("video_tokens", out.Video),
		AudioCacheRead: c.detail("audio_tokens", in.Cached.Audio), ImageCacheRead: cachedImages,
	}, reasoning)
	details.CacheWrite12h = min(c.detail("ttl_12h_tokens", in.Lifetimes.TwelveHours), t.CacheWrite)
	return Usage{Tokens: t, Details: details, SplitsWrites: in.Lifetimes.TwelveHours != nil}
}

type openAIChat struct {
	Input         *int64            `json:"prompt_tokens"`
	Output        *int64            `json:"completion_tokens"`
	Total         *int64            `json:"total_tokens"`
	InputDetails  inputDetails      `json:"prompt_tokens_details"`
	OutputDetails outputDetails     `json:"completion_tokens_details"`
	Tier          price.ServiceTier `json:"service_tier"`
	extras

	// Cache reads as DeepSeek, Kimi and LiteLLM name them, and cache writes as LiteLLM and Qwen do.
	CacheHits     *int64     `json:"prompt_cache_hit_tokens"`
	Cached        *int64     `json:"cached_tokens"`
	CacheRead     *int64     `json:"cache_read_input_tokens"`
	Creation      *int64     `json:"cache_creation_tokens"`
	CreationInput *int64     `json:"cache_creation_input_tokens"`
	Split         cacheSplit `json:"cache_creation"`
	// Reasoning is where Perplexity and SGLang put it.
	Reasoning *int64 `json:"reasoning_tokens"`
}

func (o *openAIChat) usage(c *counter) Usage {
	o.OutputDetails.Reasoning = cmp.Or(o.OutputDetails.Reasoning, o.Reasoning)
	u := openAIShaped{
		inputField: "prompt_tokens", input: o.Input, output: c.count("completion_tokens", o.Output), total: o.Total,
		inputDetails: &o.InputDetails, outputDetails: &o.OutputDetails, hourWrites: o.Split.Hour,
		reads: c.same("cache reads", o.CacheHits, o.Cached, o.CacheRead), writes: c.same("cache writes", o.Creation, o.CreationInput),
	}.usage(c)
	u.Tier = o.Tier
	o.addTo(&u, c)
	return u
}
