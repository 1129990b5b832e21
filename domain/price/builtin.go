package price

import (
	"maps"
	"slices"
	"time"

	"keyledger/domain"
)

// BuiltInAsOf is the day on which the built-in prices were current.
var BuiltInAsOf = time.Date(2027, time.January, 2, 0, 0, 0, 0, time.UTC)

// builtInPrices lets a first run price usage. The figures are from Pydantic's genai-prices, LiteLLM's price list
// and models.dev, and a retired model keeps its last. An imported price replaces a model's entry whole. A dated
// name is here only if its price is not its family's, or it has no family.
var builtInPrices = func() map[string]Entry {
	all := map[string]Entry{}
	for provider, entries := range map[string]map[string]builtIn{
		"anthropic": claudePrices, "openai": gptPrices, "gemini": geminiPrices,
		"deepseek": deepSeekPrices, "xai": grokPrices, "moonshot": kimiPrices, "dashscope": qwenPrices,
	} {
		for model, entry := range entries {
			entry.Provider = provider
			all[model] = Entry(entry)
		}
	}
	return all
}()

// builtIn is an entry with methods that keep the tables short. Each returns a copy.
type builtIn Entry

// sized starts an entry with the model's largest input and output.
func sized(maxInput, maxOutput int64) builtIn {
	return builtIn{Terms: Terms{MaxInput: maxInput, MaxOutput: maxOutput}}
}

// at adds the ordinary band. Here and below, rates are dollars a million tokens, as [perMillion] takes them.
func (b builtIn) at(rates ...string) builtIn { return b.in(TierStandard, rates...) }

func (b builtIn) in(tier ServiceTier, rates ...string) builtIn {
	return b.with(Band{tier, 0, perMillion(rates...)})
}

func (b builtIn) above(tokens int64, rates ...string) builtIn {
	return b.with(Band{TierStandard, tokens, perMillion(rates...)})
}

func (b builtIn) with(band Band) builtIn {
	b.Price = append(slices.Clone(b.Price), band)
	slices.SortFunc(b.Price, Band.Compare)
	return b
}

// tier adds a service tier in which every rate that has been given so far is multiplied.
func (b builtIn) tier(tier ServiceTier, factor string) builtIn {
	for _, band := range b.Price {
		if band.Tier == TierStandard {
			b = b.with(Band{tier, band.Above, band.times(factor)})
		}
	}
	if standard := b.mediaIn(TierStandard); standard != (MediaBand{}) {
		rates := standard.all()
		for i, rate := range rates {
			rates[i] = scaled(rate, mustParse(factor))
		}
		b = b.withMedia(tier, rates)
	}
	return b
}

func (r Rates) times(factor string) Rates {
	return r.combined(r, func(rate, _ *domain.Money) *domain.Money { return scaled(rate, mustParse(factor)) })
}

func scaled(rate, factor *domain.Money) *domain.Money {
	if rate == nil {
		return nil
	}
	return new(rate.Scale(*factor))
}

// media takes the rates in the order of [MediaBand]'s.
func (b builtIn) media(dollarsAMillion ...string) builtIn {
	var rates [mediaClasses]*domain.Money
	for i, rate := range dollarsAMillion {
		rates[i] = perToken(rate)
	}
	return b.withMedia(TierStandard, rates)
}

func (b builtIn) withMedia(tier ServiceTier, r [mediaClasses]*domain.Money) builtIn {
	b.Media = append(slices.Clone(b.Media), mediaBandOf(tier, r))
	return b
}

func (b builtIn) search(dollars string) builtIn {
	b.Search = mustParse(dollars)
	return b
}

func (b builtIn) searchSizes(low, medium, high string) builtIn {
	b.SearchLow, b.SearchHigh = mustParse(low), mustParse(high)
	return b.search(medium)
}

func (b builtIn) times(name, factor string) builtIn {
	multipliers := map[string]domain.Money{name: *mustParse(factor)}
	maps.Copy(multipliers, b.Multipliers)
	b.Multipliers = multipliers
	return b
}

// perMillion takes dollars a million tokens, with "" for a rate that is not stated: for input, output, cache
// reads, cache writes, one-hour writes, 12-hour writes and reasoning.
func perMillion(rates ...string) Rates {
	var r [classes]*domain.Money
	for i, rate := range rates {
		r[i] = perToken(rate)
	}
	return Rates{
		Input: r[0], Output: r[1], CacheRead: r[2], CacheWrite: r[3], CacheWriteHour: r[4], CacheWrite12h: r[5],
		Reasoning: r[6],
	}
}

func perToken(dollarsAMillion string) *domain.Money {
	if dollarsAMillion == "" {
		return nil
	}
	return mustParse(dollarsAMillion + "e-6")
}

func mustParse(dollars string) *domain.Money {
	amount, err := domain.ParseMoney(dollars)
	if err != nil {
		panic(err)
	}
	return &amount
}
