package litellm_test

import (
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"

	"keyledger/domain/price"
	"keyledger/internal/formats/litellm"
)

func readOne(t *testing.T, fields string) (price.Entry, []string) {
	t.Helper()
	list, err := litellm.Read([]byte(`{"m": {` + fields + `}}`))
	require.NoError(t, err)
	return list.Entries["m"], list.Ignored
}

const base = `"input_cost_per_token": 1, "output_cost_per_token": 2, `

func TestFurtherRatesAreRead(t *testing.T) {
	const first = `{"input": "1", "output": "2"}`
	for fields, want := range map[string]string{
		base + `"input_cost_per_token_ultrafast": 6, "cache_creation_input_token_cost_above_12hr_above_272k_tokens_fast": 7`: `{"bands": [` + first + `,
			{"serviceTier": "ultrafast", "input": "6"}, {"serviceTier": "priority", "above": 272000, "cacheWrite12h": "7"}]}`,
		base + `"input_cost_per_request": 3, "output_cost_per_reasoning_token": 4`: `{"bands": [
			{"input": "1", "output": "2", "request": "3", "reasoning": "4"}]}`,
		base + `"output_cost_per_reasoning_token": 2`: `{"bands": [` + first + `]}`,
		`"input_cost_per_request": 3`:                 `{"bands": [{"input": "0", "output": "0", "request": "3"}]}`,
		base + `"output_cost_per_video_token": 3, "input_cost_per_video_token_batches": 4, "cache_read_input_image_token_cost": 5`: `{"bands": [` + first + `],
			"media": [{"videoOutput": "3", "imageCacheRead": "5"}, {"serviceTier": "batch", "videoInput": "4"}]}`,
		base + `"regional_processing_uplift_multiplier_eu": 1.1,
			"search_context_cost_per_query": {"search_context_size_low": 2, "search_context_size_medium": 2, "search_context_size_high": 3}`: `{"bands": [` + first + `],
			"multipliers": {"eu": "1.1"}, "search": "2", "searchHigh": "3"}`,
		base + `"off_peak_pricing": {"input_cost_per_token": 0.5, "hours_utc": ["16:30-00:30", "04:00-24:00"], "weekday_timezone": "Asia/Shanghai",
			"windows": [{"hours_utc": "00:00-00:00", "weekdays": ["Sun", 6]}, {"hours_utc": "01:00-02:00", "override_dates": ["2027-01-01"]}]}`: `{"bands": [` + first + `],
			"offPeak": {"input": "0.5", "offsetMinutes": 480, "windows": [{"from": 990, "to": 30}, {"from": 240, "to": 0},
			{"from": 0, "to": 0, "weekdays": [6, 7]}, {"from": 60, "to": 120, "dates": ["2027-01-01"]}]}}`,
	} {
		entry, ignored := readOne(t, fields)
		stored, err := json.Marshal(entry)
		require.NoError(t, err)
		require.JSONEq(t, want, string(stored), fields)
		require.Empty(t, ignored, fields)

		// Otherwise the same list would be a change after each restart.
		var replayed price.Entry
		require.NoError(t, json.Unmarshal(stored, &replayed))
		require.Equal(t, entry, replayed, fields)
	}
}

func TestAPriceThatIsNotUsedIsNamed(t *testing.T) {
	const silent = price.Affects("nothing")
	const offPeak = `"off_peak_pricing": {"input_cost_per_token": 1, "hours_utc": "01:00-02:00", `
	for _, c := range []struct {
		key, fields string
		affects     price.Affects
	}{
		{"citation_cost_per_token", `"citation_cost_per_token": 1`, price.AffectsAll},
		{"pricing_periods", `"pricing_periods": [{"input_cost_per_token": "3"}]`, price.AffectsAll},
		{"output_cost_per_image", `"output_cost_per_image": 1`, price.AffectsMediaOutput},
		{"output_cost_per_image", `"output_cost_per_image": 1, "mode": "image_generation"`, price.AffectsAll},
		{"output_cost_per_image", `"output_cost_per_image": 1, "output_cost_per_image_token": 1`, silent},
		{"input_cost_per_image", `"input_cost_per_image": 1`, price.AffectsMedia},
		{"input_cost_per_image", `"input_cost_per_image": 1, "mode": "embedding"`, price.AffectsAll},
		{"input_cost_per_audio_token_above_200k_tokens", `"input_cost_per_audio_token_above_200k_tokens": 1`, price.AffectsMedia},
		{"explicit_cache_read_input_token_cost", `"explicit_cache_read_input_token_cost": 1`, price.AffectsCache},
		{"input_dbu_cost_per_token", `"input_dbu_cost_per_token": 1, "output_cost_per_second": 0, "price_source": "web"`, silent},
		{"google_maps_grounding_cost_per_query", `"google_maps_grounding_cost_per_query": 1`, silent},
		{"off_peak_pricing", `"off_peak_pricing": {"input_cost_per_token": 1}`, price.AffectsAll},
		{"off_peak_pricing.holidays", offPeak + `"holidays": "china"}`, price.AffectsAll},
		{"off_peak_pricing.weekday_timezone", offPeak + `"weekday_timezone": "America/New_York"}`, price.AffectsAll},
	} {
		entry, ignored := readOne(t, base+c.fields)
		require.Equal(t, []string{c.key}, ignored, c.fields)
		if c.affects == silent {
			require.Empty(t, entry.Ignored, c.fields)
		} else {
			require.Equal(t, []price.Ignored{{Key: c.key, Affects: c.affects}}, entry.Ignored, c.fields)
		}
	}
}

func TestHoursThatCannotBeReadAreRefused(t *testing.T) {
	for block, want := range map[string]string{
		`5`:                           "m.off_peak_pricing must be an object",
		`{"hours_utc": "night"}`:      "m.off_peak_pricing.hours_utc must be hours",
		`{"hours_utc": "25:00-1:00"}`: "hours_utc must be hours",
		`{"windows": [{}]}`:           "windows.0.hours_utc must be hours",
		`{"windows": [{"hours_utc": "01:00-02:00", "weekdays": [0]}]}`:             "windows.0.weekdays must be",
		`{"windows": [{"hours_utc": "01:00-02:00", "override_dates": ["today"]}]}`: "windows.0.override_dates must be",
	} {
		_, err := litellm.Read([]byte(`{"m": {` + base + `"off_peak_pricing": ` + block + `}}`))
		require.ErrorContains(t, err, want, block)
	}
}

func TestManyIgnoredPricesDoNotHideOneForOtherCalls(t *testing.T) {
	entry, _ := readOne(t, base+`"cache_a_cost": 1, "cache_b_cost": 1, "cache_c_cost": 1, "cache_d_cost": 1,
		"cache_e_cost": 1, "cache_f_cost": 1, "citation_cost_per_token": 1`)
	require.Len(t, entry.Ignored, 6)
	require.Contains(t, entry.Ignored, price.Ignored{Key: "citation_cost_per_token", Affects: price.AffectsAll})
}
