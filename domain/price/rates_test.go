package price

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
)

const million = 1_000_000

func costOn(q *Quote, done Work) (string, Warnings) {
	var said Warnings
	done.Requests = max(done.Requests, 1)
	return fmt.Sprint(q.Cost(&done, &said)), said
}

func withFee(b builtIn, dollars string) builtIn {
	b.Price[0].Request = mustParse(dollars)
	return b
}

func TestEachFurtherRateIsChargedOrWarnedOf(t *testing.T) {
	full := sized(0, 0).at("4", "20", "0.4", "5", "8", "10", "50").in("ultrafast", "24", "120").
		above(million, "8", "30").media("", "", "", "", "", "1", "6", "70").searchSizes("0.01", "0.02", "0.05")
	odd := sized(0, 0).at("4", "20", "1")
	odd.Ignored = []Ignored{{"for_caches", AffectsCache}, {"for_media", AffectsMedia}, {"for_drawing", AffectsMediaOutput}}
	always, stored := sized(0, 0).at("4", "20"), sized(0, 0).at("4", "20")
	always.Ignored, stored.ReasoningApart = []Ignored{{Key: "for_all"}}, true
	list := importing(t, List{}, map[string]Entry{
		"gpt-full": Entry(full), "bare": flat("4", "20"), "claude-bare": flat("4", "20"), "free": flat("0", "0"),
		"fee": Entry(withFee(sized(0, 0).at("4", "20").times("us", "2"), "0.5")),
		"odd": Entry(odd), "always": Entry(always), "stored": Entry(stored),
	})
	in, out, written := Tokens{Input: million}, Tokens{Output: million}, Tokens{CacheWrite: million}
	thought, kept := Details{Reasoning: million / 2}, Details{CacheWrite12h: million / 2}
	for _, c := range []struct {
		name, model   string
		done          Work
		cost, warning string
	}{
		{"any tier", "gpt-full", Work{Tier: "ultrafast", Tokens: in}, "24", ""},
		{"reasoning", "gpt-full", Work{Tokens: out, Details: thought}, "35", ""},
		{"is never cheaper than a tier's output", "gpt-full", Work{Tier: "ultrafast", Tokens: out, Details: thought}, "120", ""},
		{"and is halved in a batch", "gpt-full", Work{Tier: TierBatch, Tokens: out, Details: thought}, "17.5", ""},
		{"and is charged once across passes", "gpt-full", Work{Tokens: out, Details: Details{
			Reasoning: million / 2, Passes: []Pass{{Tokens: Tokens{Output: million / 4}}}}}, "35", ""},
		{"with no rate it is output", "bare", Work{Tokens: out, Details: thought}, "20", ""},
		{"or its rate was not stored", "stored", Work{Tokens: out, Details: thought}, "20", "reasoning"},
		{"12-hour writes", "gpt-full", Work{Tokens: written, Details: kept}, "7.5", ""},
		{"with no rate", "bare", Work{Tokens: written, Details: kept}, "4", "12-hour cache writes"},
		{"one-hour writes with no rate", "bare", Work{Tokens: Tokens{CacheWriteHour: million}}, "4", "one-hour"},
		{"ordinary writes are mostly input", "bare", Work{Tokens: written}, "4", ""},
		{"but not Claude's", "claude-bare", Work{Tokens: written}, "4", "no rate for cache writes"},
		{"cache reads with no rate", "bare", Work{Tokens: Tokens{CacheRead: million}}, "4", "no rate for cache reads"},
		{"which a free model needs none for", "free", Work{Tokens: Tokens{CacheRead: million}}, "0", ""},
		{"a fee is for each call, and is not multiplied", "fee", Work{Tokens: in, Requests: 3, Details: Details{Region: "us"}}, "9.5", ""},
		{"video and cached images", "gpt-full", Work{Tokens: Tokens{Input: million / 2, CacheRead: million / 2, Output: million},
			Details: Details{Media: Media{VideoInput: million / 2, ImageCacheRead: million / 2, VideoOutput: million}}}, "73.5", ""},
		{"video in a long call", "gpt-full", Work{Tokens: Tokens{Input: 2 * million},
			Details: Details{Media: Media{VideoInput: million}}}, "14", "no long-context or off-peak rate for video input"},
		{"video output with no rate", "bare", Work{Tokens: out, Details: Details{Media: Media{VideoOutput: 5}}}, "20", "video output"},
		{"a small search", "gpt-full", Work{Details: Details{Searches: 2, SearchSize: SearchLow}}, "0.02", ""},
		{"a large search", "gpt-full", Work{Details: Details{Searches: 2, SearchSize: SearchHigh}}, "0.1", ""},
		{"a search at the maker's usual rate", "claude-bare", Work{Details: Details{Searches: 3}}, "0.03", ""},
		{"a waived pass", "bare", Work{Tokens: in, Details: Details{Passes: []Pass{{Tokens: Tokens{Input: million / 4}, Waived: true}}}}, "3", ""},
		{"ignored prices that are for other calls", "odd", Work{Tokens: in}, "4", ""},
		{"one for caches", "odd", Work{Tokens: Tokens{CacheRead: million}}, "1", "for_caches"},
		{"one for media", "odd", Work{Tokens: in, Details: Details{Media: Media{ImageInput: 1}}}, "4", "for_media"},
		{"one for all", "always", Work{Tokens: in}, "4", "for_all"},
	} {
		cost, said := costOn(list.Quote(c.model), c.done)
		require.Equal(t, c.cost, cost, c.name)
		if c.warning == "" {
			require.Empty(t, said, c.name)
		} else {
			require.Len(t, said, 1, c.name)
			require.Contains(t, said[0], c.warning, c.name)
		}
	}
}

