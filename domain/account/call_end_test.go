package account

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
)

var shortCall = price.CallSize{TextBytes: 4000, OutputCap: 2000}

func TestACallIsChargedAtTheMarkupUnderWhichItWasAdmitted(t *testing.T) {
	s := prepaidStory(t, "1", "1.5")
	call := s.run(s.call("plain", shortCall))
	s.given(ChangeAccount{Patch: Patch{PriceMultiplier: domain.To(inDollars("100"))}})
	recorded := only[*UsageRecorded](s, EndCall{call, &Outcome{Tokens: price.Tokens{Output: 1000}, Final: true}})
	require.Equal(t, "0.015", recorded.Cost.String())
}

func TestACallThatGaveNothingCostsOnlyTheOperator(t *testing.T) {
	for want, reported := range map[string]price.Tokens{"0.01124": {}, "0.01324": {Input: 3000}} {
		s := prepaidStory(t, "1", "2")
		recorded := only[*UsageRecorded](s, EndCall{s.run(s.call("plain", shortCall)), &Outcome{Tokens: reported}})
		require.Equal(t, []string{"0", want}, []string{recorded.Cost.String(), recorded.ListCost.String()})
		require.Equal(t, Failed, recorded.Unserved)
		require.Len(t, recorded.Warnings, 1)
		require.Equal(t, "1", s.costLeft())
	}
}

func TestACallFallsDueWhenItsHoldExpires(t *testing.T) {
	for _, model := range []string{"plain", "not priced"} {
		s := newStory(t, Terms{}, KeyTerms{})
		call := s.run(s.call(model, shortCall))
		s.given(Admit{KeyID: s.key, Hold: s.holding("1", 1).Hold})
		s.account.Advance(s.now.Add(179 * time.Second))
		require.Empty(t, s.account.Due())

		s.now = s.now.Add(180 * time.Second)
		s.account.Advance(s.now)
		due := s.account.Due()
		require.Len(t, due, 1)
		recorded := only[*UsageRecorded](s, due[0].Command)
		require.Equal(t, []any{call.ID, Lost, "0"}, []any{due[0].UsageID, recorded.Unserved, recorded.Cost.String()})
		require.Empty(t, s.account.Due())
	}
}

func TestARefusalStandsUntilThereIsMoreMoneyOrACallIsAdmitted(t *testing.T) {
	refuse := func(s *story) []domain.Event {
		call := s.call("plain", shortCall)
		_, short := s.fit(call)
		events, err := s.when(RefuseCall{call, short.(*Shortfall)}) //nolint:errorlint // Fit does not wrap it.
		require.NoError(t, err)
		return events
	}
	last := func(s *story) *LastRefusal { return s.account.LastRefusal(s.key, domain.Calendar{}.At(s.now).Day) }
	for name, mend := range map[string]func(*story){
		"a higher limit": func(s *story) {
			s.given(ChangeKey{ID: s.key, Patch: KeyPatch{LimitsPatch: LimitsPatch{CostLimit: domain.To(inDollars("1"))}}})
		},
		"a new period": func(s *story) { s.now = s.now.Add(24 * time.Hour) },
		"a call":       func(s *story) { s.run(s.call("plain", price.CallSize{OutputCap: 1})) },
	} {
		s := newStory(t, Terms{}, KeyTerms{Limits: Limits{CostLimit: inDollars("0.02"), CostPeriod: PeriodDay}})
		s.given(s.spend("0.01", s.now))
		require.Len(t, refuse(s), 1)
		require.Equal(t, &LastRefusal{s.now, Shortage{"plain", *inDollars("0.01124"), *inDollars("0.01")}}, last(s))
		s.now = s.now.Add(59 * time.Second)
		require.Empty(t, refuse(s), "a flood of refusals must not fill the history")
		mend(s)
		require.Nil(t, last(s), name)
	}
}

func TestAnAccountsRefusalStandsAlthoughItsKeyHadEvenLess(t *testing.T) {
	s := prepaidStory(t, "0.01", "1")
	s.given(ChangeKey{ID: s.key, Patch: KeyPatch{LimitsPatch: LimitsPatch{CostLimit: domain.To(inDollars("0.005"))}}})
	call := s.call("plain", shortCall)
	_, short := s.fit(call)
	s.given(RefuseCall{call, short.(*Shortfall)}) //nolint:errorlint // Fit does not wrap it.
	for id, left := range map[domain.KeyID]string{s.key: "0.005", "": "0.01"} {
		want := &LastRefusal{s.now, Shortage{"plain", *inDollars("0.01124"), *inDollars(left)}}
		require.Equal(t, want, s.account.LastRefusal(id, domain.Calendar{}.At(s.now).Day))
	}
}
