package audit_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/store/history"
)

func TestAnAdmissionPastALimitThenInForceIsFound(t *testing.T) {
	one, dollar, past := new(int64(1)), new(dollars("1")), new(time.Date(2026, 7, 15, 12, 0, 30, 0, time.UTC))
	for code, c := range map[domain.Code]struct {
		account domain.Limits
		key     domain.KeyTerms
		between func(*forge)
		ask     domain.Ask
	}{
		domain.CodeQuotaExceeded:      {account: domain.Limits{MonthlyQuota: one}},
		domain.CodeRateLimited:        {key: domain.KeyTerms{RatePerMinute: one}},
		domain.CodeExpired:            {key: domain.KeyTerms{ExpiresAt: past}},
		domain.CodeTimeRangeExceeded:  {key: domain.KeyTerms{MaxTimeRange: one}, ask: domain.Ask{TimeRange: 2}},
		domain.CodeInsufficientCredit: {ask: domain.Ask{Credits: 11}},
		domain.CodeDisabled:           {between: func(f *forge) { f.do(domain.SwitchAccount{}) }},
		domain.CodeNotFound:           {between: func(f *forge) { f.do(domain.DeleteKey{ID: f.key}) }},
		domain.CodeForbidden: {between: func(f *forge) {
			f.do(domain.ChangeAccount{Patch: domain.AccountPatch{LimitsPatch: domain.LimitsPatch{Permissions: domain.To(domain.Permissions{})}}})
		}},
		domain.CodeCostLimitExceeded: {account: domain.Limits{CostLimit: dollar}, between: func(f *forge) {
			f.do(domain.RecordUsage{KeyID: f.key, At: f.moment(), Cost: dollar})
		}},
	} {
		t.Run(string(code), func(t *testing.T) {
			f := newForge(t).open(domain.Standard, domain.AccountTerms{Limits: c.account}, c.key)
			f.do(domain.Admit{KeyID: f.key})
			if f.now = f.now.Add(59 * time.Second); c.between != nil {
				c.between(f)
			}
			require.NoError(t, verify(t, f.export(), nil).Err())
			f.slip(&domain.RequestAdmitted{KeyID: f.key, Ask: c.ask})
			requireOnly(t, verify(t, f.export(), nil), f.stream(), f.tips[f.stream()].Length-1, "refused with "+string(code))
		})
	}
}

func TestALimitThatIsLoweredLaterFaultsNoEarlierAdmission(t *testing.T) {
	f := newForge(t).open(domain.Standard, domain.AccountTerms{}, domain.KeyTerms{})
	f.do(domain.Admit{KeyID: f.key, Ask: domain.Ask{Credits: 3}, Repeatable: true})
	f.do(domain.RefundCall{KeyID: f.key, Credits: 2})
	f.do(domain.ChangeAccount{Patch: domain.AccountPatch{LimitsPatch: domain.LimitsPatch{MonthlyQuota: domain.To(new(int64(0)))}}})
	report := verify(t, f.export(), nil)
	require.NoError(t, report.Err())
	require.Contains(t, report.String(), "10 granted - 3 spent + 2 refunded = 9")
}

