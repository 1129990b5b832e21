package usageformat

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
)

type (
	tokens  = price.Tokens
	details = price.Details
	media   = price.Media
)

func usd(text string) *domain.Money {
	amount, err := domain.ParseMoney(text)
	if err != nil {
		panic(err)
	}
	return &amount
}

// quirks has a row for each place where a provider puts something billable. warning is part of the only one.
var quirks = []struct {
	name, format, text string
	want               Usage
	warning            string
}{
	{"compaction is outside the top-level counts", "anthropic",
		`{"input_tokens": 10, "output_tokens": 1, "iterations": [{"type": "compaction", "input_tokens": 900, "output_tokens": 30}, {"type": "message", "input_tokens": 10, "output_tokens": 1}]}`,
		Usage{Tokens: tokens{Input: 910, Output: 31}, Details: details{Passes: []price.Pass{{Tokens: tokens{Input: 900, Output: 30}}}}}, ""},
	{"an advisor runs on its own model, between two messages", "anthropic",
		`{"input_tokens": 7, "cache_creation_input_tokens": 5, "iterations": [{"type": "message", "input_tokens": 3, "cache_creation": {"ephemeral_1h_input_tokens": 5}},
		  {"type": "advisor_message", "model": "big", "input_tokens": 20}, {"type": "message", "model": "small", "input_tokens": 4}]}`,
		Usage{Tokens: tokens{Input: 7, CacheWriteHour: 5}, Details: details{Passes: []price.Pass{
			{Tokens: tokens{Input: 3, CacheWriteHour: 5}}, {Tokens: tokens{Input: 4}}, {Model: "big", Tokens: tokens{Input: 20}},
		}}}, ""},
	{"a model that declined", "anthropic",
		`{"input_tokens": 9, "iterations": [{"type": "message", "model": "first", "input_tokens": 8}, {"type": "fallback_message", "model": "second", "input_tokens": 9}]}`,
		Usage{Tokens: tokens{Input: 9}, Details: details{Passes: []price.Pass{{Model: "first", Tokens: tokens{Input: 8}, Waived: true}}}}, "declined"},
	{"an iteration of a new type", "anthropic", `{"input_tokens": 9, "iterations": [{"type": "dream", "output_tokens": 2}]}`,
		Usage{Tokens: tokens{Input: 9, Output: 2}, Details: details{Passes: []price.Pass{{Tokens: tokens{Output: 2}}}}}, "type that is not known"},
	{"messages that are not the top-level counts", "anthropic", `{"input_tokens": 9, "iterations": [{"type": "message", "input_tokens": 20}]}`,
		Usage{Tokens: tokens{Input: 9}}, "add up to 20"},
	{"too many iterations", "anthropic", `{"input_tokens": 9, "iterations": [{}` + strings.Repeat(",{}", price.MaxPasses) + `]}`,
		Usage{Tokens: tokens{Input: 9}}, "usage.iterations must have at most 200"},
	{"fast mode, a region and searches", "anthropic",
		`{"input_tokens": 1, "speed": "fast", "inference_geo": "US", "service_tier": "batch", "server_tool_use": {"web_search_requests": 2, "web_fetch_requests": 5}}`,
		Usage{Tokens: tokens{Input: 1}, Tier: "batch", Details: details{Fast: true, Region: "us", Searches: 2}}, ""},
	{"no region", "anthropic", `{"input_tokens": 1, "speed": "standard", "inference_geo": "not_available"}`, Usage{Tokens: tokens{Input: 1}}, ""},
	{"anywhere", "anthropic", `{"input_tokens": 1, "inference_geo": "global"}`, Usage{Tokens: tokens{Input: 1}}, ""},
	{"a new speed", "anthropic", `{"input_tokens": 1, "speed": "warp"}`, Usage{Tokens: tokens{Input: 1}}, "speed that is not known"},
	{"code execution", "anthropic", `{"input_tokens": 1, "server_tool_use": {"code_execution_requests": 1}}`, Usage{Tokens: tokens{Input: 1}}, "ran code"},

	{"Anthropic's object under OpenAI's name", "openai-responses", `{"input_tokens": 10, "cache_read_input_tokens": 90}`,
		Usage{Tokens: tokens{Input: 10, CacheRead: 90}}, "cache fields of anthropic"},
	{"OpenAI's object under Anthropic's name", "anthropic", `{"input_tokens": 100, "input_tokens_details": {"cached_tokens": 90}}`,
		Usage{Tokens: tokens{Input: 10, CacheRead: 90}}, "cache fields of openai-responses"},
	{"both kinds of cache field", "openai-responses", `{"input_tokens": 100, "cache_read_input_tokens": 90, "input_tokens_details": {"cached_tokens": 90}}`,
		Usage{Tokens: tokens{Input: 10, CacheRead: 90}}, ""},

	{"xAI's reasoning is outside the output", "openai-chat",
		`{"prompt_tokens": 10, "completion_tokens": 2, "total_tokens": 42, "completion_tokens_details": {"reasoning_tokens": 30}, "num_sources_used": 0, "cost_in_usd_ticks": 5}`,
		Usage{Tokens: tokens{Input: 10, Output: 32}, Details: details{Reasoning: 30}}, ""},
	{"xAI's tools", "openai-responses", `{"input_tokens": 10, "num_server_side_tools_used": 1, "cost_in_usd_ticks": 50000000}`,
		Usage{Tokens: tokens{Input: 10}, ListCost: usd("0.005")}, ""},
	{"xAI's tools, with no cost", "openai-chat", `{"prompt_tokens": 10, "num_sources_used": 3}`, Usage{Tokens: tokens{Input: 10}}, "fees were not charged"},
	{"reasoning that only the total shows", "openai-chat", `{"prompt_tokens": 10, "completion_tokens": 2, "total_tokens": 42}`,
		Usage{Tokens: tokens{Input: 10, Output: 32}}, "difference was charged as output"},
	{"a total that is too low", "openai-chat", `{"prompt_tokens": 10, "completion_tokens": 2, "total_tokens": 5}`,
		Usage{Tokens: tokens{Input: 10, Output: 2}}, "total_tokens is 5, and the other counts add up to 12"},
	{"OpenRouter's reasoning is not extra", "openai-chat",
		`{"prompt_tokens": 10, "completion_tokens": 2, "total_tokens": 12, "completion_tokens_details": {"reasoning_tokens": 3}, "cost": 0.00030000000000000003}`,
		Usage{Tokens: tokens{Input: 10, Output: 2}, Details: details{Reasoning: 2}, ListCost: usd("0.0003")}, ""},
	{"OpenRouter with the customer's key", "openai-chat", `{"prompt_tokens": 1, "cost": 0.05, "is_byok": true, "cost_details": {"upstream_inference_cost": 1}}`,
		Usage{Tokens: tokens{Input: 1}, ListCost: usd("1.05")}, ""},
	{"OpenRouter with its own key", "openai-chat", `{"prompt_tokens": 1, "cost": 1, "is_byok": false, "cost_details": {"upstream_inference_cost": 1}}`,
		Usage{Tokens: tokens{Input: 1}, ListCost: usd("1")}, ""},
	{"OpenRouter's fee alone", "openai-chat", `{"prompt_tokens": 1, "cost": 0.05, "is_byok": true}`, Usage{Tokens: tokens{Input: 1}}, "only the router's fee"},
	{"Perplexity's cost", "openai-chat", `{"prompt_tokens": 1, "cost": {"input_tokens_cost": 0.001, "request_cost": 0.005, "total_cost": 0.006}}`,
		Usage{Tokens: tokens{Input: 1}, ListCost: usd("0.006")}, ""},
	{"a cost that is none", "openai-chat", `{"prompt_tokens": 1, "cost": -1}`, Usage{Tokens: tokens{Input: 1}}, "not an amount"},

	{"DeepSeek's cache hits", "openai-chat", `{"prompt_tokens": 100, "prompt_cache_hit_tokens": 90, "prompt_cache_miss_tokens": 10}`, Usage{Tokens: tokens{Input: 10, CacheRead: 90}}, ""},
	{"Kimi's, beside the usual field", "openai-chat", `{"prompt_tokens": 100, "cached_tokens": 90, "prompt_tokens_details": {"cached_tokens": 90}}`,
		Usage{Tokens: tokens{Input: 10, CacheRead: 90}}, ""},
	{"two counts of the same reads", "openai-chat", `{"prompt_tokens": 100, "cached_tokens": 90, "prompt_tokens_details": {"cached_tokens": 50}}`,
		Usage{Tokens: tokens{Input: 10, CacheRead: 90}}, "different counts of cache reads"},
	{"LiteLLM's cache writes", "openai-chat",
		`{"prompt_tokens": 100, "cache_creation_input_tokens": 90, "prompt_tokens_details": {"cache_creation_tokens": 90, "cache_creation_token_details": {"ephemeral_1h_input_tokens": 60}}}`,
		Usage{Tokens: tokens{Input: 10, CacheWrite: 30, CacheWriteHour: 60}}, ""},
	{"Qwen's", "openai-chat", `{"prompt_tokens": 100, "prompt_tokens_details": {"cache_creation_input_tokens": 90}}`, Usage{Tokens: tokens{Input: 10, CacheWrite: 90}}, ""},
	{"writes that cannot be inside the prompt", "openai-chat", `{"prompt_tokens": 10, "total_tokens": 10, "cache_creation_input_tokens": 90, "prompt_tokens_details": {"cached_tokens": 4}}`,
		Usage{Tokens: tokens{Input: 6, CacheRead: 4, CacheWrite: 90}}, "charged beside it"},
	{"a total that puts the cache outside the prompt", "openai-chat", `{"prompt_tokens": 10, "total_tokens": 100, "prompt_tokens_details": {"cached_tokens": 90}}`,
		Usage{Tokens: tokens{Input: 10, CacheRead: 90}}, ""},

	{"OpenAI's audio", "openai-chat", `{"prompt_tokens": 100, "completion_tokens": 50, "prompt_tokens_details": {"audio_tokens": 80}, "completion_tokens_details": {"audio_tokens": 40}}`,
		Usage{Tokens: tokens{Input: 100, Output: 50}, Details: details{Media: media{AudioInput: 80, AudioOutput: 40}}}, ""},
	{"Realtime's", "openai-responses",
		`{"input_tokens": 100, "output_tokens": 50, "total_tokens": 150, "output_token_details": {"audio_tokens": 40},
		  "input_token_details": {"audio_tokens": 80, "cached_tokens": 40, "cached_tokens_details": {"audio_tokens": 30}}}`,
		Usage{Tokens: tokens{Input: 60, CacheRead: 40, Output: 50}, Details: details{Media: media{AudioInput: 50, AudioCacheRead: 30, AudioOutput: 40}}}, ""},
	{"more audio than output", "openai-chat", `{"completion_tokens": 5, "completion_tokens_details": {"audio_tokens": 40}}`,
		Usage{Tokens: tokens{Output: 5}, Details: details{Media: media{AudioOutput: 5}}}, "more audio, image and video tokens"},
	{"a detail of another type", "openai-chat", `{"prompt_tokens": 5, "total_tokens": "five"}`, Usage{Tokens: tokens{Input: 5}}, "usage.total_tokens must be a whole number"},

	{"Gemini's modalities and tier", "gemini",
		`{"promptTokenCount": 100, "cachedContentTokenCount": 20, "candidatesTokenCount": 50, "totalTokenCount": 150, "trafficType": "ON_DEMAND_PRIORITY",
		  "promptTokensDetails": [{"modality": "AUDIO", "tokenCount": 70}, {"modality": "TEXT", "tokenCount": 30}],
		  "cacheTokensDetails": [{"modality": "AUDIO", "tokenCount": 20}], "candidates_tokens_details": [{"modality": "IMAGE", "token_count": 45}]}`,
		Usage{Tokens: tokens{Input: 80, CacheRead: 20, Output: 50}, Tier: "priority", Details: details{Media: media{AudioInput: 50, AudioCacheRead: 20, ImageOutput: 45}}}, ""},
	{"an embedding's modalities", "gemini",
		`{"promptTokenCount": 100, "promptTokenDetails": [{"modality": "AUDIO", "tokenCount": 70}, {"modality": "VIDEO", "tokenCount": 20}]}`,
		Usage{Tokens: tokens{Input: 100}, Details: details{Media: media{AudioInput: 70, VideoInput: 20}}}, ""},
	{"video, thoughts and cached images", "gemini",
		`{"promptTokenCount": 9, "cachedContentTokenCount": 4, "candidatesTokenCount": 50, "thoughtsTokenCount": 7,
		  "promptTokensDetails": [{"modality": "IMAGE", "tokenCount": 6}], "cacheTokensDetails": [{"modality": "IMAGE", "tokenCount": 4}],
		  "candidatesTokensDetails": [{"modality": "VIDEO", "tokenCount": 45}]}`,
		Usage{Tokens: tokens{Input: 5, CacheRead: 4, Output: 57},
			Details: details{Reasoning: 7, Media: media{ImageInput: 2, ImageCacheRead: 4, VideoOutput: 45}}}, ""},
	{"writes for 12 hours", "openai-responses",
		`{"input_tokens": 100, "input_tokens_details": {"cache_write_tokens": 90, "cache_write_tokens_details": {"ttl_12h_tokens": 60, "ttl_30m_tokens": 30}}}`,
		Usage{Tokens: tokens{Input: 10, CacheWrite: 90}, Details: details{CacheWrite12h: 60}, SplitsWrites: true}, ""},
	{"Anthropic's thinking", "anthropic", `{"output_tokens": 9, "output_tokens_details": {"thinking_tokens": 5}}`,
		Usage{Tokens: tokens{Output: 9}, Details: details{Reasoning: 5}}, ""},
	{"Gemini's total", "gemini", `{"promptTokenCount": 10, "totalTokenCount": 15, "serviceTier": "flex"}`, Usage{Tokens: tokens{Input: 10, Output: 5}, Tier: "flex"}, "totalTokenCount is 15"},
	{"Bedrock's input leaves the cache out", "bedrock",
		`{"inputTokens": 1, "outputTokens": 2, "cacheReadInputTokens": 30, "cacheWriteInputTokens": 40, "totalTokens": 73, "cacheDetails": [{"ttl": "1h", "inputTokens": 25}, {"ttl": "5m", "inputTokens": 15}]}`,
		Usage{Tokens: tokens{Input: 1, Output: 2, CacheRead: 30, CacheWrite: 15, CacheWriteHour: 25}}, ""},
}

