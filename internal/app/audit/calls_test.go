package audit_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// proxied is the admission of a call whose hold lasts a minute.
func (f *forge) proxied(amount string, alone bool) *account.RequestAdmitted {
	return &account.RequestAdmitted{KeyID: f.key, Hold: &account.Hold{
		ID: f.account.ID.NewHoldID(entropy()), KeyID: f.key, Amount: dollars(amount), ExpiresAt: f.now.Add(time.Minute),
		Call: &account.HeldCall{ID: "call_1"}, Alone: alone,
	}}
}

// ending is the record of a call with a list cost of $2.
func (f *forge) ending(call *account.RequestAdmitted, cost string, unserved account.Unserved) *account.UsageRecorded {
	return &account.UsageRecorded{
		KeyID: f.key, Model: "m", At: f.now, Day: f.moment().Day, HoldID: call.Hold.ID, Prepaid: true,
		Cost: new(dollars(cost)), ListCost: new(dollars("2")), Unserved: unserved, Warnings: []string{"An estimate."},
	}
}

func (f *forge) byProxy(events ...domain.Event) {
	f.append(f.stream(), history.Cause{At: f.moment(), Actor: account.ByProxy}, events...)
}

func TestOnlyACallThatRanAloneMayHoldMoreThanIsFree(t *testing.T) {
	f := selling(t)
	f.byProxy(f.proxied("50", true))
	require.Empty(t, verify(t, f.export(), nil).Findings)

	for name, admissions := range map[string]func(f *forge) []*account.RequestAdmitted{
		"not said to be alone": func(f *forge) []*account.RequestAdmitted { return []*account.RequestAdmitted{f.proxied("50", false)} },
		"beside an earlier one": func(f *forge) []*account.RequestAdmitted {
			return []*account.RequestAdmitted{f.proxied("1", false), f.proxied("50", true)}
		},
		"and none beside it": func(f *forge) []*account.RequestAdmitted {
			return []*account.RequestAdmitted{f.proxied("50", true), f.proxied("1", true)}
		},
	} {
		f := selling(t)
		for _, admitted := range admissions(f) {
			f.byProxy(admitted)
		}
		findings := verify(t, f.export(), nil).Findings
		require.Len(t, findings, 1, name)
		require.Contains(t, findings[0].Problem, "should have been refused with INSUFFICIENT_FUNDS", name)
	}
}

func TestHowAProxiedCallMayEnd(t *testing.T) {
	raiseMarkup := func(f *forge) { f.changeTerms(account.Patch{PriceMultiplier: domain.To(new(dollars("2")))}) }
	for problem, end := range map[string]func(f *forge, call *account.RequestAdmitted){
		"": func(f *forge, call *account.RequestAdmitted) {
			raiseMarkup(f)
			f.byProxy(f.ending(call, "3", ""))
		},
		"not its list cost times": func(f *forge, call *account.RequestAdmitted) {
			raiseMarkup(f)
			f.byProxy(f.ending(call, "4", ""))
		},
		"charges for a call that was not served": func(f *forge, call *account.RequestAdmitted) { f.byProxy(f.ending(call, "3", account.Failed)) },
		"is not the proxy's":                     func(f *forge, call *account.RequestAdmitted) { f.slip(f.ending(call, "0", account.Failed)) },
		"hold had not expired":                   func(f *forge, call *account.RequestAdmitted) { f.slip(f.ending(call, "0", account.Lost)) },
		"is not in the books": func(f *forge, _ *account.RequestAdmitted) {
			f.now = f.now.Add(time.Minute)
			f.byProxy(f.proxied("1", false))
		},
		"its key had the money": func(f *forge, _ *account.RequestAdmitted) {
			f.byProxy(&account.CallRefused{KeyID: f.key, Shortage: account.Shortage{Needed: dollars("1"), Left: dollars("10")}})
		},
	} {
		f := selling(t)
		call := f.proxied("5", false)
		f.byProxy(call)
		end(f, call)
		if findings := verify(t, f.export(), nil).Findings; problem == "" {
			require.Empty(t, findings)
		} else {
			require.Len(t, findings, 1, problem)
			require.Contains(t, findings[0].Problem, problem)
		}
	}
}
