package audit_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/settings"
	"keyledger/internal/store/history"
)

func TestAnAdmissionPastALimitThenInForceIsFound(t *testing.T) {
	one, dollar, past := new(int64(1)), new(dollars("1")), new(time.Date(2026, 7, 15, 12, 0, 30, 0, time.UTC))
	for code, c := range map[account.Code]struct {
		account account.Limits
		key     account.KeyTerms
		between func(*forge)
		ask     account.Ask
	}{
		account.CodeQuotaExceeded:      {account: account.Limits{MonthlyQuota: one}},
		account.CodeRateLimited:        {key: account.KeyTerms{RatePerMinute: one}},
		account.CodeExpired:            {key: account.KeyTerms{ExpiresAt: past}},
		account.CodeTimeRangeExceeded:  {key: account.KeyTerms{MaxTimeRange: one}, ask: account.Ask{TimeRange: 2}},
		account.CodeInsufficientCredit: {ask: account.Ask{Credits: 11}},
		account.CodeDisabled:           {between: func(f *forge) { f.do(account.SwitchAccount{}) }},
		account.CodeNotFound:           {between: func(f *forge) { f.do(account.DeleteKey{ID: f.key}) }},
		account.CodeForbidden: {between: func(f *forge) {
			f.do(account.ChangeAccount{Patch: account.Patch{LimitsPatch: account.LimitsPatch{Permissions: domain.To(account.Permissions{})}}})
		}},
		account.CodeCostLimitExceeded: {account: account.Limits{CostLimit: dollar}, between: func(f *forge) {
			f.do(account.RecordUsage{KeyID: f.key, At: f.moment(), Cost: dollar})
		}},
	} {
		t.Run(string(code), func(t *testing.T) {
			f := newForge(t).open(account.Standard, account.Terms{Limits: c.account}, c.key)
			f.do(account.Admit{KeyID: f.key})
			if f.now = f.now.Add(59 * time.Second); c.between != nil {
				c.between(f)
			}
			require.NoError(t, verify(t, f.export(), nil).Err())
			f.slip(&account.RequestAdmitted{KeyID: f.key, Ask: c.ask})
			requireOnly(t, verify(t, f.export(), nil), f.stream(), f.tips[f.stream()].Length-1, "refused with "+string(code))
		})
	}
}

func TestALimitThatIsLoweredLaterFaultsNoEarlierAdmission(t *testing.T) {
	f := newForge(t).open(account.Standard, account.Terms{}, account.KeyTerms{})
	f.do(account.Admit{KeyID: f.key, Ask: account.Ask{Credits: 3}, Repeatable: true})
	f.do(account.RefundCall{KeyID: f.key, Credits: 2})
	f.do(account.ChangeAccount{Patch: account.Patch{LimitsPatch: account.LimitsPatch{MonthlyQuota: domain.To(new(int64(0)))}}})
	report := verify(t, f.export(), nil)
	require.NoError(t, report.Err())
	require.Contains(t, report.String(), "10 granted - 3 spent + 2 refunded = 9")
}

