package audit_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/internal/store/history"
)

// selling opens an account that has $10 and pays one and a half times the list.
func selling(t *testing.T) *forge {
	f := newForge(t).open(account.Standard, account.Terms{PriceMultiplier: new(dollars("1.5"))}, account.KeyTerms{})
	f.do(account.AdjustFunds{Amount: dollars("10")})
	return f
}

func (f *forge) decided(command account.Command) domain.Event {
	events, err := account.Decide(f.account, command, f.moment())
	require.NoError(f.t, err)
	return events[0]
}

// call has $2 at list prices on its own model, and tokens with no price on a second.
func (f *forge) call() *account.UsageRecorded {
	return &account.UsageRecorded{
		KeyID: f.key, Model: "first", Tokens: price.Tokens{Input: 7}, At: f.now, Day: f.moment().Day,
		Cost: new(dollars("3")), ListCost: new(dollars("2")), Multiplier: new(dollars("1.5")), Prepaid: true,
		OtherModels: []price.ModelUsage{{Model: "second", Tokens: price.Tokens{Output: 5}}},
	}
}

func (f *forge) record(id string, usage *account.UsageRecorded) *account.UsageRecorded {
	f.append(f.stream(), history.Cause{At: f.moment(), Actor: "admin", Idempotency: history.Idempotency{Key: history.UsageScope + id}}, usage)
	return usage
}

func (f *forge) latePrice(id string) *account.UsagePriced {
	return &account.UsagePriced{UsageID: id, KeyID: f.key, Model: "second", Day: "2026-07-15", Cost: dollars("0.75"), ListCost: new(dollars("0.5")), Prepaid: true}
}

func (f *forge) void(id string, usage *account.UsageRecorded, priced *account.UsagePriced) *account.UsageVoided {
	return f.decided(account.VoidUsage{UsageID: id, Usage: usage, Priced: priced}).(*account.UsageVoided)
}

func (f *forge) changeTerms(patch account.Patch) { f.do(account.ChangeAccount{Patch: patch}) }

func TestFundsLatePricesAndVoidsAddUp(t *testing.T) {
	f := selling(t)
	// The forged records come with no crossings, so none may be due.
	f.changeTerms(account.Patch{LimitsPatch: account.LimitsPatch{AlertAt: domain.To(account.AlertAt{})}})
	f.do(account.AdjustFunds{Amount: dollars("-0.000000000001")})
	first, second, late := f.record("a", f.call()), f.record("b", f.call()), f.latePrice("a")
	f.record("c", f.call())
	f.record("d", f.call())
	f.changeTerms(account.Patch{PriceMultiplier: domain.To(new(dollars("4")))})
	f.slip(f.latePrice("c"))
	f.do(account.RecordUsage{KeyID: f.key, At: f.moment(), Cost: new(dollars("1"))})
	f.changeTerms(account.Patch{Prepaid: domain.To(false)})
	late.Prepaid = false
	f.slip(late)
	f.slip(f.void("a", first, late))
	f.slip(f.void("b", second, nil))
	report := verify(t, f.export(), nil)
	require.NoError(t, report.Err())
	for _, total := range []string{
		"$7.75 of usage", "$5.5 at list prices, 1 requests with no price, 2 records voided",
		"$10 added - $0.000000000001 withdrawn - $7.75 charged = $2.249999999999",
	} {
		require.Contains(t, report.String(), total)
	}
}

func TestACostIsRoundedHalfToEvenAndNoOtherWay(t *testing.T) {
	for list, right := range map[int]int{1: 2, 2: 3, 3: 4, 5: 8, 7: 10} {
		for cost := right - 1; cost <= right+1; cost++ {
			f := selling(t)
			usage := f.call()
			usage.ListCost, usage.Cost = new(dollars(fmt.Sprint(list, "e-12"))), new(dollars(fmt.Sprint(cost, "e-12")))
			f.record("a", usage)
			require.Equal(t, cost == right, verify(t, f.export(), nil).OK, "1.5 × %d = %d", list, cost)
		}
	}
}

