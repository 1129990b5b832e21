package layouts

import (
	"regexp"
	"time"

	"keyledger/domain/price"
)

var openAIUsage = &Layout{
	Name: "openai-usage", Title: "OpenAI's usage export", Advice: usageOrFee, Read: readOpenAIUsage,
	Signs: []string{"start_time", "num_model_requests", "input_tokens"},
	Bare:  []string{"start_time", "end_time", "start_time_iso", "end_time_iso"},
	Columns: []Column{
		{"start_time", Text, "at"}, {"start_time_iso", Time, "at, if a spreadsheet has rounded start_time"},
		{"end_time", Text, "not needed"}, {"end_time_iso", Text, "not needed"},
		{"project_id", Text, grouping}, {"user_id", Text, grouping}, {"api_key_id", Text, grouping},
		{"model", Text, "model"}, {"num_model_requests", Count, "requests"},
		{"batch", Text, "serviceTier batch, if true"}, {"service_tier", Text, "serviceTier"},
		{"input_tokens", Count, "inputTokens, less the cached ones"}, {"output_tokens", Count, "outputTokens"},
		{"input_cached_tokens", Count, "cacheReadTokens"}, {"input_cache_write_tokens", Count, "cacheCreateTokens"},
		{"input_cache_write_30m_tokens", Count, partOfAnother}, {"input_cache_write_12h_tokens", Count, partOfAnother},
		{"input_uncached_tokens", Count, partOfAnother}, {"input_text_tokens", Count, partOfAnother},
		{"output_text_tokens", Count, partOfAnother}, {"input_cached_text_tokens", Count, partOfAnother},
		{"input_audio_tokens", Count, "audio input"}, {"input_cached_audio_tokens", Count, "cached audio"}, {"output_audio_tokens", Count, "audio output"},
		{"input_image_tokens", Count, "image input"}, {"input_cached_image_tokens", Count, "cached images"}, {"output_image_tokens", Count, "image output"},
	},
}

const partOfAnother = "part of another count"

type openAIMedia struct {
	Audio int64 `json:"audio_tokens,omitzero"`
	Image int64 `json:"image_tokens,omitzero"`
}

type openAIObject struct {
	Input        int64 `json:"input_tokens"`
	Output       int64 `json:"output_tokens"`
	InputDetails struct {
		Cached      int64       `json:"cached_tokens,omitzero"`
		Written     int64       `json:"cache_write_tokens,omitzero"`
		Audio       int64       `json:"audio_tokens,omitzero"`
		Image       int64       `json:"image_tokens,omitzero"`
		CachedMedia openAIMedia `json:"cached_tokens_details,omitzero"`
	} `json:"input_tokens_details,omitzero"`
	OutputDetails openAIMedia `json:"output_tokens_details,omitzero"`
}

func readOpenAIUsage(r Row) []Entry {
	o := openAIObject{Input: r.Count("input_tokens"), Output: r.Count("output_tokens")}
	in := &o.InputDetails
	in.Cached, in.Written = r.Count("input_cached_tokens"), r.Count("input_cache_write_tokens")
	in.CachedMedia = openAIMedia{r.Count("input_cached_audio_tokens"), r.Count("input_cached_image_tokens")}
	in.Audio, in.Image = r.Count("input_audio_tokens")+in.CachedMedia.Audio, r.Count("input_image_tokens")+in.CachedMedia.Image
	o.OutputDetails = openAIMedia{r.Count("output_audio_tokens"), r.Count("output_image_tokens")}
	if !r.Has("input_text_tokens") { // Before text had columns of its own, the totals were of text alone.
		o.Input, o.Output = o.Input+in.Audio, o.Output+o.OutputDetails.Audio
	}
	requests := r.Count("num_model_requests")
	if o == (openAIObject{}) && requests == 0 {
		return passOver(Quiet)
	}
	e := Entry{Model: r.Text("model"), At: openAITime(r), Tier: tier(r.Text("service_tier")), Requests: requests, Format: "openai-responses", Usage: encode(o)}
	batch := r.Flag("batch")
	e.Group = group(e.At, append(texts(r, "model", "project_id", "user_id", "api_key_id"), string(e.Tier), mark(batch))...)
	if batch {
		e.Tier = price.TierBatch
	}
	if r.Count("input_cache_write_12h_tokens") > 0 {
		e.Doubt = "wrote to the 12-hour cache, which is charged as an ordinary cache write"
	}
	return []Entry{e}
}

var unixSeconds = regexp.MustCompile(`^\d{10}(\.0+)?$`)

// openAITime prefers the number, whose meaning no spreadsheet changes unless it rounds it to 1.74E+09.
func openAITime(r Row) time.Time {
	if seconds := r.Text("start_time"); unixSeconds.MatchString(seconds) || r.Text("start_time_iso") == "" {
		return r.Time("start_time")
	}
	return r.Time("start_time_iso")
}
