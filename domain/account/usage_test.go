package account

import (
	"slices"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
)

// only returns the one event of a command, apart from the thresholds that it crosses.
func only[E domain.Event](s *story, command Command) E {
	s.Helper()
	events, err := s.when(command)
	require.NoError(s, err)
	require.Len(s, slices.DeleteFunc(events, func(e domain.Event) bool { return e.EventType() == "ThresholdCrossed" }), 1)
	return events[0].(E)
}

func (s *story) use(model string, prices price.List) RecordUsage {
	return RecordUsage{KeyID: s.key, Model: model, Tokens: price.Tokens{Input: 100_000}, At: domain.Calendar{}.At(s.now), Prices: &prices}
}

func TestAPlainRecordIsStoredAsItAlwaysWas(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	plain := s.use("gpt-4o", price.List{})
	plain.Requests = 1
	recorded := only[*UsageRecorded](s, plain)
	stored, err := json.Marshal(recorded)
	require.NoError(t, err)
	require.Equal(t, `{"keyId":"`+string(s.key)+`","model":"gpt-4o","tokens":{"input":100000},"at":"2026-07-15T12:00:00Z","day":"2026-07-15","cost":"0.25"}`, string(stored))
}

func TestAVoidUndoesEveryLineOfItsRecord(t *testing.T) {
	later := importing(t, price.List{}, map[string]price.Entry{"new": flat("10", "10"), "newer": flat("20", "20")})
	for _, c := range []struct {
		name, model, advisor string
		late                 bool
		left                 string
	}{
		{"priced", "gpt-4o", "gpt-5", false, "9.615"}, {"unpriced", "new", "newer", false, "10"}, {"priced late", "new", "newer", true, "7"},
		{"partly priced", "gpt-4o", "new", false, "9.74"}, {"its advisor priced late", "gpt-4o", "new", true, "8.74"},
		{"only its advisor priced at first", "new", "gpt-5", true, "8.875"}, {"its own advisor", "new", "new", true, "8"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newStory(t, Terms{}, KeyTerms{Limits: Limits{CostLimit: inDollars("10"), CostPeriod: PeriodDay}})
			record := s.use(c.model, price.List{})
			record.Requests, record.Details = 3, price.Details{Searches: 1, Passes: []price.Pass{{Model: c.advisor, Tokens: price.Tokens{Input: 100_000}}}}
			void := VoidUsage{UsageID: "u", Usage: only[*UsageRecorded](s, record)}
			lines := void.Usage.AppendLines(nil)
			if c.late {
				void.Priced = only[*UsagePriced](s, PriceUsage{UsageID: "u", Usage: void.Usage, Prices: &later})
				lines = void.Priced.AppendLines(lines)
			}
			require.Equal(t, c.left, s.costLeft())
			sums := map[string]UsageLine{}
			var warned int64
			for _, line := range only[*UsageVoided](s, void).AppendLines(lines) {
				sum := sums[line.Model]
				sums[line.Model] = UsageLine{
					Requests: sum.Requests + line.Requests, Tokens: sum.Tokens.Add(line.Tokens), Cost: sum.Cost.Add(line.Cost),
					ListCost: sum.ListCost.Add(line.ListCost), Unpriced: sum.Unpriced + line.Unpriced,
				}
				warned += line.Warned
			}
			require.Equal(t, map[string]UsageLine{c.model: {}, c.advisor: {}}, sums)
			require.Zero(t, warned)
			require.Equal(t, "10", s.costLeft())
		})
	}
}

func TestTheAdmittedModelIsTheLastNameTried(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	list := owning(t, importing(t, price.List{}, map[string]price.Entry{"local": flat("0", "0")}), map[string]*price.OwnPrice{"house": {Entry: flat("1", "1")}})
	settle := func(admitted, model string, passes ...price.Pass) *UsageRecorded {
		request, record := s.holding("1", 60), s.use(model, list)
		request.Model, record.HoldID, record.Details.Passes = admitted, request.Hold.ID, passes
		s.admit(request)
		return only[*UsageRecorded](s, record)
	}
	require.Equal(t, "gpt-4o", settle("gpt-4o", "deployment").PricedAs)
	require.Equal(t, "0.125", settle("gpt-4o", "gpt-5").Cost.String())
	require.Equal(t, "house", settle("house", "gpt-5").PricedAs)
	require.Nil(t, settle("local", "deployment").Cost, "only its own name makes a model free")
	require.Nil(t, settle("gpt-4o", "gpt-4o", price.Pass{Model: "advisor", Tokens: price.Tokens{Input: 1}}).OtherModels[0].Cost)

	waiting := settle("new", "deployment")
	list = importing(t, list, map[string]price.Entry{"new": flat("10", "10")})
	require.Equal(t, "new", only[*UsagePriced](s, PriceUsage{Usage: waiting, Prices: &list}).PricedAs)
}

func TestAPlainRecordAllocatesOnlyWhatItReturns(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	plain, now := Command(s.use("gpt-4o", price.List{})), domain.Calendar{}.At(s.now)
	const eventCostAndList = 3.0
	require.Equal(t, eventCostAndList, testing.AllocsPerRun(10, func() { _, _ = Decide(s.account, plain, now) }))
}
