package account

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

func (s *story) listWith(maxInput, maxOutput int64) price.List {
	entry := flat("1", "10")
	entry.MaxInput, entry.MaxOutput = maxInput, maxOutput
	return importing(s.T, price.List{}, map[string]price.Entry{"plain": entry})
}

// call is one of the story's key. The model "plain" costs $1 a million tokens in, and $10 out.
func (s *story) call(model string, size price.CallSize) *Call {
	call := Call{
		ID: "call", KeyID: s.key, HoldID: s.account.ID.NewHoldID(s.entropy()), Model: model, Size: size,
		Upstream: &upstream.Upstream{TimeoutSeconds: 60},
	}
	if model == "plain" {
		call.Prices = s.listWith(1_000_000, 100_000)
	}
	return call.Quoted()
}

func (s *story) fit(call *Call) (*FittedCall, error) {
	s.account.Advance(s.now)
	return s.account.Fit(call, nil, domain.Calendar{}.At(s.now))
}

func (s *story) run(call *Call) *FittedCall {
	s.Helper()
	fitted, err := s.fit(call)
	require.NoError(s, err)
	s.given(fitted.Admit)
	return fitted
}

// outcome admits a call if it can, and says what became of it.
func (s *story) outcome(call *Call) string {
	fitted, err := s.fit(call)
	if short, ok := errors.AsType[*Shortfall](err); ok && short.Crowded {
		return fmt.Sprint("waits for the ", short.LimitedBy)
	} else if ok {
		return fmt.Sprintf("%s: needs %s of %s", short.Code, short.Needed, short.Left)
	} else if refusal, ok := errors.AsType[*Refusal](err); ok {
		return string(refusal.Code)
	}
	require.NoError(s, err)
	s.given(fitted.Admit)
	text := fmt.Sprint("holds ", fitted.Admit.Hold.Amount)
	if fitted.LoweredCap() > 0 {
		text += fmt.Sprint(", capped at ", fitted.LoweredCap())
	}
	if fitted.Admit.Hold.Alone {
		text += ", alone"
	}
	return text
}

func TestACallIsFittedToTheMoney(t *testing.T) {
	// Its input costs $0.04 at most and $0.01 as it looks, and its whole output $1.
	agent := price.CallSize{TextBytes: 40_000}
	with := func(change func(*price.CallSize)) price.CallSize {
		size := agent
		change(&size)
		return size
	}
	hidden := with(func(s *price.CallSize) { s.Hidden = true })
	short := with(func(s *price.CallSize) { s.OutputCap = 100 })
	thinking := with(func(s *price.CallSize) { s.ThinkingBudget = 10_000 })
	for name, c := range map[string]struct {
		funds, held string
		size        price.CallSize
		want        string
	}{
		"all of it, in half of what is free":      {"2.08", "", agent, "holds 1.04"},
		"the cap that half buys":                  {"1", "", agent, "holds 0.5, capped at 46000"},
		"half of what others have left free":      {"2", "1", agent, "holds 0.5, capped at 46000"},
		"no less than a roomy answer":             {"0.20384", "", agent, "holds 0.20384, capped at 16384"},
		"it waits rather than have less":          {"1", "0.8", agent, "waits for the account"},
		"alone, with all that the money buys":     {"0.2", "", agent, "holds 0.23, capped at 19000, alone"},
		"down to a short answer":                  {"0.02024", "", agent, "holds 0.05024, capped at 1024, alone"},
		"and no further":                          {"0.02", "", agent, "INSUFFICIENT_FUNDS: needs 0.02024 of 0.02"},
		"a refusal does not wait for others":      {"0.02", "0.01", agent, "INSUFFICIENT_FUNDS: needs 0.02024 of 0.02"},
		"a smaller cap of its own stands":         {"0.011", "", short, "holds 0.041, alone"},
		"hidden input holds the largest":          {"1", "", hidden, "holds 1.94, capped at 94000, alone"},
		"and needs 50,000 tokens more":            {"0.07", "", hidden, "INSUFFICIENT_FUNDS: needs 0.07024 of 0.07"},
		"thinking comes on top of a roomy answer": {"0.4", "", thinking, "holds 0.30384, capped at 26384"},
		"and of a short one":                      {"0.1", "", thinking, "INSUFFICIENT_FUNDS: needs 0.12024 of 0.1"},
		"each answer has the cap":                 {"1", "", with(func(s *price.CallSize) { s.Choices = 2 }), "holds 0.5, capped at 23000"},
		"a route with no cap holds all":           {"1", "", with(func(s *price.CallSize) { s.Uncappable = true }), "holds 1.04, alone"},
		"a limit of 0 is 0":                       {"0.08", "", with(func(s *price.CallSize) { s.NoOutput = true }), "holds 0.04"},
	} {
		s := prepaidStory(t, c.funds, "1")
		if c.held != "" {
			s.given(Admit{KeyID: s.key, Hold: s.holding(c.held, 60).Hold})
		}
		assert.Equal(t, c.want, s.outcome(s.call("plain", c.size)), name)
	}
}

