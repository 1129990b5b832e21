package account_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

func exactly(t *testing.T, text string) domain.Money {
	amount, err := domain.ParseMoney(text)
	require.NoError(t, err)
	return amount
}

func TestACallHoldsTheMostThatItCanCost(t *testing.T) {
	for name, c := range map[string]struct {
		model string
		size  price.CallSize
		want  string
	}{
		"a token a byte, and its cap":        {"gpt-4o", price.CallSize{TextBytes: 1000, OutputCap: 100}, "0.0035"},
		"4,000 tokens a file":                {"gpt-4o", price.CallSize{Images: 2, NoOutput: true}, "0.02"},
		"the model's own largest":            {"gpt-4o", price.CallSize{TextBytes: 1 << 25}, "0.48384"},
		"each prompt can fill the model":     {"gpt-4o", price.CallSize{TextBytes: 1 << 25, Prompts: 2, NoOutput: true}, "0.64"},
		"a band past the model's largest":    {"claude-sonnet-4-5", price.CallSize{TextBytes: 900_000, NoOutput: true}, "5.4"},
		"a long context, if it is asked for": {"gpt-4o", price.CallSize{TextBytes: 900_000, NoOutput: true, LongContext: true}, "2.25"},
		"each choice":                        {"gpt-4o", price.CallSize{OutputCap: 100, Choices: 3}, "0.003"},
		"a dearer tier":                      {"gpt-4o", price.CallSize{OutputCap: 100, Tier: price.TierPriority}, "0.0017"},
		"not a cheaper one":                  {"gpt-4o", price.CallSize{OutputCap: 100, Tier: price.TierBatch}, "0.001"},
		"the hour's cache":                   {"claude-sonnet-4-5", price.CallSize{TextBytes: 1000, NoOutput: true, CacheWriteHour: true}, "0.006"},
		"every model that it may switch to":  {"gpt-4o", price.CallSize{OutputCap: 100, OtherModels: []string{"gpt-4o-mini"}}, "0.00106"},
		"absurd counts do not wrap round":    {"gpt-4o", price.CallSize{OutputCap: domain.MaxCount, Choices: domain.MaxCount, Prompts: domain.MaxCount}, "1000000"},
	} {
		quote := account.QuoteCall(price.List{}, &upstream.Upstream{TimeoutSeconds: 60}, c.model, &c.size)
		assert.Equal(t, &account.HoldRequest{ID: "h", Amount: exactly(t, c.want), TTLSeconds: 180}, quote.Admission(account.Terms{}, "k", "h").Hold, name)
	}
}

func TestAnEstimateKeepsWhatWasReportedAndStaysWithinTheHold(t *testing.T) {
	quote := account.QuoteCall(price.List{}, &upstream.Upstream{}, "gpt-4o", &price.CallSize{TextBytes: 400, OutputCap: 1000})
	estimate := func(held string, reported price.Tokens, outputBytes int64) price.Tokens {
		return quote.Estimate(account.Terms{PriceMultiplier: new(exactly(t, "2"))}, exactly(t, held), reported, "", price.Details{}, outputBytes)
	}
	assert.Equal(t, price.Tokens{Input: 100, Output: 50}, estimate("1", price.Tokens{}, 200))
	assert.Equal(t, price.Tokens{Input: 100, Output: 1000}, estimate("1", price.Tokens{}, 1<<30))
	assert.Equal(t, price.Tokens{CacheRead: 7, Output: 50}, estimate("1", price.Tokens{CacheRead: 7, Output: 1}, 200))
	assert.Equal(t, price.Tokens{Input: 100, Output: 25}, estimate("0.001", price.Tokens{}, 200))
	assert.Equal(t, price.Tokens{Input: 9000}, estimate("0.001", price.Tokens{Input: 9000}, 200))
}
