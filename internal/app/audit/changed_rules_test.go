package audit_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/store/history"
)

func (f *forge) subKey() domain.KeyID {
	f.open(domain.Distributor, domain.AccountTerms{}, domain.KeyTerms{})
	id := f.account.ID.NewKeyID(entropy())
	f.do(domain.IssueKey{ID: id, Kind: domain.SubKey})
	return id
}

func (f *forge) asDistributor(event domain.Event) {
	f.append(f.stream(), history.Cause{At: f.moment(), Actor: domain.ByDistributor}, event)
}

// leap spends a dollar now, and writes one event a year ahead, whose time it returns.
func (f *forge) leap() time.Time {
	f.do(domain.RecordUsage{KeyID: f.key, At: f.moment(), Cost: new(dollars("1"))})
	right := f.now
	f.now = f.now.AddDate(1, 0, 0)
	defer func() { f.now = right }()
	f.do(domain.Admit{KeyID: f.key})
	return f.now
}

func TestWhatEarlierRulesAllowedStillVerifies(t *testing.T) {
	f := newForge(t).open(domain.Merchant, domain.AccountTerms{}, domain.KeyTerms{})
	f.slip(&domain.RequestAdmitted{KeyID: f.key, Ask: domain.Ask{Resource: "claude"}})
	sub := f.subKey()
	f.slip(&domain.KeyDisabled{KeyID: sub})
	f.asDistributor(&domain.KeyEnabled{KeyID: sub})
	f.do(domain.DeleteKey{ID: sub})
	f.do(domain.RecordUsage{KeyID: sub, At: f.moment(), Cost: new(dollars("1"))})
	require.NoError(t, verify(t, f.export(), nil).Err())
}

func TestAStreamThatIsAheadIsNamedUntilItIsCorrected(t *testing.T) {
	f := newForge(t).open(domain.Standard, domain.AccountTerms{}, domain.KeyTerms{})
	from := f.leap()
	report := verify(t, f.export(), nil)
	require.NoError(t, report.Err())
	report.CheckClock(f.now)
	requireOnly(t, report, f.stream(), 4, "is dated 2027-07-15T12:00:00Z, ahead")

	f.slip(&domain.AccountClockCorrected{From: from, HoldsAfter: from})
	report = verify(t, f.export(), nil)
	report.CheckClock(f.now)
	require.NoError(t, report.Err())
}

func TestAnEventThatBreaksANewerRuleIsFound(t *testing.T) {
	for problem, write := range map[string]func(f *forge){
		"lifts the operator's block": func(f *forge) {
			sub := f.subKey()
			f.do(domain.SwitchKeys{IDs: []domain.KeyID{sub}})
			f.asDistributor(&domain.KeyDisabled{KeyID: sub})
			f.asDistributor(&domain.KeyEnabled{KeyID: sub})
		},
		"it is a block": func(f *forge) { f.slip(&domain.KeyDisabled{KeyID: f.key, Blocked: true}) },
		"refused with FORBIDDEN": func(f *forge) {
			f.open(domain.Merchant, domain.MerchantTerms(), domain.KeyTerms{}).slip(&domain.RequestAdmitted{KeyID: f.key})
		},
		"not one of the account's": func(f *forge) {
			f.do(domain.DeleteKey{ID: f.key})
			f.slip(&domain.UsageRecorded{KeyID: f.account.ID.NewKeyID(entropy()), Day: f.moment().Day})
		},
		"id is taken": func(f *forge) {
			f.do(domain.DeleteKey{ID: f.key})
			f.slip(&domain.KeyIssued{KeyID: f.key, Kind: domain.BearerKey, Status: domain.Active})
		},
		"a time that the stream did not have": func(f *forge) { f.slip(&domain.AccountClockCorrected{From: f.leap().Add(time.Second)}) },
		"was not ahead": func(f *forge) {
			from := f.now
			f.now = f.now.Add(-time.Minute)
			f.slip(&domain.AccountClockCorrected{From: from, HoldsAfter: from})
		},
		"moves holds that had expired": func(f *forge) { f.slip(&domain.AccountClockCorrected{From: f.leap()}) },
		"lowers what was used": func(f *forge) {
			from := f.leap()
			f.slip(&domain.AccountClockCorrected{From: from, HoldsAfter: from, Counts: []domain.Count{{KeyID: f.key, Period: "2026-07-15"}}})
		},
		"refused with COST_LIMIT_EXCEEDED": func(f *forge) {
			f.open(domain.Standard, domain.AccountTerms{Limits: domain.Limits{CostLimit: new(dollars("1")), CostPeriod: domain.PeriodDay}}, domain.KeyTerms{})
			from := f.leap()
			f.slip(&domain.AccountClockCorrected{From: from, HoldsAfter: from})
			f.slip(&domain.RequestAdmitted{KeyID: f.key})
		},
	} {
		t.Run(problem, func(t *testing.T) {
			f := newForge(t).open(domain.Standard, domain.AccountTerms{}, domain.KeyTerms{})
			write(f)
			last := f.events[len(f.events)-1]
			requireOnly(t, verify(t, f.export(), nil), last.Stream, last.Revision, problem)
		})
	}
}
