package litellm_test

import (
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"

	"keyledger/domain/price"
	"keyledger/internal/formats/litellm"
)

func TestAnEntryKeepsWhatItSaysBesideText(t *testing.T) {
	list, err := litellm.Read([]byte(`{"m": {
		"input_cost_per_token": 1, "output_cost_per_token": 2, "output_cost_per_reasoning_token": 3, "litellm_provider": "acme",
		"max_input_tokens": 2e5, "max_output_tokens": 8192.0, "max_tokens": 1,
		"input_cost_per_audio_token": 4, "input_cost_per_audio_token_priority": 5, "output_cost_per_audio_token": 6,
		"cache_creation_input_audio_token_cost": 7, "cache_read_input_audio_token_cost": 8, "input_cost_per_image_token": 9, "output_cost_per_image_token": 10,
		"search_context_cost_per_query": {"search_context_size_low": 0.01, "search_context_size_medium": 0.02},
		"provider_specific_entry": {"us": 1.1, "fast": 6.0, "schema": "v2", "budget": 4096, "off": 0}},
		"odd": {"input_cost_per_token": 1, "max_output_tokens": "plenty", "max_input_tokens": -1, "litellm_provider": 7}}`))
	require.NoError(t, err)
	got, err := json.Marshal(list.Entries["m"].Terms)
	require.NoError(t, err)
	require.JSONEq(t, `{"provider": "acme", "maxInputTokens": 200000, "maxOutputTokens": 8192, "search": "0.02", "searchLow": "0.01",
		"multipliers": {"us": "1.1", "fast": "6"}, "media": [
		{"audioInput": "4", "audioOutput": "6", "audioCacheRead": "8", "imageInput": "9", "imageOutput": "10"}, {"serviceTier": "priority", "audioInput": "5"}]}`, string(got))
	require.Zero(t, list.Entries["odd"].Terms)
}

func TestZeroBesideAnotherPriceIsNoPrice(t *testing.T) {
	list, err := litellm.Read([]byte(`{
		"reranker": {"input_cost_per_token": 0, "input_cost_per_query": 0.002},
		"searcher": {"input_cost_per_token": 0, "search_context_cost_per_query": {"search_context_size_low": 0.01}},
		"openrouter/openrouter/auto": {"input_cost_per_token": 0, "output_cost_per_token": 0},
		"local": {"input_cost_per_token": 0, "output_cost_per_image": 0, "max_tokens": 5}}`))
	require.NoError(t, err)
	require.Equal(t, []int{1, 3}, []int{list.Models, list.Skipped})
	require.Equal(t, price.Free, list.Entries["local"].Price.Pricing())
	delete(list.Entries, "local")
	require.Equal(t, map[string]price.Entry{"reranker": {}, "searcher": {}, "openrouter/openrouter/auto": {}}, list.Entries)
}

func TestAnOwnPriceThatWouldNotBeChargedIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		`{"m": 5}`:              "m must be an object",
		`{"m": {}}`:             "m must have sameAs, or a token price",
		`{"": null}`:            "is required",
		`{"m": {"sameAs": 5}}`:  "m.sameAs must be a model's name",
		`{"m": {"sameas": ""}}`: "m must have sameAs",

		`{"m": {"sameAs": "n", "input_cost_per_token": 1}}`:                         "the only field",
		`{"m": {"input_cost_per_token": 1, "cache_read_token_cost": 1}}`:            "m.cache_read_token_cost is not the name of a price",
		`{"m": {"input_cost_per_token": 0, "input_cost_per_audio_token": 1}}`:       "is not free",
		`{"m": {"input_cost_per_token": 1, "output_cost_per_image_token": -1}}`:     "must not be negative",
		`{"m": {"input_cost_per_token": 1, "search_context_cost_per_query": true}}`: "must be a decimal number",
	} {
		_, _, err := litellm.ReadOwn([]byte(text))
		require.ErrorContains(t, err, want, text)
	}
}

func TestAnEntryCopiedFromTheListCanBeAnOwnPrice(t *testing.T) {
	changes, ignored, err := litellm.ReadOwn([]byte(`{"gone": null, "alias": {"sameAs": "m"},
		"m": {"input_cost_per_token": 1, "output_cost_per_image": 0.04, "input_cost_per_audio_per_second": 1, "search_context_cost_per_query": 2, "mode": "chat"}}`))
	require.NoError(t, err)
	got, err := json.Marshal(changes)
	require.NoError(t, err)
	require.JSONEq(t, `{"gone": null, "alias": {"sameAs": "m"}, "m": {"bands": [{"input": "1"}], "search": "2", "ignored": [
		{"key": "input_cost_per_audio_per_second", "affects": "media"}, {"key": "output_cost_per_image", "affects": "mediaOutput"}]}}`, string(got))
	require.Equal(t, []string{"input_cost_per_audio_per_second", "output_cost_per_image"}, ignored)
}