func TestOffPeakRatesApplyInTheirHours(t *testing.T) {
	deepSeek := List{}.Quote("deepseek-flash")
	for at, want := range map[string]string{
		"2027-01-04T00:59:59Z": "0.15", "2027-01-04T01:00:00Z": "0.3", "2027-01-04T03:59:59Z": "0.3",
		"2027-01-04T04:00:00Z": "0.15", "2027-01-04T06:00:00Z": "0.3", "2027-01-04T10:00:00Z": "0.15",
		"2027-01-04T09:30:00+08:00": "0.3",
		"2027-01-09T02:00:00Z":      "0.15", // A Saturday.
		"2027-02-08T02:00:00Z":      "0.15", // A holiday.
	} {
		moment, err := time.Parse(time.RFC3339, at)
		require.NoError(t, err)
		cost, said := costOn(deepSeek, Work{Tokens: Tokens{Input: million}, At: moment})
		require.Equal(t, want, cost, at)
		require.Empty(t, said, at)
	}
	_, said := costOn(deepSeek, Work{Requests: 2, At: BuiltInAsOf})
	require.Contains(t, said[0], "for the hour of the record")
}

func TestADatesOwnWindowsReplaceTheOthers(t *testing.T) {
	hours := OffPeak{OffsetMinutes: 8 * 60, Windows: []Window{{}, {From: 60, To: 120, Dates: []domain.Day{"2027-01-02"}}}}
	for hour, want := range map[int]bool{-9: true, -8: false, 1: true, 2: false, 15: false, 16: true} {
		require.Equal(t, want, hours.includes(time.Date(2027, 1, 2, hour, 0, 0, 0, time.UTC)), hour)
	}
}

func TestAModeWithNoRateIsNamed(t *testing.T) {
	list := importing(t, List{}, map[string]Entry{"bare": flat("1", "1"), "free": flat("0", "0")})
	for _, c := range []struct {
		size        CallSize
		mode, rated string
	}{
		{CallSize{Tier: "ultrafast"}, "the service tier ultrafast", "gpt-6-astra"},
		{CallSize{Tier: TierBatch}, "the service tier batch", "claude-opus-5-6"},
		{CallSize{Fast: true}, "fast mode", "claude-opus-5-5"},
		{CallSize{Region: "us"}, "the region us", "claude-opus-5-6"},
		{CallSize{CacheWriteHour: true}, "the cache lifetime 1h", "claude-opus-5-6"},
		{CallSize{CacheWrite12h: true}, "the cache lifetime 12h", "gpt-6.3-astra"},
		{CallSize{OtherLifetime: "24h"}, "the cache lifetime 24h", "free"},
		{CallSize{Searches: 1}, "web search", "gpt-5.1"},
		{CallSize{CacheWrite: true}, "", "gemini-3.8-flash"},
	} {
		require.Equal(t, c.mode, list.Quote("bare").Unrated(&c.size))
		require.Empty(t, list.Quote(c.rated).Unrated(&c.size), c.mode)
		require.Empty(t, list.Quote("free").Unrated(&c.size), c.mode)
		mode, lacks := list.StillLacks("", Lack{"bare", c.mode})
		require.Equal(t, c.mode, mode)
		require.Equal(t, c.mode != "", lacks, c.mode)
		_, lacks = list.StillLacks("", Lack{c.rated, c.mode})
		require.False(t, lacks, c.mode)
	}
	require.Equal(t, "the region fast", list.Quote("claude-opus-5-5").Unrated(&CallSize{Region: FastMode}))
}

