package price

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain"
)

// anyEntry draws rates with no regard for which is usually the dearer.
func anyEntry(t *rapid.T) Entry {
	rates := func(count int) []string {
		return rapid.SliceOfN(rapid.SampledFrom([]string{"", "", "0", "1", "3", "10", "40"}), count, count).Draw(t, "rates")
	}
	fee := func() *domain.Money { return perToken(rates(1)[0]) }
	b := sized(0, 0).at(slices.Concat([]string{"2", "8"}, rates(classes-2))...)
	for _, tier := range []ServiceTier{TierStandard, TierBatch, "ultrafast"} {
		for _, above := range []int64{0, 500, 2000} {
			if (tier != TierStandard || above > 0) && rapid.Bool().Draw(t, "has the band") {
				b = b.with(Band{tier, above, perMillion(rates(classes)...)})
			}
		}
		if rapid.Bool().Draw(t, "has media") {
			b = b.withMedia(tier, [mediaClasses]*domain.Money{fee(), fee(), fee(), fee(), fee(), fee(), fee(), fee()})
		}
	}
	for i := range b.Price {
		b.Price[i].Request = fee()
	}
	b.Search, b.SearchLow, b.SearchHigh = fee(), fee(), fee()
	if rapid.Bool().Draw(t, "has off-peak hours") {
		b.OffPeak = &OffPeak{Rates: perMillion(rates(classes)...), Windows: []Window{{To: 12 * 60}}}
	}
	b.Provider = rapid.SampledFrom([]string{"openai", "other"}).Draw(t, "provider")
	return Entry(b.times(FastMode, "2").times("us", "1.1"))
}

func anySize(t *rapid.T) CallSize {
	asks := func(mode string) bool { return rapid.Bool().Draw(t, mode) }
	return CallSize{
		TextBytes: rapid.Int64Range(1, 5000).Draw(t, "bytes"), Images: rapid.Int64Range(0, 1).Draw(t, "images"),
		OutputCap: rapid.Int64Range(1, 5000).Draw(t, "cap"), Prompts: rapid.Int64Range(0, 2).Draw(t, "prompts"),
		Tier:       rapid.SampledFrom([]ServiceTier{TierStandard, TierBatch, "ultrafast"}).Draw(t, "tier"),
		Region:     rapid.SampledFrom([]string{"", "us"}).Draw(t, "region"),
		Searches:   rapid.Int64Range(0, 3).Draw(t, "searches"),
		SearchSize: rapid.SampledFrom([]SearchSize{SearchLow, SearchMedium, SearchHigh}).Draw(t, "search size"),
		Hidden:     asks("hidden"), Fast: asks("fast"), AudioIn: asks("audio in"), AudioOut: asks("audio out"),
		CacheWrite: asks("cache"), CacheWriteHour: asks("an hour"), CacheWrite12h: asks("12 hours"),
	}
}

// anyUsage draws what a provider could report of a call, with its tokens spread over the classes that it allows.
func anyUsage(t *rapid.T, s *CallSize, q *Quote) Work {
	var done Work
	tokens, media := &done.Tokens, &done.Media
	spread := func(left int64, classes map[string][]*int64) {
		for _, name := range rapid.Permutation(slices.Sorted(maps.Keys(classes))).Draw(t, "order") {
			some := rapid.OneOf(rapid.Just(left), rapid.Int64Range(0, left), rapid.Int64Range(0, min(left, 2000))).Draw(t, name)
			for _, count := range classes[name] {
				*count += some
			}
			left -= some
		}
	}
	inputs := map[string][]*int64{"input": {&tokens.Input}, "read": {&tokens.CacheRead}}
	outputs := map[string][]*int64{
		"output": {&tokens.Output}, "reasoning": {&tokens.Output, &done.Reasoning},
		"drawn": {&tokens.Output, &media.ImageOutput}, "filmed": {&tokens.Output, &media.VideoOutput},
	}
	allow := func(classes map[string][]*int64, allowed bool, counts ...*int64) {
		if allowed {
			classes[fmt.Sprint("class ", len(classes))] = counts
		}
	}
	allow(inputs, s.CacheWrite || s.CacheWriteHour || s.CacheWrite12h, &tokens.CacheWrite)
	allow(inputs, s.CacheWriteHour, &tokens.CacheWriteHour)
	allow(inputs, s.CacheWrite12h, &tokens.CacheWrite, &done.CacheWrite12h)
	allow(inputs, s.AudioIn || s.Hidden, &tokens.Input, &media.AudioInput)
	allow(inputs, s.AudioIn || s.Hidden, &tokens.CacheRead, &media.AudioCacheRead)
	allow(inputs, s.Images > 0 || s.Hidden, &tokens.Input, &media.ImageInput)
	allow(inputs, s.Images > 0 || s.Hidden, &tokens.CacheRead, &media.ImageCacheRead)
	allow(inputs, s.Hidden, &tokens.Input, &media.VideoInput)
	allow(outputs, s.AudioOut, &tokens.Output, &media.AudioOutput)
	spread(s.bound(q), inputs)
	spread(s.output(s.OutputCap), outputs)

	// The proxy books one request, however many prompts it has.
	done.Requests, done.At = 1, BuiltInAsOf.Add(time.Duration(rapid.IntRange(0, 7*24).Draw(t, "hour"))*time.Hour)
	done.Searches, done.SearchSize = rapid.Int64Range(0, s.Searches).Draw(t, "searched"), s.SearchSize
	if !rapid.Bool().Draw(t, "modes denied") {
		done.Tier, done.Fast, done.Region = s.Tier, s.Fast, s.Region
	}
	return done
}

