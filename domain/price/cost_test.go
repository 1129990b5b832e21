package price

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAllThatBearsOnAPriceIsChargedOrWarnedOf(t *testing.T) {
	const million = 1_000_000
	full := sized(0, 0).at("4", "20", "0.4").in(TierFlex, "3", "10").above(million, "8", "30").
		media("40", "2", "80", "", "100").search("0.01").times(FastMode, "6").times("us", "1.1")
	list := importing(t, List{}, map[string]Entry{"gpt-full": Entry(full), "bare": flat("4", "20")})
	one, both := Tokens{Input: million}, Tokens{Input: million, Output: million}
	for _, c := range []struct {
		name, model   string
		done          Work
		cost, warning string
	}{
		{"a batch with no rate costs half", "gpt-full", Work{Tier: TierBatch, Tokens: both}, "12", ""},
		{"and half of the long rate", "gpt-full", Work{Tier: TierBatch, Tokens: Tokens{Input: 2 * million}}, "8", ""},
		{"but only from three providers", "bare", Work{Tier: TierBatch, Tokens: one}, "4", "service tier batch"},
		{"a listed batch rate is not halved", "gpt-4o", Work{Tier: TierBatch, Tokens: one}, "1.25", ""},
		{"a tier that is not known", "gpt-full", Work{Tier: "scale", Tokens: one}, "4", "service tier scale"},
		{"a tier with no rate at this length", "gpt-full", Work{Tier: TierFlex, Tokens: Tokens{Input: 2 * million}}, "16", "no flex rate for a call this long"},
		{"a sum has the band of its mean call", "gpt-full", Work{Tokens: Tokens{Input: 2 * million}, Requests: 2}, "8", ""},
		{"even just past the threshold", "gpt-full", Work{Tokens: Tokens{Input: 2*million + 1}, Requests: 2}, "16.000008", ""},
		{"or the band that it states", "gpt-full", Work{Tokens: one, Requests: 9, Details: Details{Context: new(int64(million + 1))}}, "8", ""},
		{"which may be the lowest", "gpt-full", Work{Tokens: Tokens{Input: 2 * million}, Details: Details{Context: new(int64(0))}}, "8", ""},
		{"each pass has its own band", "gpt-full", Work{Tokens: Tokens{Input: 2 * million}, Details: Details{Passes: []Pass{{Tokens: one}}}}, "8", ""},
		{"audio", "gpt-full", Work{Tokens: both, Details: Details{Media: Media{AudioInput: million / 2, AudioOutput: million}}}, "102", ""},
		{"cached audio", "gpt-full", Work{Tokens: Tokens{CacheRead: million}, Details: Details{Media: Media{AudioCacheRead: million}}}, "2", ""},
		{"images in a batch", "gpt-full", Work{Tier: TierBatch, Tokens: both, Details: Details{Media: Media{ImageInput: million, ImageOutput: million}}}, "52", ""},
		{"audio in a tier with no rate for it", "gpt-full", Work{Tier: TierFlex, Tokens: one, Details: Details{Media: Media{AudioInput: million}}}, "40", "no flex rate for audio input"},
		{"audio with no rate", "bare", Work{Tokens: one, Details: Details{Media: Media{AudioInput: 5}}}, "4", "no rate for audio input"},
		{"multipliers stack, and spare the searches", "gpt-full", Work{Tokens: one, Details: Details{Fast: true, Region: "us", Searches: 3}}, "26.43", ""},
		{"fast mode with no rate", "bare", Work{Tokens: one, Details: Details{Fast: true}}, "4", "no rate for fast mode"},
		{"a region with no rate", "gpt-full", Work{Tokens: one, Details: Details{Region: "eu"}}, "4", "no rate for the region eu"},
		{"searches with no rate", "bare", Work{Tokens: one, Details: Details{Searches: 3}}, "4", "so 3 were not charged"},
	} {
		var said Warnings
		c.done.Requests = max(c.done.Requests, 1)
		require.Equal(t, c.cost, fmt.Sprint(list.Quote(c.model).Cost(&c.done, &said)), c.name)
		if c.warning == "" {
			require.Empty(t, said, c.name)
		} else {
			require.Len(t, said, 1, c.name)
			require.Contains(t, said[0], c.warning, c.name)
		}
	}
}

func TestTierNamesMatchInAnyCase(t *testing.T) {
	for name, want := range map[ServiceTier]ServiceTier{
		"Default": TierStandard, "ON_DEMAND": TierStandard, "unspecified": TierStandard, "BATCH": TierBatch,
		"fast": TierPriority, "ON_DEMAND_PRIORITY": TierPriority, "ON_DEMAND_FLEX": TierFlex, "Scale": "scale",
	} {
		require.Equal(t, want, name.Canonical(), name)
	}
}
