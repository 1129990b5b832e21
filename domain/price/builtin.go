package price

import (
	"maps"

	"keyledger/domain"
)

// builtInPrices lets a first run price usage. The figures are those of LiteLLM's price list on
// 2026-07-24; an imported price replaces a model's entry whole. A dated name is here only if its price is
// not its family's, or it has no family.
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

// builtIn is an entry with methods that keep the tables short. Its bands must be added in their order.
type builtIn Entry

// sized starts an entry with the model's largest input and output.
func sized(maxInput, maxOutput int64) builtIn {
	return builtIn{Terms: Terms{MaxInput: maxInput, MaxOutput: maxOutput}}
}

// at adds the ordinary band. Here and below, rates are dollars a million tokens, as [perMillion] takes them.
func (b builtIn) at(rates ...string) builtIn { return b.band(TierStandard, 0, rates...) }

func (b builtIn) in(tier ServiceTier, rates ...string) builtIn { return b.band(tier, 0, rates...) }

func (b builtIn) above(tokens int64, rates ...string) builtIn {
	return b.band(TierStandard, tokens, rates...)
}

func (b builtIn) band(tier ServiceTier, above int64, rates ...string) builtIn {
	var r [5]string
	copy(r[:], rates)
	b.Price = append(b.Price, Band{tier, above, perMillion(r[0], r[1], r[2], r[3], r[4])})
	return b
}

// media takes the rates for audio input, cached audio, audio output, image input and image output.
func (b builtIn) media(tier ServiceTier, rates ...string) builtIn {
	var r [5]string
	copy(r[:], rates)
	b.Media = append(b.Media, MediaBand{tier, perToken(r[0]), perToken(r[1]), perToken(r[2]), perToken(r[3]), perToken(r[4])})
	return b
}

func (b builtIn) search(dollars string) builtIn {
	b.Search = mustParse(dollars)
	return b
}

func (b builtIn) times(name, factor string) builtIn {
	multipliers := map[string]domain.Money{name: *mustParse(factor)}
	maps.Copy(multipliers, b.Multipliers)
	b.Multipliers = multipliers
	return b
}

func (b builtIn) reasoningApart() builtIn {
	b.ReasoningApart = true
	return b
}

// perMillion takes dollars a million tokens, with "" for a rate that is not stated.
func perMillion(input, output, cacheRead, cacheWrite, cacheWriteHour string) Rates {
	return Rates{perToken(input), perToken(output), perToken(cacheWrite), perToken(cacheWriteHour), perToken(cacheRead)}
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