func TestNoUsageWithinACallsSizeCostsMoreThanItsHold(t *testing.T) {
	builtIn := slices.Sorted(maps.Keys(builtInPrices))
	for name, anyQuote := range map[string]func(*rapid.T) *Quote{
		"any rates": func(t *rapid.T) *Quote { return &Quote{Name: "m", Entry: anyEntry(t)} },
		"built in":  func(t *rapid.T) *Quote { return List{}.Quote(rapid.SampledFrom(builtIn).Draw(t, "model")) },
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			q, size := anyQuote(t), anySize(t)
			hold := size.dearest(q, size.bound(q), size.output(size.OutputCap), size.mostSearches())
			for range 10 {
				done := anyUsage(t, &size, q)
				require.NoError(t, done.Check(done.Tokens))
				cost := q.Cost(&done, new(Warnings))
				require.LessOrEqual(t, cost.Compare(hold), 0, "%s is more than %s, for %+v", cost, hold, done)
			}
		}))
	}
}

func TestAHoldIsForTheDearestHourAndClass(t *testing.T) {
	for model, want := range map[string]string{"deepseek-flash": "0.0015", "dashscope/qwen-plus-latest": "0.0044", "gpt-6.1-sol": "0.015"} {
		quote := List{}.QuoteCall("", model, &CallSize{TextBytes: 1000, OutputCap: 1000, CacheWrite12h: true})
		require.Equal(t, want, quote.Most(1000).String(), model)
	}
}

func TestACallLacksWhatAnyOfItsModelsDoes(t *testing.T) {
	list := importing(t, List{}, map[string]Entry{"bare": flat("1", "1"), "mute": flat("1", "")})
	for _, c := range []struct {
		model string
		size  CallSize
		want  *Lack
	}{
		{"new", CallSize{Fast: true}, &Lack{Model: "new"}},
		{"mute", CallSize{}, &Lack{Model: "mute"}},
		{"mute", CallSize{NoOutput: true}, nil},
		{"claude-opus-5-5", CallSize{Fast: true, OtherModels: []string{"bare"}}, nil},
		{"claude-opus-5-5", CallSize{Region: "us", OtherModels: []string{"new", "bare"}}, &Lack{"bare", "the region us"}},
	} {
		require.Equal(t, c.want, list.QuoteCall("", c.model, &c.size).Lacking, c.model)
	}
}

func BenchmarkAPlainCallsCost(b *testing.B) {
	q, done := List{}.Quote("gpt-6.3-astra"), Work{Tokens: Tokens{Input: 900, Output: 200, CacheRead: 9000}, Requests: 1}
	var said Warnings
	for b.Loop() {
		q.Cost(&done, &said)
	}
}

func BenchmarkAPlainCallsHold(b *testing.B) {
	for b.Loop() {
		List{}.QuoteCall("", "gpt-6.3-astra", &CallSize{TextBytes: 50_000, CacheWrite: true})
	}
}

func TestSearchesWithNoLimitAreHeldForManyAndLikelyToBeOne(t *testing.T) {
	quote := List{}.QuoteCall("", "claude-haiku-4-5", &CallSize{NoOutput: true, Searches: 1, OpenSearches: true})
	require.Equal(t, []string{"1.01", "0.01"}, []string{quote.Most(0).String(), quote.Likely(0).String()})
}
