package money_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"keyledger/internal/testrig/server"
)

func TestImagesAndBatchedCachesHaveTheirOwnRates(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	putPrices(t, s, JSON{
		"gpt-image-1": JSON{"input_cost_per_token": 5e-6, "output_cost_per_image_token": 4e-5},
		"gpt-image-2": JSON{"input_cost_per_token": 5e-6, "output_cost_per_token": 1e-5, "output_cost_per_image_token": 3e-5},
		"claude-batched": JSON{
			"litellm_provider": "anthropic", "input_cost_per_token": 4e-6, "output_cost_per_token": 2e-5, "input_cost_per_token_batches": 1e-6,
			"cache_creation_input_token_cost": 5e-6, "cache_creation_input_token_cost_above_1hr": 8e-6,
		},
	})
	picture := JSON{"input_tokens": 50, "output_tokens": 4160}
	for name, c := range map[string]struct {
		model, format, tier string
		usage               JSON
		cost                string
		warnings            int
	}{
		"output with no split is an image":  {"gpt-image-2", "openai-responses", "", picture, "0.12505", 0},
		"also where text has no rate":       {"gpt-image-1", "openai-responses", "", picture, "0.16665", 0},
		"a split holds":                     {"gpt-image-2", "openai-responses", "", picture.With(JSON{"output_tokens_details": JSON{"image_tokens": 4000}}), "0.12185", 0},
		"Gemini's may be text":              {"gemini-2.5-flash-image", "gemini", "", JSON{"candidatesTokenCount": 1000}, "0.0025", 1},
		"cache reads in a batch":            {"gpt-5.4", "native", "batch", JSON{"cacheReadTokens": 100_000}, "0.0125", 0},
		"output and cache writes":           {"claude-batched", "native", "batch", JSON{"outputTokens": 1000, "cacheCreateTokens": 1000}, "0.0125", 0},
		"writes for an hour":                {"claude-batched", "anthropic", "batch", JSON{"cache_creation": JSON{"ephemeral_1h_input_tokens": 1000}}, "0.004", 0},
		"a cache with no rate is the input": {"claude-batched", "native", "batch", JSON{"inputTokens": 1000, "cacheReadTokens": 1000}, "0.002", 1},
	} {
		result := s.Usage(t, JSON{"keyId": key["id"], "model": c.model, "format": c.format, "serviceTier": c.tier, "usage": c.usage})
		assert.Equal(t, c.cost, result["cost"], name)
		assert.Len(t, result["warnings"], c.warnings, name)
	}
}