func TestEachProvidersQuirkIsReadOrWarnedOf(t *testing.T) {
	for _, c := range quirks {
		t.Run(c.name, func(t *testing.T) {
			usage, err := Read(c.format, []byte(c.text))
			require.NoError(t, err)
			if c.warning != "" {
				require.Len(t, usage.Warnings, 1)
				require.Contains(t, usage.Warnings[0], c.warning)
				usage.Warnings = nil
			}
			require.Equal(t, c.want, usage)
		})
	}
}

func TestTheBasicReadingKnowsNoQuirk(t *testing.T) {
	for format, text := range map[string]string{
		"openai-chat":      `{"prompt_tokens": 100, "completion_tokens": 2, "total_tokens": 150, "prompt_cache_hit_tokens": 64, "cost": 1, "service_tier": "flex"}`,
		"openai-responses": `{"input_tokens": 100, "output_tokens": 2, "cache_read_input_tokens": 64, "input_token_details": {"cached_tokens": 5}}`,
		"anthropic":        `{"input_tokens": 100, "output_tokens": 2, "speed": "fast", "iterations": [{"type": "compaction", "input_tokens": 900}]}`,
		"gemini":           `{"promptTokenCount": 100, "candidatesTokenCount": 2, "totalTokenCount": 150, "serviceTier": "flex"}`,
	} {
		usage, err := ReadBasic(format, []byte(text))
		require.NoError(t, err)
		require.Equal(t, Usage{Tokens: tokens{Input: 100, Output: 2}}, usage, format)
	}
}
