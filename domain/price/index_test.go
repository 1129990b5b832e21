package price

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
)

func flat(input, output string) Entry { return Entry(sized(0, 0).at(input, output)) }

func importing(t *testing.T, list List, entries map[string]Entry) List {
	t.Helper()
	events, err := list.Merge(entries)
	require.NoError(t, err)
	return list.Evolve(events)
}

func owning(t *testing.T, list List, changes map[string]*OwnPrice) List {
	t.Helper()
	events, err := list.SetOwn(changes)
	require.NoError(t, err)
	return list.Evolve(events)
}

func requirePricedAs(t *testing.T, list List, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	for model := range want {
		if got[model] = ""; list.Quote(model) != nil {
			got[model] = list.Quote(model).Name
		}
	}
	require.Equal(t, want, got)
}

func TestAModelIsPricedByItsFirstNameInTheList(t *testing.T) {
	list := importing(t, List{}, map[string]Entry{
		"gemini/gemini-2.5-pro": flat("9", "9"), "Acme/Big": flat("1", "2"), "a/twin": flat("1", "2"), "b/twin": flat("1", "2"),
		"a/rival": flat("1", "2"), "b/rival": flat("1", "3"), "ollama/llama": flat("0", "0"), "local": flat("0", "0"), "azure_ai/grok-4": flat("3", "15"),
		"a/cached": Entry(sized(0, 0).at("1", "2", "0.1")), "b/cached": Entry(sized(0, 0).at("1", "2", "0.5")),
	})
	requirePricedAs(t, list, map[string]string{
		"gpt-4o": "gpt-4o", "GPT-4o": "gpt-4o", "openai/gpt-4o-2024-08-06": "gpt-4o", "gpt-4o-2024-05-13": "gpt-4o-2024-05-13",
		"OpenAI/gpt-4o-2024-05-13": "gpt-4o-2024-05-13", "openai/text-embedding-3-small": "text-embedding-3-small",
		"claude-sonnet-4-5@20250929": "claude-sonnet-4-5", "anthropic/claude-sonnet-4-5-20250929[1m]": "claude-sonnet-4-5",
		"models/gemini-2.5-pro": "gemini-2.5-pro", "Gemini/gemini-2.5-pro": "gemini/gemini-2.5-pro", "gemini/gemini-2.5-flash": "gemini-2.5-flash",
		"acme/big": "Acme/Big", "big": "Acme/Big", "twin-20260101": "a/twin", "grok-4": "xai/grok-4", "qwen-plus-2025-07-28": "dashscope/qwen-plus-2025-07-28",
		"ollama/llama": "ollama/llama", "local": "local",

		"openai/claude-sonnet-4-5": "", "azure/gpt-4o": "", "openai/grok-4": "", "gpt-4o-12345678": "", "gpt-4o-turbo": "", "": "",
		"rival": "", "cached": "", "llama": "", "LOCAL": "", "local-20260101": "",
	})
}

func TestAnOwnPriceForAnyOfAModelsNamesWins(t *testing.T) {
	list := owning(t, List{}, map[string]*OwnPrice{
		"gpt-4o": {Entry: flat("1", "1")}, "xai/grok-4": {Entry: flat("0", "0")}, "ollama/gpt-5": {Entry: flat("0", "0")},
		"gemini/gemini-2.5-pro": {Entry: flat("1", "1")}, "House": {SameAs: "annex"}, "annex": {SameAs: "GPT-4o"},
		"claude-opus-4": {SameAs: "claude-opus-4-20250514"},
	})
	list = importing(t, list, map[string]Entry{"gpt-4o": flat("7", "7"), "house": flat("7", "7")})
	requirePricedAs(t, list, map[string]string{
		"gpt-4o-2024-05-13": "gpt-4o", "house": "gpt-4o", "house-20260101": "gpt-4o", "gemini-2.5-pro": "gemini/gemini-2.5-pro",
		"claude-opus-4": "claude-opus-4-20250514", "gpt-5": "gpt-5",
	})
	require.Equal(t, flat("1", "1").Price, list.Price("house"))
	require.Equal(t, Free, list.Price("grok-4").Pricing())
	require.Equal(t, List{}.Quote("xai/grok-4").MaxOutput, list.Quote("grok-4").MaxOutput)

	list = owning(t, list, map[string]*OwnPrice{"gpt-4o": nil, "never-set": nil})
	require.Equal(t, flat("7", "7").Price, list.Price("annex"))
	events, err := list.SetOwn(map[string]*OwnPrice{"gpt-4o": nil, "annex": {SameAs: "GPT-4o"}})
	require.NoError(t, err)
	require.Empty(t, events)
}

func TestAnAliasMustLeadToAPrice(t *testing.T) {
	list := owning(t, List{}, map[string]*OwnPrice{"a": {SameAs: "b"}, "b": {Entry: flat("1", "1")}})
	for name, changes := range map[string]map[string]*OwnPrice{
		"no such model": {"c": {SameAs: "d"}}, "itself": {"c": {SameAs: "c"}}, "a loop": {"b": {SameAs: "a"}}, "its target is removed": {"b": nil},
	} {
		_, err := list.SetOwn(changes)
		require.ErrorContains(t, err, "sameAs must lead to a model that has a price", name)
	}
}

func TestADatedEntryInheritsTiersOnlyAtItsFamilysRates(t *testing.T) {
	list := importing(t, List{}, map[string]Entry{"gpt-4o-2024-08-06": flat("2.5", "10"), "gpt-4o-2024-01-01": flat("5", "15")})
	million := Tokens{Input: 1_000_000}
	require.Equal(t, "4.25", costAt(list.Quote("gpt-4o-2024-08-06").Entry, million, TierPriority))
	require.Equal(t, "5", costAt(list.Quote("gpt-4o-2024-01-01").Entry, million, TierPriority))
}

func TestWhatOnlyLookedFreeLosesItsPrice(t *testing.T) {
	zero := flat("0", "0").Price
	stored := []domain.Event{&PricesStaged{Models: map[string]Price{"openrouter/openrouter/auto": zero, "reranker": zero}}, &PricesPublished{Models: 2}}
	before := List{}.Evolve(stored)
	require.Equal(t, Unpriced, before.Price("openrouter/openrouter/auto").Pricing())
	after := importing(t, before, map[string]Entry{"reranker": {}})
	require.Equal(t, []Pricing{Free, Unpriced}, []Pricing{before.Price("reranker").Pricing(), after.Price("reranker").Pricing()})
}

func TestAListedOrDatedNameIsFoundWithoutAllocating(t *testing.T) {
	list := owning(t, List{}, map[string]*OwnPrice{"house": {SameAs: "gpt-4o"}})
	for _, model := range []string{"gpt-4o", "house", "claude-sonnet-4-5-20250929"} {
		require.Zero(t, testing.AllocsPerRun(10, func() { require.True(t, list.Price(model).Pricing() == Charged) }), model)
	}
}
