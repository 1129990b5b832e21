package simulation_test

import (
	"fmt"
	"math/big"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// alertOften gives the account and a key thresholds that a short run will cross.
func (c *cluster) alertOften(key domain.KeyID) {
	often := account.LimitsPatch{AlertAt: domain.To(account.AlertAt{1, 5, 10, 25, 33, 50, 80, 100})}
	ctx, n := c.t.Context(), c.nodes[0]
	_, err := n.ChangeAccount(ctx, "test", c.account, commands.AccountChange{Terms: account.Patch{LimitsPatch: often}})
	require.NoError(c.t, err)
	_, err = n.ChangeKey(ctx, "test", key, commands.KeyChange{Terms: account.KeyPatch{LimitsPatch: often}})
	require.NoError(c.t, err)
}

// meter is a key's, or with no key the account's. Its period is empty for a balance.
type meter struct {
	key    domain.KeyID
	kind   account.MeterKind
	period string
}

type reading struct{ used, limit *big.Rat }

func (r reading) reaches(percent int) bool {
	if r.limit == nil {
		return false
	}
	// Multiplied across, since reducing a fraction is slow.
	used, limit := new(big.Int).Mul(r.used.Num(), r.limit.Denom()), new(big.Int).Mul(r.limit.Num(), r.used.Denom())
	return used.Mul(used, big.NewInt(100)).Cmp(limit.Mul(limit, big.NewInt(int64(percent)))) >= 0
}

// watcher adds the history up in fractions, with none of the product's arithmetic.
type watcher struct {
	limits map[domain.KeyID]account.Limits
	// used has every period of every meter. Of a balance it is what has gone since topped.
	used   map[meter]*big.Rat
	topped map[account.MeterKind]*big.Rat
	// mostCredit is the most that has been gone since the top-up, and full the meters whose 100% is told.
	mostCredit *big.Rat
	full       map[meter]bool
}

var creditMeter, fundsMeter = meter{kind: account.CreditMeter}, meter{kind: account.FundsMeter}

func fraction(amount domain.Money) *big.Rat {
	value, _ := new(big.Rat).SetString(amount.String())
	return value
}

func periodOf(period account.Period, day domain.Day) string {
	switch period {
	case "month":
		return string(day[:7])
	case "day":
		return string(day)
	default:
		return "total"
	}
}

func (w *watcher) sum(m meter) *big.Rat {
	if w.used[m] == nil {
		return new(big.Rat)
	}
	return w.used[m]
}

func (w *watcher) add(m meter, amount *big.Rat) { w.used[m] = new(big.Rat).Add(w.sum(m), amount) }

func (w *watcher) topUp(m meter, balance *big.Rat) {
	if w.topped[m.kind], w.used[m] = balance, nil; balance.Sign() > 0 {
		delete(w.full, m)
	} else {
		w.topped[m.kind], w.used[m] = new(big.Rat), new(big.Rat).Neg(balance)
	}
}

// readings are those of every limit on a day, by whose meter it is, whatever its period.
func (w *watcher) readings(day domain.Day) (all map[meter]reading, periods map[meter]string) {
	all, periods = map[meter]reading{}, map[meter]string{}
	for key, l := range w.limits {
		if m := (meter{key: key, kind: account.QuotaMeter}); l.MonthlyQuota != nil {
			periods[m] = string(day[:7])
			all[m] = reading{w.sum(meter{key, m.kind, periods[m]}), big.NewRat(*l.MonthlyQuota, 1)}
		}
		if m := (meter{key: key, kind: account.CostMeter}); l.CostLimit != nil {
			periods[m] = periodOf(l.CostPeriod, day)
			all[m] = reading{w.sum(meter{key, m.kind, periods[m]}), fraction(*l.CostLimit)}
		}
	}
	all[creditMeter], all[fundsMeter] = reading{w.mostCredit, w.topped[account.CreditMeter]}, reading{w.sum(fundsMeter), w.topped[account.FundsMeter]}
	return all, periods
}

func (w *watcher) apply(e *history.Event) {
	switch data := e.Data.(type) {
	case *account.AccountOpened:
		w.limits[""] = data.Terms.Limits
	case *account.AccountChanged:
		w.limits[""] = data.Terms.Limits
	case *account.KeyIssued:
		w.limits[data.KeyID] = data.Terms.Limits
	case *account.KeyChanged:
		w.limits[data.KeyID] = data.Terms.Limits
	case *account.KeyDeleted:
		delete(w.limits, data.KeyID)
	case *account.CreditGranted:
		w.topUp(creditMeter, big.NewRat(data.Balance, 1))
		w.mostCredit = new(big.Rat)
	case *account.CreditDeducted:
		w.add(creditMeter, big.NewRat(data.Amount, 1))
	case *account.CreditRefunded:
		w.add(creditMeter, big.NewRat(-data.Amount, 1))
	case *account.FundsAdded:
		w.topUp(fundsMeter, fraction(data.Balance))
	case *account.FundsWithdrawn:
		w.add(fundsMeter, fraction(data.Amount))
	case *account.RequestAdmitted:
		w.add(creditMeter, big.NewRat(data.Credits, 1))
		for _, key := range []domain.KeyID{data.KeyID, ""} {
			w.add(meter{key, account.QuotaMeter, string(e.Day[:7])}, big.NewRat(1, 1))
		}
	case account.UsageEvent:
		w.add(fundsMeter, fraction(account.FundsDrawn(data)))
		if gone := w.sum(fundsMeter); gone.Sign() < 0 {
			w.topUp(fundsMeter, new(big.Rat).Sub(w.topped[account.FundsMeter], gone))
		}
		for _, line := range data.AppendLines(nil) {
			for _, period := range []account.Period{"total", "month", "day"} {
				w.add(meter{line.KeyID, account.CostMeter, periodOf(period, line.Day)}, fraction(line.Cost))
				w.add(meter{"", account.CostMeter, periodOf(period, line.Day)}, fraction(line.Cost))
			}
		}
	}
	if gone := w.sum(creditMeter); gone.Cmp(w.mostCredit) > 0 {
		w.mostCredit = gone
	}
}

// step applies an event, and returns what it should cross.
func (w *watcher) step(e *history.Event) (crossed []string) {
	day := e.Day
	if usage, ok := e.Data.(account.UsageEvent); ok {
		day = usage.AppendLines(nil)[0].Day
	}
	before, periodsBefore := w.readings(day)
	w.apply(e)
	after, periods := w.readings(day)
	for m, was := range before {
		is, period := after[m], periodsBefore[m]
		if periods[m] != period || (was.limit != nil && !is.reaches(100) && (is.limit.Cmp(was.limit) > 0 || is.used.Cmp(was.used) < 0)) {
			delete(w.full, meter{m.key, m.kind, period})
		}
	}
	// These start a meter, and so cross nothing.
	switch e.Data.(type) {
	case *account.AccountOpened, *account.KeyIssued, *account.FundsAdded:
		return nil
	}
	_, current := w.readings(e.Day)
	for m, is := range after {
		full := w.full[meter{m.key, m.kind, periods[m]}]
		for _, percent := range w.limits[m.key].AlertAt.Percents() {
			told := percent == 100 && full
			if is.reaches(percent) && !before[m].reaches(percent) && !told && periods[m] >= current[m] {
				full = false
				crossed = append(crossed, fmt.Sprint(meter{m.key, m.kind, periods[m]}, percent, is.used, is.limit))
			}
		}
	}
	return crossed
}

// checkThresholds holds each command's crossings against those that the sums call for: no more, and no fewer.
// It reports whether there were any.
func (c *cluster) checkThresholds() (crossed bool) {
	watch := &watcher{
		limits: map[domain.KeyID]account.Limits{}, used: map[meter]*big.Rat{}, topped: map[account.MeterKind]*big.Rat{},
		mostCredit: new(big.Rat), full: map[meter]bool{},
	}
	var want, got []string
	for _, e := range c.events {
		if data, ok := e.Data.(*account.ThresholdCrossed); !ok {
			want = append(want, watch.step(e)...)
		} else {
			m := meter{data.KeyID, data.Meter, data.Period}
			got = append(got, fmt.Sprint(m, data.Percent, fraction(data.Used), fraction(data.Limit)))
			if all, periods := watch.readings(e.Day); data.RefusedHold != nil && !watch.full[m] {
				whose := meter{key: m.key, kind: m.kind}
				unspent := new(big.Rat).Sub(fraction(data.Limit), fraction(data.Used))
				tooLittle := unspent.Sign() <= 0 || fraction(*data.RefusedHold).Cmp(unspent) > 0
				require.True(c.t, tooLittle, "at revision %d, only open holds were in the way", e.Revision)
				want = append(want, fmt.Sprint(meter{m.key, m.kind, periods[whose]}, 100, all[whose].used, all[whose].limit))
			}
			if crossed = true; m.kind == account.CostMeter || m.kind == account.FundsMeter {
				watch.full[m] = data.Percent == 100
			}
		}
		if e.End {
			require.ElementsMatch(c.t, want, got, "the crossings of the command that ends at revision %d", e.Revision)
			want, got = nil, nil
		}
	}
	return crossed
}
