package account

import (
	"fmt"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
)

// crosses checks what a command crosses, each as "whose meter percent used/limit period".
func (s *story) crosses(command Command, want ...string) {
	s.Helper()
	events, err := s.when(command)
	require.NoError(s, err)
	var got []string
	for _, event := range events {
		if e, ok := event.(*ThresholdCrossed); ok {
			got = append(got, fmt.Sprintf("%s %s %d %s/%s %s", map[bool]Scope{true: ByAccount, false: ByKey}[e.KeyID == ""], e.Meter, e.Percent, e.Used, e.Limit, e.Period))
		} else {
			require.Empty(s, got, "crossings come last")
		}
	}
	require.Equal(s, want, got)
}

func costLimit(amount string, period Period) Limits {
	return Limits{CostLimit: inDollars(amount), CostPeriod: period}
}

func limitCost(amount string) ChangeAccount {
	return ChangeAccount{Patch: Patch{LimitsPatch: LimitsPatch{CostLimit: domain.To(inDollars(amount))}}}
}

func (s *story) recorded(cost string) VoidUsage {
	events, err := s.when(s.spend(cost, s.now))
	require.NoError(s, err)
	return VoidUsage{Usage: events[0].(*UsageRecorded)}
}

func TestAQuotaIsCrossedOnceAMonth(t *testing.T) {
	s := newStory(t, Terms{Limits: Limits{MonthlyQuota: new(int64(5))}}, KeyTerms{Limits: Limits{MonthlyQuota: new(int64(9)), AlertAt: AlertAt{50}}})
	for _, month := range []string{"2026-07", "2026-08"} {
		for range 3 {
			s.crosses(Admit{KeyID: s.key})
		}
		s.crosses(Admit{KeyID: s.key}, "account quota 80 4/5 "+month)
		s.crosses(Admit{KeyID: s.key}, "key quota 50 5/9 "+month, "account quota 100 5/5 "+month)
		s.now = s.now.AddDate(0, 1, 0)
	}
}

func TestACostLimitIsCrossedAgainOnlyFromBelow(t *testing.T) {
	s := newStory(t, Terms{Limits: costLimit("10", "")}, KeyTerms{})
	s.crosses(s.spend("7.999999999999", s.now))
	s.crosses(s.spend("0.000000000001", s.now), "account cost 80 8/10 total")
	s.crosses(s.spend("3", s.now), "account cost 100 11/10 total")
	s.crosses(limitCost("10.5"))
	s.crosses(s.spend("1", s.now))
	s.crosses(limitCost("20"))
	s.crosses(limitCost("12"), "account cost 80 12/12 total", "account cost 100 12/12 total")
	s.crosses(limitCost("14"))
	s.crosses(s.recorded("2"))
	s.crosses(s.spend("2", s.now), "account cost 100 14/14 total")
}

func TestUsageCrossesInItsOwnPeriodUnlessThatIsOver(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{Limits: costLimit("10", PeriodDay)})
	s.now = time.Date(2026, 7, 15, 23, 58, 0, 0, time.UTC)
	s.crosses(s.spend("50", s.now.AddDate(0, 0, -1)))
	s.crosses(s.spend("8", s.now.Add(3*time.Minute)), "key cost 80 8/10 2026-07-16")
	s.now = s.now.Add(time.Hour)
	s.crosses(s.spend("1", s.now))
	late := PriceUsage{Usage: &UsageRecorded{KeyID: s.key, Model: "m", Day: "2026-07-16", Tokens: price.Tokens{Input: 1}}, Prices: new(importing(t, price.List{}, map[string]price.Entry{"m": flat("1000000", "0")}))}
	s.crosses(late, "key cost 100 10/10 2026-07-16")
}

func TestFundsAreSharesOfTheBalanceAfterTheLastTopUp(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	s.crosses(AdjustFunds{Amount: *inDollars("10")})
	s.crosses(AdjustFunds{Amount: *inDollars("-8")}, "account funds 80 8/10 ")
	s.crosses(s.spend("5", s.now), "account funds 100 13/10 ")
	s.crosses(AdjustFunds{Amount: *inDollars("1")})
	s.crosses(s.spend("1", s.now))
	s.crosses(NoteRefusedHold{KeyID: s.key})
	s.crosses(AdjustFunds{Amount: *inDollars("23")})
	s.crosses(s.recorded("20"))
	s.crosses(s.spend("20", s.now), "account funds 80 20/20 ", "account funds 100 20/20 ")
}

func TestARefundedCallDoesNotCrossCreditTwice(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	call := Admit{KeyID: s.key, Ask: Ask{Credits: 8}}
	s.crosses(call, "account credit 80 8/10 ")
	s.crosses(RefundCall{s.key, 8})
	s.crosses(call)
	s.crosses(AdjustCredit{Amount: -2}, "account credit 100 10/10 ")
	s.crosses(AdjustCredit{Amount: 10})
	s.crosses(call, "account credit 80 8/10 ")
}

