package account

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
)

// A request that breaks every rule is mended one rule at a time.
func TestRulesAreCheckedInTheirDocumentedOrder(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	nonce := &Nonce{"once", s.now.Add(time.Minute)}
	s.given(Admit{KeyID: s.key, Nonce: nonce}, SwitchAccount{Enabled: false}, ChangeKey{ID: s.key, Status: domain.To(Disabled), Patch: KeyPatch{
		LimitsPatch:   LimitsPatch{MonthlyQuota: domain.To(new(int64(1))), CostLimit: domain.To(inDollars("0")), Permissions: domain.To(Permissions{})},
		RatePerMinute: domain.To(new(int64(1))), MaxTimeRange: domain.To(new(int64(5))), ExpiresAt: domain.To(new(s.now)),
	}})
	request := Admit{Ask: Ask{Credits: 11, TimeRange: 6}, Pricing: price.Unpriced, Nonce: nonce}
	patch := func(p KeyPatch) func() { return func() { s.given(ChangeKey{ID: s.key, Patch: p}) } }
	for _, step := range []struct {
		want Refusal
		mend func()
	}{
		{Refusal{Code: CodeReplayed}, func() { request.Nonce = nil }},
		{Refusal{CodeDisabled, ByKey, 0}, func() { s.given(SwitchKeys{[]domain.KeyID{s.key}, true}) }},
		{Refusal{CodeDisabled, ByAccount, 0}, func() { s.given(SwitchAccount{Enabled: true}) }},
		{Refusal{CodeExpired, ByKey, 0}, patch(KeyPatch{ExpiresAt: domain.To(new(s.now.Add(time.Hour)))})},
		{Refusal{CodeForbidden, ByKey, 0}, patch(KeyPatch{LimitsPatch: LimitsPatch{Permissions: domain.To(Permissions(nil))}})},
		{Refusal{CodeTimeRangeExceeded, ByKey, 0}, func() { request.TimeRange = 5 }},
		{Refusal{CodeUnpricedModel, ByKey, 0}, func() { request.Pricing = price.Charged }},
		{Refusal{CodeQuotaExceeded, ByKey, (16*24 + 12) * time.Hour}, patch(KeyPatch{LimitsPatch: LimitsPatch{MonthlyQuota: domain.To(new(int64(2)))}})},
		{Refusal{CodeInsufficientCredit, ByAccount, 0}, func() { request.Credits = 10 }},
		{Refusal{CodeCostLimitExceeded, ByKey, 0}, func() { request.Pricing = price.Free }},
		{Refusal{CodeRateLimited, ByKey, time.Minute}, func() { s.now = s.now.Add(time.Minute) }},
	} {
		require.Equal(t, step.want, s.admit(request))
		step.mend()
	}
	assert.Equal(t, CodeValid, s.admit(request).Code)
	assert.Zero(t, s.account.Credit)
}

func TestZeroAllowsNothing(t *testing.T) {
	for want, terms := range map[Code]KeyTerms{
		CodeQuotaExceeded:     {Limits: Limits{MonthlyQuota: new(int64(0))}},
		CodeCostLimitExceeded: {Limits: Limits{CostLimit: inDollars("0")}},
		CodeForbidden:         {Limits: Limits{Permissions: Permissions{}}},
		CodeRateLimited:       {RatePerMinute: new(int64(0))},
	} {
		assert.Equal(t, want, newStory(t, Terms{}, terms).admit(Admit{}).Code)
	}
}

func TestARequestMustPassBothPermissionLists(t *testing.T) {
	s := newStory(t, Terms{Limits: Limits{Permissions: Permissions{{Resource: "quotes"}}}},
		KeyTerms{Limits: Limits{Permissions: Permissions{{"quotes", []string{"read"}}, {Resource: "trades"}}}})
	for ask, want := range map[Ask]Refusal{
		{Resource: "quotes", Action: "read"}:  {Code: CodeValid},
		{Resource: "quotes", Action: "write"}: {CodeForbidden, ByKey, 0},
		{Resource: "quotes"}:                  {CodeForbidden, ByKey, 0},
		{}:                                    {CodeForbidden, ByKey, 0},
		{Resource: "trades", Action: "any"}:   {CodeForbidden, ByAccount, 0},
	} {
		assert.Equal(t, want, s.admit(Admit{Ask: ask}), ask)
	}
}

func TestAHoldMayReachTheLimitButAPlainRequestNeedsRoomBelowIt(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{Limits: Limits{CostLimit: inDollars("1")}})
	assert.Equal(t, CodeCostLimitExceeded, s.admit(s.holding("1.000000000001", 60)).Code)
	assert.Equal(t, CodeValid, s.admit(s.holding("1", 60)).Code)
	s.now = s.now.Add(time.Minute - time.Microsecond)
	assert.Equal(t, CodeCostLimitExceeded, s.admit(Admit{}).Code)
	s.now = s.now.Add(time.Microsecond)
	assert.Equal(t, "1", s.costLeft())
	assert.Zero(t, s.account.Holds.Len(), "an ended hold leaves memory")
}

func TestUsageCountsInThePeriodOfItsOwnTime(t *testing.T) {
	for period, want := range map[Period][2]string{PeriodDay: {"9", "8"}, PeriodMonth: {"5", "8"}, PeriodTotal: {"2.5", "2.5"}} {
		s := newStory(t, Terms{}, KeyTerms{Limits: Limits{CostLimit: inDollars("10"), CostPeriod: period}})
		s.now = time.Date(2026, 7, 31, 23, 58, 0, 0, time.UTC)
		s.given(s.spend("1", s.now), s.spend("2", s.now.Add(3*time.Minute)), s.spend("0.5", s.now.AddDate(0, -2, 0)))
		for days := 1; days <= 4; days++ {
			s.given(s.spend("1", s.now.AddDate(0, 0, -days)))
		}
		assert.Equal(t, want[0], s.costLeft(), period)
		s.now = s.now.Add(2 * time.Minute)
		assert.Equal(t, want[1], s.costLeft(), period)
	}
}

func TestANonceIsForgottenOnlyWhenItsSignatureIsStale(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	request := Admit{Nonce: &Nonce{"once", s.now.Add(31 * time.Second)}}
	require.Equal(t, CodeValid, s.admit(request).Code)
	s.now = s.now.Add(31*time.Second - time.Microsecond)
	assert.Equal(t, CodeReplayed, s.admit(request).Code)
	s.account.Advance(s.now.Add(time.Microsecond))
	assert.Zero(t, s.account.Nonces.Len())
}
