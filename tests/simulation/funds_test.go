package simulation_test

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
	"keyledger/projections"
)

// record is a usage record. Its cents are known from the start, though they count only once it is priced.
type record struct {
	fact
	priced, drawn, voided bool
}

// loggedRecords are the usage records that the log has. A record that costs nothing shows in no total, so
// without them each one that may have landed would double the states that are possible.
type loggedRecords map[string]record

func (l loggedRecords) note(event *history.Event) {
	switch e := event.Data.(type) {
	case *account.UsageRecorded:
		r := record{fact: fact{at: e.At}, priced: e.Cost != nil, drawn: e.Prepaid}
		if r.cents = cents(*cmp.Or(e.Multiplier, new(dollars(100)))) * e.Tokens.Input / 100; r.priced {
			r.cents = cents(*e.Cost)
		}
		l[strings.TrimPrefix(event.Idempotency.Key, history.UsageScope)] = r
	case *account.UsagePriced:
		r := l[e.UsageID]
		r.priced, r.drawn, r.cents = true, e.Prepaid, cents(e.Cost)
		l[e.UsageID] = r
	case *account.UsageVoided:
		r := l[e.UsageID]
		r.voided = true
		l[e.UsageID] = r
	}
}

func (l loggedRecords) bearOut(m *model) bool {
	return maps.EqualFunc(l, m.records, func(a, b record) bool {
		return a.at.Equal(b.at) && a.cents == b.cents && a.priced == b.priced && a.voided == b.voided && (a.drawn == b.drawn || !a.priced)
	})
}

// selling is an account's terms of sale. The multiplier is in halves.
type selling struct {
	halves  int64
	prepaid bool
}

func (r record) counts() bool { return r.priced && !r.voided }

// funds are what was added, less what was charged. The model keeps no balance.
func (m *model) funds() int64 {
	balance := m.added
	for _, r := range m.records {
		if r.counts() && r.drawn {
			balance -= r.cents
		}
	}
	return balance
}

func (m *model) fundsLeft(now time.Time) int64 {
	_, _, held := m.used(none, "total", now)
	return m.funds() - held
}

func (w *world) adjustFunds() command {
	amount, once := pick(w, int64(-400), -60, 90, 350), fmt.Sprint("funds ", w.recentOrNew())
	return single(fmt.Sprint(once, " by ", amount), func(ctx context.Context, n *node) string {
		view, err := n.AdjustFunds(ctx, "test", w.account, commands.FundsChange{Amount: dollars(amount), IdempotencyKey: once})
		if err != nil {
			return outcome(err, "")
		}
		return fmt.Sprint(cents(*view.Funds))
	}, func(m *model, now time.Time) string {
		if first := m.repeat(once, fmt.Sprint(amount)); first != "" {
			return first
		} else if amount < 0 && (m.funds()+amount < 0 || (m.prepaid && m.fundsLeft(now)+amount < 0)) {
			return "INSUFFICIENT_FUNDS"
		}
		m.added, m.prepaid, m.last = m.added+amount, m.prepaid || amount > 0, now
		return m.remember(once, fmt.Sprint(amount), fmt.Sprint(m.funds()))
	})
}

func (w *world) changeSelling() command {
	next := selling{pick(w, int64(0), 1, 2, 2, 3, 3), pick(w, true, false, false)}
	return single(fmt.Sprint("sell at ", next), func(ctx context.Context, n *node) string {
		patch := account.Patch{PriceMultiplier: domain.To(new(dollars(50 * next.halves))), Prepaid: domain.To(next.prepaid)}
		_, err := n.ChangeAccount(ctx, "test", w.account, commands.AccountChange{Terms: patch})
		return outcome(err, "done")
	}, func(m *model, now time.Time) string {
		if m.selling != next {
			m.selling, m.last = next, now
		}
		return "done"
	})
}

// voidUsage takes back a record of any age, which may be waiting for a price, be void already, or never have arrived.
func (w *world) voidUsage() command {
	if len(w.usageIDs) == 0 {
		return w.recordUsage()
	}
	id := w.usageIDs[len(w.usageIDs)-1-w.roll(min(len(w.usageIDs), pick(w, 3, 50)))]
	return single("void "+id, func(ctx context.Context, n *node) string {
		results, err := n.VoidUsage(ctx, "test", commands.Void{AccountID: w.account, IDs: []string{id}})
		switch {
		case err != nil:
			return outcome(err, "")
		case results[0].Rejected != nil:
			return "unknown"
		case results[0].Cost == nil:
			return fmt.Sprint(results[0].Duplicate, none)
		}
		return fmt.Sprint(results[0].Duplicate, cents(*results[0].Cost))
	}, func(m *model, now time.Time) string {
		r, known := m.records[id]
		if !known {
			return "unknown"
		}
		again := r.voided
		if r.voided = true; !again {
			m.records, m.last = with(m.records, id, r), now
		}
		if !r.priced {
			return fmt.Sprint(again, none)
		}
		return fmt.Sprint(again, r.cents)
	})
}

// checkOwnViews compares what each key's holder is told is left with what the model would say on verify.
func (w *world) checkOwnViews(models *projections.Models, possible []*model) {
	for slot, key := range w.keys {
		own, err := models.OwnView(w.t.Context(), key.ID)
		var expected []string
		for _, m := range possible {
			expected = append(expected, m.verdict("", slot, m.last))
		}
		if !possible[0].keys[slot].deleted {
			require.NoError(w.t, err)
			require.Contains(w.t, expected, describe(account.Verdict{KeyID: key.ID, Remaining: own.Remaining}))
		}
	}
}
