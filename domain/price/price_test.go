package price

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
)

func TestEachClassIsChargedAtTheRateThatFits(t *testing.T) {
	const million = 1_000_000
	tiered := Price{
		{Rates: perMillion("4", "20", "0.4", "5", "8")},
		{Tier: TierBatch, Rates: perMillion("2", "10", "", "", "")},
		{Tier: TierFlex, Rates: perMillion("3", "", "", "", "")},
		{Tier: TierPriority, Rates: perMillion("7", "40", "", "", "")},
		{Above: million, Rates: perMillion("8", "30", "", "10", "")},
		{Tier: TierFlex, Above: million, Rates: perMillion("6", "", "", "", "")},
	}
	plain := Price{{Rates: perMillion("4", "20", "", "", "")}, {Above: million, Rates: perMillion("8", "", "", "", "")}}
	for _, c := range []struct {
		name   string
		price  Price
		tier   ServiceTier
		tokens Tokens
		want   string
	}{
		{"at the threshold", tiered, "", Tokens{Input: million, Output: million}, "24"},
		{"cache tokens cross it, and reprice the output", tiered, "", Tokens{Input: million, CacheRead: million, Output: million}, "38.4"},
		{"the one-hour cache", tiered, "", Tokens{CacheWriteHour: million}, "8"},
		{"a long context with no one-hour rate has its write rate", tiered, "", Tokens{CacheWriteHour: 2 * million}, "20"},
		{"a service tier", tiered, TierBatch, Tokens{Input: million, Output: million}, "12"},
		{"a rate that the tier does not state", tiered, TierFlex, Tokens{Input: million, Output: million}, "23"},
		{"a tier that the model does not have", plain, TierBatch, Tokens{Input: million}, "4"},
		{"a tier's own long context", tiered, TierFlex, Tokens{Input: 2 * million, Output: million}, "42"},
		{"a discount is not assumed in a long context", tiered, TierBatch, Tokens{Input: 2 * million, Output: million}, "46"},
		{"a premium is not lost in a long context", tiered, TierPriority, Tokens{Input: 2 * million, Output: million}, "56"},
		{"a cache with no rate is input", plain, "", Tokens{CacheRead: million, CacheWrite: million, CacheWriteHour: million}, "24"},
		{"an hour with no rate is an ordinary write", Price{{Rates: perMillion("4", "", "", "5", "")}}, "", Tokens{CacheWriteHour: million}, "5"},
		{"zero is a rate", Price{{Rates: perMillion("4", "", "0", "0", "")}}, "", Tokens{CacheRead: 1, CacheWrite: 1, CacheWriteHour: 1}, "0"},
		{"an embedding needs no output rate", Price{{Rates: perMillion("0.00013", "", "", "", "")}}, "", Tokens{Input: 1}, "0.00000000013"},
		{"a class that was used and has no rate", Price{{Rates: perMillion("4", "", "", "", "")}}, "", Tokens{Input: 1, Output: 1}, "<nil>"},
		{"no price", nil, "", Tokens{Input: 1}, "<nil>"},
	} {
		require.Equal(t, c.want, costAt(Entry{Price: c.price}, c.tokens, c.tier), c.name)
	}
}

func TestOnlyAModelWhoseEveryRateIsZeroIsFree(t *testing.T) {
	zero := Band{Rates: perMillion("0", "0", "", "", "")}
	require.Equal(t, Free, Price{zero}.Pricing())
	require.Equal(t, Charged, Price{zero, {Above: 1000, Rates: perMillion("1", "", "", "", "")}}.Pricing())
	require.Equal(t, Unpriced, Price{{Rates: perMillion("", "0", "", "", "")}}.Pricing())
	require.Equal(t, Unpriced, Price{}.Pricing())
}

func TestTheBuiltInPricesCouldBeImported(t *testing.T) {
	_, err := List{}.Merge(builtInPrices)
	require.NoError(t, err)
}

func TestAnImportCountsOnlyOncePublished(t *testing.T) {
	merge := func(list List, vendor string) []domain.Event {
		prices := map[string]Entry{}
		for i := range 2*bandsPerPart + 1 {
			prices[fmt.Sprint(vendor, i)] = flat("1", "")
		}
		events, err := list.Merge(prices)
		require.NoError(t, err)
		return events
	}
	abandoned := merge(List{}, "a")
	require.Len(t, abandoned, 4)
	list := List{}.Evolve(abandoned[:3])
	require.Empty(t, list.Price("a0"))

	list = list.Evolve(merge(list, "b"))
	require.False(t, slices.ContainsFunc(list.Models(), func(model string) bool { return model[0] == 'a' }))
	require.Len(t, list.Models(), len(builtInPrices)+2*bandsPerPart+1)
	require.Empty(t, merge(list, "b"))
}

// costAt returns what a list with only this entry charges for one call.
func costAt(entry Entry, tokens Tokens, tier ServiceTier) string {
	quote := Quote{Name: "model", Entry: entry}
	return fmt.Sprint(quote.Cost(&Work{Tier: tier, Tokens: tokens, Requests: 1}, new(Warnings)))
}