func TestAnEventThatBreaksARuleIsFoundThoughItsHashIsSound(t *testing.T) {
	order := func(f *forge, number account.OrderNumber) account.Order {
		f.do(account.PlaceOrder{Number: number, KeyID: f.key, Quantity: 4})
		placed, _ := f.account.Orders.Get(number)
		return placed
	}
	cancel := func(f *forge) account.Order {
		closed := order(f, 7)
		f.do(account.ReportProgress{Number: 7, Status: account.OrderCanceled})
		closed.Status = account.OrderCanceled
		return closed
	}
	hold := func(f *forge) domain.HoldID {
		id := f.account.ID.NewHoldID(entropy())
		f.do(account.Admit{KeyID: f.key, Hold: &account.HoldRequest{ID: id, Amount: dollars("1"), TTLSeconds: 60}})
		return id
	}
	usage := func(f *forge, cost string, hold domain.HoldID) *account.UsageRecorded {
		return &account.UsageRecorded{KeyID: f.key, At: f.now, Day: f.moment().Day, Cost: new(dollars(cost)), HoldID: hold}
	}
	// The last event of each is the one at fault.
	for problem, write := range map[string]func(f *forge){
		"takes the balance to -1": func(f *forge) { f.slip(&account.CreditDeducted{Amount: 11, Balance: -1, TotalCredit: 10}) },
		"states a balance of 99":  func(f *forge) { f.slip(&account.CreditGranted{Amount: 1, Balance: 99, TotalCredit: 11}) },
		"its amount is not":       func(f *forge) { f.slip(&account.CreditDeducted{Amount: -5, Balance: 15, TotalCredit: 10}) },
		"refunds more than":       func(f *forge) { f.slip(&account.CreditRefunded{Amount: 1, KeyID: f.key}) },
		"misstates what was": func(f *forge) {
			f.slip(&account.RequestAdmitted{KeyID: f.key, Remaining: &account.Remaining{Credit: 11}})
		},
		"none was due":          func(f *forge) { cancel(f); f.slip(&account.CreditRefunded{Amount: 4, Order: 7}) },
		"order 7 was not open":  func(f *forge) { f.slip(&account.OrderClosed{Order: cancel(f)}) },
		"from 0 to 5 delivered": func(f *forge) { order(f, 7); f.slip(&account.OrderProgressed{Number: 7, Delivered: 5}) },
		"ends without moving -4": func(f *forge) {
			f.slip(&account.OrderPlaced{Order: account.Order{Number: 7, KeyID: f.key, Quantity: 4, Status: account.OrderPending}})
		},
		"should move 4 credit": func(f *forge) {
			closed := order(f, 7)
			closed.Status = account.OrderCanceled
			f.slip(&account.OrderClosed{Order: closed}, &account.CreditRefunded{Amount: 5, Order: 7})
		},
		"releases a hold": func(f *forge) {
			id := hold(f)
			f.do(account.ReleaseHold{ID: id})
			f.slip(&account.HoldReleased{HoldID: id})
		},
		"settles a hold": func(f *forge) {
			id := hold(f)
			f.now = f.now.Add(time.Minute)
			f.slip(usage(f, "1", id))
		},
		"its cost is negative":    func(f *forge) { f.slip(usage(f, "-1", "")) },
		"usage is not a date":     func(f *forge) { f.slip(&account.UsageRecorded{KeyID: f.key, Day: "x", Cost: new(dollars("1"))}) },
		"none was waiting":        func(f *forge) { f.slip(&account.UsagePriced{UsageID: "u", KeyID: f.key, Day: f.moment().Day}) },
		"time runs backwards":     func(f *forge) { f.now = f.now.Add(-time.Microsecond); f.slip(&account.AccountDisabled{}) },
		"already open":            func(f *forge) { f.slip(&account.AccountOpened{Kind: account.Standard}) },
		"had been erased":         func(f *forge) { f.do(account.EraseAccount{}); f.slip(&account.AccountEnabled{}) },
		"was not a user's":        func(f *forge) { f.slip(&account.PasswordReset{}) },
		"had been deleted":        func(f *forge) { f.do(account.DeleteKey{ID: f.key}); f.slip(&account.KeyEnabled{KeyID: f.key}) },
		"ends inside a command":   func(f *forge) { order(f, 7); f.cut(1) },
		"before it is unfinished": func(f *forge) { order(f, 7); f.cut(1); f.now = f.now.Add(time.Second); f.slip(&account.ClaimsFenced{}) },
		"does not say who":        func(f *forge) { f.append(f.stream(), history.Cause{At: f.moment()}, &account.AccountDisabled{}) },
		"in any time zone": func(f *forge) {
			f.append(f.stream(), history.Cause{At: domain.Moment{Time: f.now, Day: "2026-08-01"}, Actor: "admin"}, &account.RequestAdmitted{KeyID: f.key})
		},
		"idempotency key was already used": func(f *forge) {
			f.doOnce("credit:1", account.AdjustCredit{Amount: 1})
			f.doOnce("credit:1", account.AdjustCredit{Amount: 1})
		},
		"allocates 101": func(f *forge) {
			f.open(account.Distributor, account.Terms{Limits: account.Limits{MonthlyQuota: new(int64(100))}}, account.KeyTerms{})
			sub := f.account.ID.NewKeyID(entropy())
			f.do(account.IssueKey{ID: sub, Kind: account.SubKey})
			f.slip(&account.KeyChanged{KeyID: sub, Terms: account.KeyTerms{Limits: account.Limits{MonthlyQuota: new(int64(101))}}})
		},
		"key should have been refused": func(f *forge) {
			f.open(account.Standard, account.Terms{MaxKeys: new(int64(1))}, account.KeyTerms{})
			f.slip(&account.KeyIssued{KeyID: f.account.ID.NewKeyID(entropy()), Kind: account.BearerKey, Status: account.Active})
		},
		"those up to 100 were taken": func(f *forge) {
			for _, first := range []account.OrderNumber{1, 100} {
				f.append(history.OrderNumbersStream, history.Cause{At: f.moment(), Actor: "system"}, &account.OrderNumbersLeased{First: first, Last: first + 99})
			}
		},
		"does not belong": func(f *forge) {
			f.append(history.PricesStream, history.Cause{At: f.moment(), Actor: "admin"}, &settings.TokenRevoked{ID: "t"})
		},
	} {
		t.Run(problem, func(t *testing.T) {
			f := newForge(t).open(account.Merchant, account.Terms{}, account.KeyTerms{})
			write(f)
			last := f.events[len(f.events)-1]
			requireOnly(t, verify(t, f.export(), nil), last.Stream, last.Revision, problem)
		})
	}
}

func TestAnOrderNumberIsUsedOnceAcrossAccounts(t *testing.T) {
	f := newForge(t)
	for range 2 {
		f.open(account.Merchant, account.Terms{}, account.KeyTerms{}).doOnce("order:mine", account.PlaceOrder{Number: 7, KeyID: f.key, Quantity: 1})
	}
	requireOnly(t, verify(t, f.export(), nil), f.stream(), 3, "order number was already used")
}

func TestAReportListsAHundredFindingsAndCountsTheRest(t *testing.T) {
	f := newForge(t)
	for i := range 103 {
		f.append(fmt.Sprint("\x1b[2J", i), history.Cause{At: f.moment(), Actor: "admin"}, &settings.TokenRevoked{})
	}
	report := verify(t, f.export(), nil)
	require.Len(t, report.Findings, 100)
	require.ErrorContains(t, report.Err(), "and 102 more")
	require.NotContains(t, report.String()+report.Err().Error(), "\x1b")
}