func TestACallAtAMarkupOfZeroWaitsWhileOthersHoldAllTheMoney(t *testing.T) {
	s := prepaidStory(t, "1", "0")
	require.Equal(t, "holds 0", s.outcome(s.call("plain", price.CallSize{})))
	s.given(Admit{KeyID: s.key, Hold: s.holding("1", 60).Hold})
	require.Equal(t, "waits for the account", s.outcome(s.call("plain", price.CallSize{})))

	s.key = s.issue(KeyTerms{Limits: Limits{CostLimit: inDollars("0")}})
	require.Equal(t, "COST_LIMIT_EXCEEDED: needs 0 of 0", s.outcome(s.call("plain", price.CallSize{})))
}

func TestKeysWithSmallLimitsCannotEachOverdrawTheirAccount(t *testing.T) {
	s := prepaidStory(t, "2.5", "1")
	next := func() string {
		s.key = s.issue(KeyTerms{Limits: Limits{CostLimit: inDollars("0.5")}})
		return s.outcome(s.call("plain", price.CallSize{Hidden: true}))
	}
	require.Equal(t, "holds 1.45, capped at 45000, alone", next())
	require.Equal(t, "waits for the account", next())
	s.given(AdjustFunds{Amount: *inDollars("0.2")})
	require.Equal(t, "holds 1.25, capped at 25000, alone", next(), "under the account it is not alone, and so must fit")
	require.Equal(t, "waits for the account", s.outcome(s.call("plain", price.CallSize{Hidden: true})))
}

func TestACallThatFitsStillQueuesBehindOneThatWaits(t *testing.T) {
	s := prepaidStory(t, "100", "1")
	waiting := &Refusal{Code: CodeInsufficientFunds, LimitedBy: ByAccount}
	_, err := s.account.Fit(s.call("plain", price.CallSize{}), waiting, domain.Calendar{}.At(s.now))
	short, _ := errors.AsType[*Shortfall](err)
	require.True(t, short.Crowded)
}

func TestWhatNoMoneyWouldMendIsSaidFirst(t *testing.T) {
	s := prepaidStory(t, "0.001", "1")
	s.key = s.issue(KeyTerms{Limits: Limits{Permissions: Permissions{}}})
	require.Equal(t, "FORBIDDEN", s.outcome(s.call("plain", price.CallSize{})))
}

func TestACapAboveARoomyOneIsNotWrittenForAModelWhoseLimitIsUnknown(t *testing.T) {
	s := prepaidStory(t, "2", "1")
	call := s.call("plain", price.CallSize{})
	call.Prices = s.listWith(0, 0)
	require.Equal(t, "holds 0.16384, capped at 16384", s.outcome(call.Quoted()))
}

func TestMaxHoldCapsOnlyTheHold(t *testing.T) {
	s := prepaidStory(t, "1", "1")
	call := s.call("plain", price.CallSize{})
	call.Upstream.MaxHold = inDollars("0.1")
	require.Equal(t, "holds 0.1, capped at 50000", s.outcome(call))
}