func TestMoneyThatDoesNotAddUpIsFound(t *testing.T) {
	recording := func(change func(*account.UsageRecorded)) func(*forge) {
		return func(f *forge) {
			usage := f.call()
			change(usage)
			f.record("a", usage)
		}
	}
	pricing := func(change func(*account.UsagePriced)) func(*forge) {
		return func(f *forge) {
			f.record("a", f.call())
			f.record("b", f.call())
			late := f.latePrice("a")
			change(late)
			f.slip(late)
		}
	}
	voiding := func(change func(*account.UsageVoided)) func(*forge) {
		return func(f *forge) {
			usage, late := f.record("a", f.call()), f.latePrice("a")
			f.slip(late)
			void := f.void("a", usage, late)
			change(void)
			f.slip(void)
		}
	}
	// The last event of each is the one at fault.
	for problem, writes := range map[string][]func(f *forge){
		"it states funds of": {
			func(f *forge) { f.slip(&account.FundsAdded{Amount: dollars("1"), Balance: dollars("11.000000000001")}) },
			func(f *forge) {
				f.record("a", f.call())
				f.slip(&account.FundsWithdrawn{Amount: dollars("1"), Balance: dollars("9")})
			},
		},
		"adds a negative amount": {func(f *forge) { f.slip(&account.FundsAdded{Amount: dollars("-1"), Balance: dollars("9")}) }},
		"withdraws nothing":      {func(f *forge) { f.slip(&account.FundsWithdrawn{Amount: dollars("-1"), Balance: dollars("11")}) }},
		"withdraws more than":    {func(f *forge) { f.slip(&account.FundsWithdrawn{Amount: dollars("11"), Balance: dollars("-1")}) }},
		"had been erased": {
			func(f *forge) { f.do(account.EraseAccount{}); f.slip(&account.FundsAdded{Balance: dollars("10")}) },
			func(f *forge) { f.do(account.EraseAccount{}); f.slip(&account.ContactSet{}) },
		},
		"refused with INSUFFICIENT_FUNDS": {func(f *forge) {
			f.do(account.AdjustFunds{Amount: dollars("-10")})
			f.slip(&account.RequestAdmitted{KeyID: f.key})
		}},
		"while the account is not prepaid": {
			recording(func(e *account.UsageRecorded) { e.Prepaid = false }),
			pricing(func(e *account.UsagePriced) { e.Prepaid = false }),
			func(f *forge) { f.changeTerms(account.Patch{Prepaid: domain.To(false)}); f.record("a", f.call()) },
		},
		"times the account's multiplier": {
			recording(func(e *account.UsageRecorded) { e.Cost = new(dollars("3.000000000001")) }),
			recording(func(e *account.UsageRecorded) { e.ListCost = nil }),
			recording(func(e *account.UsageRecorded) { e.ListCost = new(dollars("0")) }),
			recording(func(e *account.UsageRecorded) { e.ListCost, e.OtherModels, e.PricedAs = nil, nil, "listed" }),
			recording(func(e *account.UsageRecorded) { e.OtherModels[0].Cost = new(dollars("1")) }),
		},
		"keeps for a late price": {
			recording(func(e *account.UsageRecorded) { e.Multiplier = nil }),
			recording(func(e *account.UsageRecorded) { e.Multiplier = new(dollars("2")) }),
		},
		"its cost is negative": {recording(func(e *account.UsageRecorded) { e.OtherModels[0].Cost = new(dollars("-1")) })},
		"a negative count":     {recording(func(e *account.UsageRecorded) { e.Tokens.Input = -1 })},
		"times its record's multiplier": {
			pricing(func(e *account.UsagePriced) { e.ListCost = nil }),
			pricing(func(e *account.UsagePriced) { e.Cost = dollars("0.750000000001") }),
		},
		"just what its record left unpriced": {
			pricing(func(e *account.UsagePriced) { e.Model = "first" }),
			pricing(func(e *account.UsagePriced) { e.Day = "2026-07-14" }),
			pricing(func(e *account.UsagePriced) { e.Requests = 2 }),
		},
		"late price with no cost": {pricing(func(e *account.UsagePriced) { e.OtherModels = []account.ModelCharge{{Model: "third"}} })},
		"no earlier record": {
			pricing(func(e *account.UsagePriced) { e.UsageID = "c" }),
			voiding(func(e *account.UsageVoided) { e.UsageID = "c" }),
		},
		"had already been priced": {func(f *forge) { pricing(func(*account.UsagePriced) {})(f); f.slip(f.latePrice("a")) }},
		"had already been voided": {func(f *forge) {
			void := f.void("a", f.record("a", f.call()), nil)
			f.slip(void)
			f.slip(void)
		}},
		"prices a record that had been voided": {func(f *forge) {
			f.record("b", f.call())
			f.slip(f.void("a", f.record("a", f.call()), nil))
			f.slip(f.latePrice("a"))
		}},
		"not the exact reverse": {
			voiding(func(e *account.UsageVoided) { e.Models[0].Cost = dollars("3.000000000001") }),
			voiding(func(e *account.UsageVoided) { e.Models[1].ListCost = dollars("0.75") }),
			voiding(func(e *account.UsageVoided) { e.Models[0].Requests++ }),
			voiding(func(e *account.UsageVoided) { e.Models[1].Tokens = price.Tokens{Input: 5} }),
			voiding(func(e *account.UsageVoided) { e.Models[0].Model = "other" }),
			voiding(func(e *account.UsageVoided) { e.Models[1].Unpriced = true }),
			voiding(func(e *account.UsageVoided) { e.Models = e.Models[:1] }),
			voiding(func(e *account.UsageVoided) { e.Day = "2026-07-14" }),
			voiding(func(e *account.UsageVoided) { e.Warned = true }),
		},
		"just the funds that its record drew": {
			voiding(func(e *account.UsageVoided) { e.Funds = dollars("3") }),
			voiding(func(e *account.UsageVoided) { e.Funds = e.Funds.Add(dollars("18446744.073709551616")) }), // 2^64 units
		},
	} {
		for _, write := range writes {
			t.Run(problem, func(t *testing.T) {
				f := selling(t)
				write(f)
				last := f.events[len(f.events)-1]
				requireOnly(t, verify(t, f.export(), nil), last.Stream, last.Revision, problem)
			})
		}
	}
}