func TestARefusedHoldCrossesTheMeterThatRefusedItOnce(t *testing.T) {
	s := newStory(t, Terms{Limits: costLimit("10", PeriodDay)}, KeyTerms{Limits: costLimit("100", "")})
	refused := NoteRefusedHold{s.key, *inDollars("4")}
	s.crosses(refused)
	s.crosses(s.spend("7", s.now))
	s.crosses(refused, "account cost 100 7/10 2026-07-15")
	s.crosses(refused)
	s.crosses(limitCost("9"))
	s.crosses(refused)
	s.crosses(s.spend("2", s.now), "account cost 80 9/9 2026-07-15", "account cost 100 9/9 2026-07-15")
	s.crosses(limitCost("12"))
	s.crosses(refused, "account cost 100 9/12 2026-07-15")

	s.now = s.now.AddDate(0, 0, 1)
	s.crosses(NoteRefusedHold{s.key, *inDollars("13")}, "account cost 100 0/12 2026-07-16")
	s.crosses(NoteRefusedHold{s.key, *inDollars("92")}, "key cost 100 9/100 total")
	s.crosses(AdjustFunds{Amount: *inDollars("3")})
	s.crosses(refused, "account funds 100 0/3 ")
	s.crosses(refused)
}

func TestASnapshotKeepsWhatHasBeenTold(t *testing.T) {
	s := newStory(t, Terms{Limits: costLimit("1", PeriodMonth)}, KeyTerms{})
	refused := NoteRefusedHold{s.key, *inDollars("4")}
	s.given(refused, AdjustFunds{Amount: *inDollars("10")}, NoteRefusedHold{s.key, *inDollars("11")})
	saved, err := json.Marshal(s.account)
	require.NoError(t, err)
	s.account = &Account{}
	require.NoError(t, json.Unmarshal(saved, s.account))
	s.crosses(refused)
	s.crosses(NoteRefusedHold{s.key, *inDollars("11")})
	s.crosses(AdjustFunds{Amount: *inDollars("-10")}, "account funds 80 10/10 ", "account funds 100 10/10 ")
	s.crosses(AdjustCredit{Amount: -8}, "account credit 80 8/10 ")
}

func TestAnAccountThatIsAlreadyPastAThresholdSaysNothing(t *testing.T) {
	s := newStory(t, Terms{Limits: costLimit("10", "")}, KeyTerms{})
	now := domain.Calendar{}.At(s.now)
	Evolve(s.account, &UsageRecorded{KeyID: s.key, Day: now.Day, Cost: inDollars("9")}, now)
	Evolve(s.account, &CreditDeducted{Amount: 8}, now)
	s.crosses(Admit{KeyID: s.key, Ask: Ask{Credits: 1}})
	s.crosses(s.spend("0.5", s.now))
	s.crosses(s.spend("0.5", s.now), "account cost 100 10/10 total")
}

func TestAlertAtIsStoredOnlyWhenItIsNotTheDefault(t *testing.T) {
	for want, list := range map[string]AlertAt{`{}`: {100, 80, 80}, `{"alertAt":[]}`: {}, `{"alertAt":[5,90]}`: {90, 5}} {
		terms := KeyPatch{LimitsPatch: LimitsPatch{AlertAt: domain.To(list)}}.Apply(KeyTerms{})
		stored, err := json.Marshal(terms)
		require.NoError(t, err)
		require.Equal(t, want, string(stored))
	}
	for _, list := range []AlertAt{{0}, {101}, {-5}, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}} {
		require.ErrorContains(t, list.canonical().check(), "alertAt")
	}
	s := newStory(t, Terms{Limits: Limits{CostLimit: inDollars("1"), AlertAt: AlertAt{}}}, KeyTerms{})
	s.crosses(s.spend("2", s.now))
	s.crosses(NoteRefusedHold{KeyID: s.key})
}

func TestAnAdmissionThatCrossesNothingAllocatesNoMore(t *testing.T) {
	limits := Limits{MonthlyQuota: new(int64(1000)), CostLimit: inDollars("10")}
	s := newStory(t, Terms{Limits: limits}, KeyTerms{Limits: limits})
	now := domain.Calendar{}.At(s.now)
	var command Command = Admit{KeyID: s.key, Ask: Ask{Credits: 1}}
	var events []domain.Event
	alone := testing.AllocsPerRun(100, func() { events, _ = command.decide(s.account, now) })
	require.Equal(t, alone, testing.AllocsPerRun(100, func() { events, _ = Decide(s.account, command, now) }))
	require.Len(t, events, 1)
	require.Zero(t, testing.AllocsPerRun(100, func() { s.account.moveMarks(events[0].(Event)) }))
}

func BenchmarkCrossingsOfAnAdmission(b *testing.B) {
	limits, now := Limits{MonthlyQuota: new(int64(1000))}, domain.Moment{Day: "2026-07-15"}
	a := &Account{standing: standing{Terms: Terms{Limits: limits}}}
	a.Keys.set("key", Key{Terms: KeyTerms{Limits: limits}})
	for admitted := (&RequestAdmitted{KeyID: "key"}); b.Loop(); {
		Crossings(nil, a, admitted, now)
	}
}