func TestAnEventThatBreaksARuleIsFoundThoughItsHashIsSound(t *testing.T) {
	order := func(f *forge, number domain.OrderNumber) domain.Order {
		f.do(domain.PlaceOrder{Number: number, KeyID: f.key, Quantity: 4})
		placed, _ := f.account.Orders.Get(number)
		return placed
	}
	cancel := func(f *forge) domain.Order {
		closed := order(f, 7)
		f.do(domain.ReportProgress{Number: 7, Status: domain.OrderCanceled})
		closed.Status = domain.OrderCanceled
		return closed
	}
	hold := func(f *forge) domain.HoldID {
		id := f.account.ID.NewHoldID(entropy())
		f.do(domain.Admit{KeyID: f.key, Hold: &domain.HoldRequest{ID: id, Amount: dollars("1"), TTLSeconds: 60}})
		return id
	}
	usage := func(f *forge, cost string, hold domain.HoldID) *domain.UsageRecorded {
		return &domain.UsageRecorded{KeyID: f.key, At: f.now, Day: f.moment().Day, Cost: new(dollars(cost)), HoldID: hold}
	}
	// The last event of each is the one at fault.
	for problem, write := range map[string]func(f *forge){
		"takes the balance to -1": func(f *forge) { f.slip(&domain.CreditDeducted{Amount: 11, Balance: -1, TotalCredit: 10}) },
		"states a balance of 99":  func(f *forge) { f.slip(&domain.CreditGranted{Amount: 1, Balance: 99, TotalCredit: 11}) },
		"its amount is not":       func(f *forge) { f.slip(&domain.CreditDeducted{Amount: -5, Balance: 15, TotalCredit: 10}) },
		"refunds more than":       func(f *forge) { f.slip(&domain.CreditRefunded{Amount: 1, KeyID: f.key}) },
		"misstates what was": func(f *forge) {
			f.slip(&domain.RequestAdmitted{KeyID: f.key, Remaining: &domain.Remaining{Credit: 11}})
		},
		"none was due":          func(f *forge) { cancel(f); f.slip(&domain.CreditRefunded{Amount: 4, Order: 7}) },
		"order 7 was not open":  func(f *forge) { f.slip(&domain.OrderClosed{Order: cancel(f)}) },
		"from 0 to 5 delivered": func(f *forge) { order(f, 7); f.slip(&domain.OrderProgressed{Number: 7, Delivered: 5}) },
		"ends without moving -4": func(f *forge) {
			f.slip(&domain.OrderPlaced{Order: domain.Order{Number: 7, KeyID: f.key, Quantity: 4, Status: domain.OrderPending}})
		},
		"should move 4 credit": func(f *forge) {
			closed := order(f, 7)
			closed.Status = domain.OrderCanceled
			f.slip(&domain.OrderClosed{Order: closed}, &domain.CreditRefunded{Amount: 5, Order: 7})
		},
		"releases a hold": func(f *forge) {
			id := hold(f)
			f.do(domain.ReleaseHold{ID: id})
			f.slip(&domain.HoldReleased{HoldID: id})
		},
		"settles a hold": func(f *forge) {
			id := hold(f)
			f.now = f.now.Add(time.Minute)
			f.slip(usage(f, "1", id))
		},
		"its cost is negative":    func(f *forge) { f.slip(usage(f, "-1", "")) },
		"usage is not a date":     func(f *forge) { f.slip(&domain.UsageRecorded{KeyID: f.key, Day: "x", Cost: new(dollars("1"))}) },
		"none was waiting":        func(f *forge) { f.slip(&domain.UsagePriced{UsageID: "u", KeyID: f.key, Day: f.moment().Day}) },
		"time runs backwards":     func(f *forge) { f.now = f.now.Add(-time.Microsecond); f.slip(&domain.AccountDisabled{}) },
		"already open":            func(f *forge) { f.slip(&domain.AccountOpened{Kind: domain.Standard}) },
		"had been erased":         func(f *forge) { f.do(domain.EraseAccount{}); f.slip(&domain.AccountEnabled{}) },
		"was not a user's":        func(f *forge) { f.slip(&domain.PasswordReset{}) },
		"had been deleted":        func(f *forge) { f.do(domain.DeleteKey{ID: f.key}); f.slip(&domain.KeyEnabled{KeyID: f.key}) },
		"ends inside a command":   func(f *forge) { order(f, 7); f.cut(1) },
		"before it is unfinished": func(f *forge) { order(f, 7); f.cut(1); f.now = f.now.Add(time.Second); f.slip(&domain.ClaimsFenced{}) },
		"does not say who":        func(f *forge) { f.append(f.stream(), history.Cause{At: f.moment()}, &domain.AccountDisabled{}) },
		"in any time zone": func(f *forge) {
			f.append(f.stream(), history.Cause{At: domain.Moment{Time: f.now, Day: "2026-08-01"}, Actor: "admin"}, &domain.RequestAdmitted{KeyID: f.key})
		},
		"idempotency key was already used": func(f *forge) {
			f.doOnce("credit:1", domain.AdjustCredit{Amount: 1})
			f.doOnce("credit:1", domain.AdjustCredit{Amount: 1})
		},
		"allocates 101": func(f *forge) {
			f.open(domain.Distributor, domain.AccountTerms{Limits: domain.Limits{MonthlyQuota: new(int64(100))}}, domain.KeyTerms{})
			sub := f.account.ID.NewKeyID(entropy())
			f.do(domain.IssueKey{ID: sub, Kind: domain.SubKey})
			f.slip(&domain.KeyChanged{KeyID: sub, Terms: domain.KeyTerms{Limits: domain.Limits{MonthlyQuota: new(int64(101))}}})
		},
		"key should have been refused": func(f *forge) {
			f.open(domain.Standard, domain.AccountTerms{MaxKeys: new(int64(1))}, domain.KeyTerms{})
			f.slip(&domain.KeyIssued{KeyID: f.account.ID.NewKeyID(entropy()), Kind: domain.BearerKey, Status: domain.Active})
		},
		"those up to 100 were taken": func(f *forge) {
			for _, first := range []domain.OrderNumber{1, 100} {
				f.append(history.OrderNumbersStream, history.Cause{At: f.moment(), Actor: "system"}, &domain.OrderNumbersLeased{First: first, Last: first + 99})
			}
		},
		"does not belong": func(f *forge) {
			f.append(history.PricesStream, history.Cause{At: f.moment(), Actor: "admin"}, &domain.TokenRevoked{ID: "t"})
		},
	} {
		t.Run(problem, func(t *testing.T) {
			f := newForge(t).open(domain.Merchant, domain.AccountTerms{}, domain.KeyTerms{})
			write(f)
			last := f.events[len(f.events)-1]
			requireOnly(t, verify(t, f.export(), nil), last.Stream, last.Revision, problem)
		})
	}
}

func TestAnOrderNumberIsUsedOnceAcrossAccounts(t *testing.T) {
	f := newForge(t)
	for range 2 {
		f.open(domain.Merchant, domain.AccountTerms{}, domain.KeyTerms{}).doOnce("order:mine", domain.PlaceOrder{Number: 7, KeyID: f.key, Quantity: 1})
	}
	requireOnly(t, verify(t, f.export(), nil), f.stream(), 3, "order number was already used")
}

func TestAReportListsAHundredFindingsAndCountsTheRest(t *testing.T) {
	f := newForge(t)
	for i := range 103 {
		f.append(fmt.Sprint("\x1b[2J", i), history.Cause{At: f.moment(), Actor: "admin"}, &domain.TokenRevoked{})
	}
	report := verify(t, f.export(), nil)
	require.Len(t, report.Findings, 100)
	require.ErrorContains(t, report.Err(), "and 102 more")
	require.NotContains(t, report.String()+report.Err().Error(), "\x1b")
}
