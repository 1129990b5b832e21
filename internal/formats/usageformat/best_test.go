package usageformat

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnObjectThatDoesNotAddUpHasABestReading(t *testing.T) {
	const split = `"cache_creation_input_tokens": 0, "cache_creation": {"ephemeral_1h_input_tokens": 500}`
	for _, c := range []struct {
		format, text, warning string
		want                  tokens
	}{
		{"openai-chat", `{"total_tokens": 1000}`, "charged as input", tokens{Input: 1000}},
		{"openai-chat", `{"prompt_tokens": null, "total_tokens": 5}`, "charged as input", tokens{Input: 5}},
		{"openai-responses", `{"total_tokens": 1000}`, "charged as input", tokens{Input: 1000}},
		{"anthropic", `{"total_tokens": 1000}`, "charged as input", tokens{Input: 1000}},
		{"gemini", `{"totalTokenCount": 1000}`, "charged as input", tokens{Input: 1000}},
		{"bedrock", `{"totalTokens": 1000}`, "charged as input", tokens{Input: 1000}},
		{"anthropic", `{"input_tokens": 1, ` + split + `}`, "split", tokens{Input: 1, CacheWriteHour: 500}},
		{"anthropic", `{"input_tokens": 1, "iterations": [{"type": "compaction", ` + split + `}]}`, "split", tokens{Input: 1, CacheWriteHour: 500}},
		{"bedrock", `{"cacheWriteInputTokens": 0, "cacheDetails": [{"ttl": "1h", "inputTokens": 500}, {"ttl": "5m", "inputTokens": 7}]}`, "split", tokens{CacheWrite: 7, CacheWriteHour: 500}},
	} {
		usage, err := Read(c.format, []byte(c.text))
		if assert.NoError(t, err, c.text) && assert.Len(t, usage.Warnings, 1, c.text) {
			assert.Equal(t, c.want, usage.Tokens, c.text)
			assert.Contains(t, usage.Warnings[0], c.warning, c.text)
		}
	}
}

func TestTheBasicReadingGuessesNothing(t *testing.T) {
	_, err := ReadBasic("openai-chat", []byte(`{"total_tokens": 5}`))
	assert.ErrorContains(t, err, "usage has none of the fields")
	_, err = ReadBasic("anthropic", []byte(`{"cache_creation_input_tokens": 1, "cache_creation": {"ephemeral_1h_input_tokens": 2}}`))
	assert.ErrorContains(t, err, "usage.cache_creation_input_tokens must be at least the 2")
}
