package litellm_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/formats/litellm"
)

// entries gives a model's object, and the bands that it makes.
var entries = map[string][2]string{
	"every class": {
		`{"input_cost_per_token": 1, "output_cost_per_token": 2, "cache_creation_input_token_cost": 3,
		  "cache_creation_input_token_cost_above_1hr": 4, "cache_read_input_token_cost": 5, "mode": "chat"}`,
		`[{"input": "1", "output": "2", "cacheWrite": "3", "cacheWriteHour": "4", "cacheRead": "5"}]`,
	},
	"thresholds and service tiers": {
		`{"input_cost_per_token_above_200k_tokens_priority": 6, "cache_creation_input_token_cost_above_1hr_above_200k_tokens": 5,
		  "output_cost_per_token_above_32k_tokens": 4, "input_cost_per_token_flex": 3, "input_cost_per_token_batches": 2, "input_cost_per_token": 1}`,
		`[{"input": "1"}, {"serviceTier": "batch", "input": "2"}, {"serviceTier": "flex", "input": "3"}, {"above": 32000, "output": "4"},
		  {"above": 200000, "cacheWriteHour": "5"}, {"above": 200000, "serviceTier": "priority", "input": "6"}]`,
	},
	"ranges in any order": {
		`{"tiered_pricing": [{"range": [32000.0, 1e5], "input_cost_per_token": 2}, {"range": [0, 32000.0], "input_cost_per_token": 1}]}`,
		`[{"input": "1"}, {"above": 32000, "input": "2"}]`,
	},
	"exponents, noise, text, zero and null": {
		`{"input_cost_per_token": 1.3e-10, "output_cost_per_token": 4.9999999999999996e-06, "cache_read_input_token_cost": "0.5",
		  "cache_creation_input_token_cost": 0.0, "input_cost_per_token_flex": null, "tiered_pricing": null}`,
		`[{"input": "0.00000000013", "output": "0.000005", "cacheRead": "0.5", "cacheWrite": "0"}]`,
	},
	"a cache hit is a cache read": {`{"input_cost_per_token_cache_hit": 1}`, `[{"cacheRead": "1"}]`},
	"the usual name wins":         {`{"input_cost_per_token_cache_hit": 1, "cache_read_input_token_cost": 2}`, `[{"cacheRead": "2"}]`},
	"other units make no band": {
		`{"input_cost_per_token": 1, "input_cost_per_audio_token": 2, "input_dbu_cost_per_token": 3, "input_cost_per_image_above_128k_tokens": 4,
		  "search_context_cost_per_query": {"low": 5}}`,
		`[{"input": "1"}]`,
	},
}

func TestAnEntryBecomesBands(t *testing.T) {
	for name, c := range entries {
		list, err := litellm.Read([]byte(`{"m": ` + c[0] + `}`))
		require.NoError(t, err, name)
		got, err := json.Marshal(list.Entries["m"].Price)
		require.NoError(t, err)
		require.JSONEq(t, c[1], string(got), name)
	}
}

func TestWhatHasNoTokenPriceIsSkipped(t *testing.T) {
	list, err := litellm.Read([]byte("\ufeff" + `{
		"sample_spec": {"input_cost_per_token": 0.0}, "last_updated": "today", "fallback_generalizations": {"rules": []},
		"painter": {"output_cost_per_image": 0.04}, "search": {"tiered_pricing": [{"input_cost_per_query": 1, "max_results_range": [0, 25]}]},
		"free": {"input_cost_per_token": 0}}`))
	require.NoError(t, err)
	require.Equal(t, []string{"free"}, slices.Collect(maps.Keys(list.Entries)))
	require.Equal(t, 5, list.Skipped)
}

var badLists = map[string]string{
	``:                                       "the body is not valid JSON",
	`[]`:                                     "the body must be an object",
	`null`:                                   "the body must be an object",
	`{"m": {}, "m": {}}`:                     "m is given twice",
	`{"m\u0000": {}}`:                        "must not contain a NUL",
	`{"m\n": {"input_cost_per_token": 1}}`:   "must not contain control characters",
	`{"m": {"input_cost_per_token": -1}}`:    "m.input_cost_per_token must not be negative",
	`{"m": {"input_cost_per_token": "low"}}`: "m.input_cost_per_token must be a decimal number",
	`{"m": {"input_cost_per_token": [1]}}`:   "m.input_cost_per_token must be a decimal number",
	`{"m": {"input_cost_per_token": 1e-13}}`: "would be free",
	`{"m": {"input_cost_per_token": 1e999}}`: "m.input_cost_per_token must be at most",
	`{"m": {"tiered_pricing": {}}}`:          "m.tiered_pricing must be an array",

	`{"m": {"tiered_pricing": [{"input_cost_per_token": 1}]}}`:                                                                "m.tiered_pricing.0.range must be",
	`{"m": {"tiered_pricing": [{"input_cost_per_token": 1, "range": [5, 2]}]}}`:                                               "m.tiered_pricing.0.range must be",
	`{"m": {"tiered_pricing": [{"input_cost_per_token": 1, "range": [0, 2]}, {"input_cost_per_token": 2, "range": [0, 9]}]}}`: "m.tiered_pricing.1.range begins where",
}

func TestABadListIsRefusedWithItsCause(t *testing.T) {
	for text, want := range badLists {
		_, err := litellm.Read([]byte(text))
		require.ErrorContains(t, err, want, text)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range entries {
		f.Add([]byte(`{"m": ` + c[0] + `}`))
	}
	for text := range badLists {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		list, err := litellm.Read(text)
		var events []domain.Event
		if err == nil {
			events, err = price.List{}.Merge(list.Entries)
		}
		if err != nil {
			require.Equal(t, domain.Invalid, domain.KindOf(err), err)
			return
		}
		again, err := litellm.Read(text)
		require.NoError(t, err)
		events, err = price.List{}.Evolve(events).Merge(again.Entries)
		require.NoError(t, err)
		require.Empty(t, events, "the same list changed something")
	})
}