func TestASearchHasItsMakersUsualRateWhoeverSellsTheModel(t *testing.T) {
	resold := Entry{flat("1", "1").Price, Terms{Provider: "reseller"}}
	for model, want := range map[string]string{
		"gpt-5.1": "0.01", "GPT-9": "0.01", "chat-latest": "0.01", "azure/eu/gpt-5.1": "0.01",
		"vertex_ai/claude-opus-9@20270101": "0.01", "us.anthropic.claude-opus-9-v1:0": "0.01",
		"groq/openai/gpt-oss-120b": "<nil>", "azure/llama": "<nil>",
	} {
		imported := importing(t, List{}, map[string]Entry{model: resold})
		own := owning(t, List{}, map[string]*OwnPrice{model: {Entry: flat("1", "1")}})
		require.Equal(t, want, fmt.Sprint(imported.Quote(model).searchRate(SearchMedium)), model)
		require.Equal(t, want, fmt.Sprint(own.Quote(model).searchRate(SearchMedium)), model)
	}
}

func TestAFreeModelsSearchesAreFree(t *testing.T) {
	for _, model := range []string{"local", "gpt-oss-20b"} {
		free := owning(t, List{}, map[string]*OwnPrice{model: {Entry: flat("0", "0")}}).Quote(model)
		cost, said := costOn(free, Work{Details: Details{Searches: 2}})
		require.Equal(t, "0", cost, model)
		require.Empty(t, said, model)
	}
}

func TestAnOwnPriceCoversAnOrdinaryCall(t *testing.T) {
	list := importing(t, List{}, map[string]Entry{"voyage-9": flat("1", "0"), "local": flat("0", "0")})
	for model, refused := range map[string]bool{
		"new": true, "gpt-4o": true, "local": true, "voyage-9": false, "house-Embedder": false,
	} {
		_, err := list.SetOwn(map[string]*OwnPrice{model: {Entry: flat("1", "")}})
		if refused {
			require.ErrorContains(t, err, model+".output_cost_per_token is required")
		} else {
			require.NoError(t, err, model)
		}
	}
	_, err := list.SetOwn(map[string]*OwnPrice{"new": {Entry: flat("", "1")}})
	require.ErrorContains(t, err, "new.input_cost_per_token is required")
}

func TestAnOwnPriceWinsUnderAPrefix(t *testing.T) {
	listed := flat("1", "1")
	list := importing(t, List{}, map[string]Entry{"groq/a": listed, "groq/b": listed, "groq/c": listed, "groq/d": listed})
	list = owning(t, list, map[string]*OwnPrice{
		"a": {Entry: flat("2", "2")}, "b": {SameAs: "gpt-4o"}, "azure/c": {Entry: flat("2", "2")},
		"d": {Entry: flat("2", "2")}, "groq/d": {Entry: flat("3", "3")},
	})
	for model, want := range map[string]string{"a": "a", "A-20260101": "a", "b": "gpt-4o", "c": "groq/c", "d": "groq/d"} {
		require.Equal(t, want, list.QuoteUnder("groq/", model).Name, model)
	}
}

func TestTheCodingAgentsModelsAreBuiltIn(t *testing.T) {
	for model, want := range map[string]string{"claude-opus-5-6": "2.4", "gpt-6.3-astra": "4.8", "gemini-3.8-flash": "0.9"} {
		cost, said := costOn(List{}.Quote(model), Work{Tokens: Tokens{Input: 100_000, Output: 100_000}})
		require.Equal(t, want, cost, model)
		require.Empty(t, said, model)
	}
}

func TestNoBuiltInTierIsFarFromItsStandardRates(t *testing.T) {
	for model, entry := range builtInPrices {
		for _, band := range entry.Price {
			standard := entry.Price.rates(band.Above+1, TierStandard)
			for class, rate := range band.all() {
				if usual := standard.all()[class]; rate != nil {
					require.LessOrEqual(t, rate.Compare(usual.Times(6)), 0, "%s in %s", model, band.Tier)
					require.LessOrEqual(t, usual.Compare(rate.Times(2)), 0, "%s in %s", model, band.Tier)
				}
			}
		}
	}
}
