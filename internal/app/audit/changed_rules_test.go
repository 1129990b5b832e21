package audit_test

import (
	"crypto/sha256"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

func (f *forge) subKey() domain.KeyID {
	f.open(account.Distributor, account.Terms{}, account.KeyTerms{})
	id := f.account.ID.NewKeyID(entropy())
	f.do(account.IssueKey{ID: id, Kind: account.SubKey})
	return id
}

func (f *forge) asDistributor(event domain.Event) {
	f.append(f.stream(), history.Cause{At: f.moment(), Actor: account.ByDistributor}, event)
}

// leap spends a dollar now, and writes one event a year ahead, whose time it returns.
func (f *forge) leap() time.Time {
	f.do(account.RecordUsage{KeyID: f.key, At: f.moment(), Cost: new(dollars("1"))})
	right := f.now
	f.now = f.now.AddDate(1, 0, 0)
	defer func() { f.now = right }()
	f.do(account.Admit{KeyID: f.key})
	return f.now
}

func TestWhatEarlierRulesAllowedStillVerifies(t *testing.T) {
	f := newForge(t).open(account.Merchant, account.Terms{}, account.KeyTerms{})
	f.slip(&account.RequestAdmitted{KeyID: f.key, Ask: account.Ask{Resource: "claude"}})
	sub := f.subKey()
	f.slip(&account.KeyDisabled{KeyID: sub})
	f.asDistributor(&account.KeyEnabled{KeyID: sub})
	f.do(account.DeleteKey{ID: sub})
	f.do(account.RecordUsage{KeyID: sub, At: f.moment(), Cost: new(dollars("1"))})
	require.NoError(t, verify(t, f.export(), nil).Err())
}

func TestAStreamThatIsAheadIsNamedUntilItIsCorrected(t *testing.T) {
	f := newForge(t).open(account.Standard, account.Terms{}, account.KeyTerms{})
	from := f.leap()
	report := verify(t, f.export(), nil)
	require.NoError(t, report.Err())
	report.CheckClock(f.now)
	requireOnly(t, report, f.stream(), 4, "is dated 2027-07-15T12:00:00Z, ahead")

	f.slip(&account.AccountClockCorrected{From: from, HoldsAfter: from})
	report = verify(t, f.export(), nil)
	report.CheckClock(f.now)
	require.NoError(t, report.Err())
}

func TestAnEventThatBreaksANewerRuleIsFound(t *testing.T) {
	for problem, write := range map[string]func(f *forge){
		"lifts the operator's block": func(f *forge) {
			sub := f.subKey()
			f.do(account.SwitchKeys{IDs: []domain.KeyID{sub}})
			f.asDistributor(&account.KeyDisabled{KeyID: sub})
			f.asDistributor(&account.KeyEnabled{KeyID: sub})
		},
		"it is a block": func(f *forge) { f.slip(&account.KeyDisabled{KeyID: f.key, Blocked: true}) },
		"refused with FORBIDDEN": func(f *forge) {
			f.open(account.Merchant, account.MerchantTerms(), account.KeyTerms{}).slip(&account.RequestAdmitted{KeyID: f.key})
		},
		"not one of the account's": func(f *forge) {
			f.do(account.DeleteKey{ID: f.key})
			f.slip(&account.UsageRecorded{KeyID: f.account.ID.NewKeyID(entropy()), Day: f.moment().Day})
		},
		"id is taken": func(f *forge) {
			f.do(account.DeleteKey{ID: f.key})
			f.slip(&account.KeyIssued{KeyID: f.key, Kind: account.BearerKey, Status: account.Active})
		},
		"a time that the stream did not have": func(f *forge) { f.slip(&account.AccountClockCorrected{From: f.leap().Add(time.Second)}) },
		"was not ahead": func(f *forge) {
			from := f.now
			f.now = f.now.Add(-time.Minute)
			f.slip(&account.AccountClockCorrected{From: from, HoldsAfter: from})
		},
		"moves holds that had expired": func(f *forge) { f.slip(&account.AccountClockCorrected{From: f.leap()}) },
		"lowers what was used": func(f *forge) {
			from := f.leap()
			f.slip(&account.AccountClockCorrected{From: from, HoldsAfter: from, Counts: []account.Count{{KeyID: f.key, Period: "2026-07-15"}}})
		},
		"refused with COST_LIMIT_EXCEEDED": func(f *forge) {
			f.open(account.Standard, account.Terms{Limits: account.Limits{CostLimit: new(dollars("1")), CostPeriod: account.PeriodDay}}, account.KeyTerms{})
			from := f.leap()
			f.slip(&account.AccountClockCorrected{From: from, HoldsAfter: from})
			f.slip(&account.RequestAdmitted{KeyID: f.key})
		},
	} {
		t.Run(problem, func(t *testing.T) {
			f := newForge(t).open(account.Standard, account.Terms{}, account.KeyTerms{})
			write(f)
			last := f.events[len(f.events)-1]
			requireOnly(t, verify(t, f.export(), nil), last.Stream, last.Revision, problem)
		})
	}
}

func TestAFineTunedModelThatNoPermissionNamesIsFoundUnlessItsEventIsOlder(t *testing.T) {
	const tuned = "ft:gpt-4o:operator::1"
	f := newForge(t).open(account.Standard, account.Terms{}, account.KeyTerms{})
	before := f.tips[f.stream()].Hash
	f.slip(&account.RequestAdmitted{KeyID: f.key, Ask: account.Ask{Resource: "openai", Action: tuned, Model: tuned}})
	requireOnly(t, verify(t, f.export(), nil), f.stream(), f.tips[f.stream()].Length-1, "refused with FORBIDDEN")

	last := &f.events[len(f.events)-1]
	last.Data = regexp.MustCompile(`"version":\d+`).ReplaceAll(last.Data, []byte(`"version":1`))
	last.Hash = sha256.Sum256(append(before[:], last.Data...))
	require.NoError(t, verify(t, f.export(), nil).Err())
}