func TestACallHoldsTheMostThatItCanCost(t *testing.T) {
	for name, c := range map[string]struct {
		model string
		size  price.CallSize
		want  string
	}{
		"a token a byte, and its cap":           {"gpt-4o", price.CallSize{TextBytes: 1000, OutputCap: 100}, "0.0035"},
		"the most for an image":                 {"gpt-4o", price.CallSize{Images: 2, NoOutput: true}, "0.02"},
		"the model's own largest":               {"gpt-4o", price.CallSize{TextBytes: 1 << 25}, "0.48384"},
		"each prompt can fill the model":        {"gpt-4o", price.CallSize{TextBytes: 1 << 25, Prompts: 2, NoOutput: true}, "0.64"},
		"a band past the model's largest":       {"claude-sonnet-4-5", price.CallSize{TextBytes: 900_000, NoOutput: true}, "5.4"},
		"a long context, if it is asked for":    {"gpt-4o", price.CallSize{TextBytes: 900_000, NoOutput: true, LongContext: true}, "2.25"},
		"hidden input can fill the model":       {"gpt-4o", price.CallSize{TextBytes: 10, Hidden: true, NoOutput: true}, "0.32"},
		"the account's own earlier calls":       {"gpt-4o", price.CallSize{CitedTokens: 1000, NoOutput: true}, "0.0025"},
		"a model that counts more for an image": {"gpt-4o-mini", price.CallSize{Images: 1, NoOutput: true}, "0.00722535"},
		"images that were not asked for":        {"gemini-3-pro-image", price.CallSize{OutputCap: 1000}, "0.12"},
		"each choice":                           {"gpt-4o", price.CallSize{OutputCap: 100, Choices: 3}, "0.003"},
		"a dearer tier":                         {"gpt-4o", price.CallSize{OutputCap: 100, Tier: price.TierPriority}, "0.0017"},
		"not a cheaper one":                     {"gpt-4o", price.CallSize{OutputCap: 100, Tier: price.TierBatch}, "0.001"},
		"the hour's cache":                      {"claude-sonnet-4-5", price.CallSize{TextBytes: 1000, NoOutput: true, CacheWriteHour: true}, "0.006"},
		"every model that it may switch to":     {"gpt-4o", price.CallSize{OutputCap: 100, OtherModels: []string{"gpt-4o-mini"}}, "0.00106"},
		"absurd counts do not wrap round":       {"gpt-4o", price.CallSize{OutputCap: domain.MaxCount, Choices: domain.MaxCount, Prompts: domain.MaxCount}, "1000000"},
	} {
		s := newStory(t, Terms{}, KeyTerms{})
		assert.Equal(t, c.want, s.run(s.call(c.model, c.size)).Admit.Hold.Amount.String(), name)
	}
}

func TestAnEstimateKeepsWhatWasReportedAndStaysWithinTheHold(t *testing.T) {
	s := newStory(t, Terms{PriceMultiplier: inDollars("2")}, KeyTerms{})
	estimate := func(reported price.Tokens, outputBytes int64) price.Tokens {
		call := s.call("gpt-4o", price.CallSize{TextBytes: 400, OutputCap: 1000})
		call.Upstream.MaxHold = inDollars("0.000001") // It caps the hold, and not the charge.
		broken := &Outcome{Tokens: reported, Answered: true, OutputBytes: outputBytes}
		return only[*UsageRecorded](s, EndCall{s.run(call), broken}).Tokens
	}
	assert.Equal(t, price.Tokens{Input: 100, Output: 50}, estimate(price.Tokens{}, 200))
	assert.Equal(t, price.Tokens{Input: 100, Output: 1000}, estimate(price.Tokens{}, 1<<30))
	assert.Equal(t, price.Tokens{CacheRead: 7, Output: 50}, estimate(price.Tokens{CacheRead: 7, Output: 1}, 200))
	assert.Equal(t, price.Tokens{Input: 4000, Output: 100}, estimate(price.Tokens{Input: 4000}, 1<<30))
	assert.Equal(t, price.Tokens{Input: 9000}, estimate(price.Tokens{Input: 9000}, 200))
}
