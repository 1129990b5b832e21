package domain

// builtInPrices lets a first run price usage. The figures are those of LiteLLM's price list on
// 2026-07-24; an imported price replaces a model's entry whole.
var builtInPrices = map[string]Price{
	"claude-haiku-4-5":  {{Rates: perMillion("1", "5", "0.1", "1.25", "2")}},
	"claude-opus-4-5":   {{Rates: perMillion("5", "25", "0.5", "6.25", "10")}},
	"claude-opus-4-6":   {{Rates: perMillion("5", "25", "0.5", "6.25", "10")}},
	"claude-sonnet-4-6": {{Rates: perMillion("3", "15", "0.3", "3.75", "6")}},
	"claude-sonnet-4-5": {
		{Rates: perMillion("3", "15", "0.3", "3.75", "6")},
		{Above: 200_000, Rates: perMillion("6", "22.5", "0.6", "7.5", "12")},
	},
	"gemini-2.5-flash": {{Rates: perMillion("0.3", "2.5", "0.03", "", "")}},
	"gemini-2.5-pro": {
		{Rates: perMillion("1.25", "10", "0.125", "", "")},
		{Above: 200_000, Rates: perMillion("2.5", "15", "0.25", "0.25", "")},
	},
	"gpt-4o": {
		{Rates: perMillion("2.5", "10", "1.25", "", "")},
		{Tier: TierBatch, Rates: perMillion("1.25", "5", "", "", "")},
		{Tier: TierPriority, Rates: perMillion("4.25", "17", "2.125", "", "")},
	},
	"gpt-5": {
		{Rates: perMillion("1.25", "10", "0.125", "", "")},
		{Tier: TierFlex, Rates: perMillion("0.625", "5", "0.0625", "", "")},
		{Tier: TierPriority, Rates: perMillion("2.5", "20", "0.25", "", "")},
	},
	"gpt-5-mini": {
		{Rates: perMillion("0.25", "2", "0.025", "", "")},
		{Tier: TierFlex, Rates: perMillion("0.125", "1", "0.0125", "", "")},
		{Tier: TierPriority, Rates: perMillion("0.45", "3.6", "0.045", "", "")},
	},
}

// perMillion takes dollars a million tokens, with "" for a rate that is not stated.
func perMillion(input, output, cacheRead, cacheWrite, cacheWriteHour string) Rates {
	rate := func(dollars string) *Money {
		if dollars == "" {
			return nil
		}
		perToken, err := ParseMoney(dollars + "e-6")
		if err != nil {
			panic(err)
		}
		return &perToken
	}
	return Rates{rate(input), rate(output), rate(cacheWrite), rate(cacheWriteHour), rate(cacheRead)}
}
