package usageformat

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
)

var objects = []struct {
	format, text string
	want         price.Tokens
}{
	{"", `{"inputTokens": 1, "outputTokens": 2, "cacheCreateTokens": 3, "cacheReadTokens": 4}`, price.Tokens{Input: 1, Output: 2, CacheWrite: 3, CacheRead: 4}},
	{"native", `{"inputTokens": 0}`, price.Tokens{}},
	{
		"anthropic", `{"input_tokens": 1, "output_tokens": 2, "cache_creation_input_tokens": 30, "cache_read_input_tokens": 40, "server_tool_use": {"web_search_requests": 1}}`,
		price.Tokens{Input: 1, Output: 2, CacheWrite: 30, CacheRead: 40},
	},
	{"anthropic", `{"input_tokens": 1, "cache_creation_input_tokens": null, "cache_creation": null, "service_tier": null}`, price.Tokens{Input: 1}},
	{"anthropic", `{"cache_creation_input_tokens": 30, "cache_creation": {"ephemeral_5m_input_tokens": 10, "ephemeral_1h_input_tokens": 20}}`, price.Tokens{CacheWrite: 10, CacheWriteHour: 20}},
	{"anthropic", `{"cache_creation_input_tokens": 30, "cache_creation": {"ephemeral_5m_input_tokens": 1, "ephemeral_1h_input_tokens": 20}}`, price.Tokens{CacheWrite: 10, CacheWriteHour: 20}},
	{"anthropic", `{"cache_creation": {"ephemeral_5m_input_tokens": 10, "ephemeral_1h_input_tokens": 20}}`, price.Tokens{CacheWrite: 10, CacheWriteHour: 20}},
	{
		"openai-chat", `{"prompt_tokens": 100, "completion_tokens": 9, "prompt_tokens_details": {"cached_tokens": 60, "cache_write_tokens": 30}, "completion_tokens_details": {"reasoning_tokens": 5}}`,
		price.Tokens{Input: 10, Output: 9, CacheWrite: 30, CacheRead: 60},
	},
	{"openai-chat", `{"prompt_tokens": 8, "total_tokens": 8, "prompt_tokens_details": null}`, price.Tokens{Input: 8}},
	{
		"openai-responses", `{"input_tokens": 100, "output_tokens": 9, "input_tokens_details": {"cached_tokens": 60, "cache_write_tokens": 40}, "output_tokens_details": {"reasoning_tokens": 5}}`,
		price.Tokens{Output: 9, CacheWrite: 40, CacheRead: 60},
	},
	{
		"gemini", `{"promptTokenCount": 100, "cachedContentTokenCount": 60, "toolUsePromptTokenCount": 7, "candidatesTokenCount": 2, "thoughtsTokenCount": 3, "totalTokenCount": 112}`,
		price.Tokens{Input: 47, Output: 5, CacheRead: 60},
	},
	{"gemini", `{"prompt_token_count": 4, "response_token_count": 2, "thoughts_token_count": null}`, price.Tokens{Input: 4, Output: 2}},
}

func TestNoTokenIsCountedTwiceOrLost(t *testing.T) {
	for _, c := range objects {
		usage, err := Read(c.format, []byte(c.text))
		require.NoError(t, err, c.text)
		require.Equal(t, c.want, usage.Tokens, c.text)
		require.Empty(t, usage.Warnings, c.text)
		basic, err := ReadBasic(c.format, []byte(c.text))
		require.NoError(t, err, c.text)
		require.Equal(t, Usage{Tokens: c.want}, basic, c.text)
	}
}

func TestABadObjectIsRefusedByField(t *testing.T) {
	for _, c := range [][3]string{
		{"cohere", `{}`, "format must be"},
		{"native", `{"input_tokens": 1}`, "usage.input_tokens is not a known field"},
		{"anthropic", `[]`, "usage must be an object"},
		{"anthropic", `{"prompt_tokens": 1, "service_tier": "batch"}`, "usage has none of the fields"},
		{"anthropic", `{"cache_creation_input_tokens": -1, "cache_creation": {"ephemeral_1h_input_tokens": 2}}`, "usage.cache_creation_input_tokens must be from 0"},
		{"openai-chat", `{"input_tokens": 3, "output_tokens": 2, "total_tokens": 5}`, "usage has none of the fields"},
		{"openai-chat", `{"prompt_tokens": 1.5}`, "usage.prompt_tokens must be a whole number"},
		{"openai-chat", `{"prompt_tokens": 5, "prompt_tokens_details": {"cached_tokens": -1}}`, "usage.prompt_tokens_details.cached_tokens must be from 0"},
		{"openai-responses", `{"input_tokens": 5, "input_tokens_details": {"cached_tokens": 3, "cache_write_tokens": 3}}`, "usage.input_tokens must be at least the 6"},
		{"gemini", `{"candidatesTokenCount": 5, "thoughtsTokenCount": -5}`, "usage.thoughtsTokenCount must be from 0"},
		{"gemini", `{"promptTokenCount": 9223372036854775807, "toolUsePromptTokenCount": 1}`, "usage.promptTokenCount must be from 0"},
		{"gemini", `{"promptTokenCount": 1, "cachedContentTokenCount": 2, "toolUsePromptTokenCount": 9}`, "usage.promptTokenCount must be at least the 2"},
	} {
		_, err := Read(c[0], []byte(c[1]))
		require.ErrorContains(t, err, c[2], c[1])
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range objects {
		f.Add(c.format, []byte(c.text))
	}
	for _, c := range quirks {
		f.Add(c.format, []byte(c.text))
	}
	f.Fuzz(func(t *testing.T, format string, text []byte) {
		usage, err := Read(format, text)
		if err != nil {
			require.Equal(t, domain.Invalid, domain.KindOf(err), err)
		}
		if _, refused := ReadBasic(format, text); refused == nil {
			require.NoError(t, err, "a detail lost the record")
		}
		tokens, m := usage.Tokens, usage.Details.Media
		require.GreaterOrEqual(t, min(m.AudioInput, m.AudioCacheRead, m.AudioOutput, m.ImageInput, m.ImageOutput), int64(0))
		tokens = tokens.Sub(price.Tokens{Input: m.AudioInput + m.ImageInput, Output: m.AudioOutput + m.ImageOutput, CacheRead: m.AudioCacheRead})
		for _, pass := range usage.Details.Passes {
			if pass.Model == "" {
				tokens = tokens.Sub(pass.Tokens)
			}
		}
		require.GreaterOrEqual(t, min(tokens.Input, tokens.Output, tokens.CacheWrite, tokens.CacheWriteHour, tokens.CacheRead), int64(0))
	})
}
