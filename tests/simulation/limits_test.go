package simulation_test

import (
	"context"
	"fmt"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
)

func (w *world) randomLimits(quotas ...int64) limits {
	return limits{pick(w, quotas...), pick(w, int64(none), none, 300, 1500), none, pick(w, "total", "month", "day")}
}

func limitOf(n int64) *int64 {
	if n == none {
		return nil
	}
	return &n
}

func (l limits) patch() account.LimitsPatch {
	patch := account.LimitsPatch{MonthlyQuota: domain.To(limitOf(l.quota)), CostLimit: domain.To[*domain.Money](nil), CostPeriod: domain.To(account.Period(l.period))}
	if l.period == "total" { // It is the default, and saying so would be a change.
		patch.CostPeriod.Value = ""
	}
	if l.cost != none {
		patch.CostLimit.Value = new(dollars(l.cost))
	}
	return patch
}

// overallocates says whether a distributor lacks the room to raise its sub keys' quotas by this much.
func (m *model) overallocates(raise int64) bool {
	return m.distributor && raise > 0 && m.quota != none && m.allocated()+raise > m.quota
}

func (w *world) limitAccount() command {
	next := w.randomLimits(none, 25, 60)
	return single(fmt.Sprint("limit the account to ", next), func(ctx context.Context, n *node) string {
		_, err := n.ChangeAccount(ctx, "test", w.account, commands.AccountChange{Terms: account.Patch{LimitsPatch: next.patch()}})
		return outcome(err, "done")
	}, func(m *model, now time.Time) string {
		if m.limits != next {
			m.limits, m.last = next, now
		}
		return "done"
	})
}

func (w *world) changeKey() command {
	slot, key := pickFrom(w, w.keys)
	next, status := modelKey{limits: w.randomLimits(4, 12, 30), disabled: pick(w, true, false, false, false, false)}, account.Active
	if next.rate = pick(w, int64(none), 2, 5); next.disabled {
		status = account.Disabled
	}
	return single(fmt.Sprint("change key ", slot, " to ", next), func(ctx context.Context, n *node) string {
		patch := account.KeyPatch{LimitsPatch: next.patch(), RatePerMinute: domain.To(limitOf(next.rate))}
		_, err := n.ChangeKey(ctx, "test", key.ID, commands.KeyChange{Terms: patch, Status: domain.To(status)})
		return outcome(err, "done")
	}, func(m *model, now time.Time) string {
		switch current := m.keys[slot]; {
		case current.deleted:
			return "KEY_NOT_FOUND"
		case m.overallocates(next.quota - current.quota):
			return "QUOTA_OVERALLOCATED"
		case current != next:
			m.keys, m.last = with(m.keys, slot, next), now
		}
		return "done"
	})
}

func (w *world) issueKey() command {
	slot, quota := w.next(), pick(w, int64(5), 20)
	return single(fmt.Sprint("issue key ", slot, " with ", quota), func(ctx context.Context, n *node) string {
		wanted := commands.NewKey{Name: "key", Terms: account.KeyTerms{Limits: account.Limits{MonthlyQuota: &quota}}}
		issue := func() (commands.IssuedKey, error) { return n.IssueKey(ctx, "test", w.account, wanted) }
		if w.master != "" {
			issue = func() (commands.IssuedKey, error) {
				return n.AllocateSubKeyQuota(ctx, "test", w.master, commands.NewSubKey{NewKey: wanted})
			}
		}
		key, err := issue()
		if err == nil {
			w.learn(func() { w.keys[slot] = key })
		}
		return outcome(err, "done")
	}, func(m *model, now time.Time) string {
		if m.overallocates(quota) {
			return "QUOTA_OVERALLOCATED"
		}
		m.keys, m.last = with(m.keys, slot, modelKey{limits: limits{quota, none, none, "total"}}), now
		return "done"
	}).inManyJobs()
}

func (w *world) deleteKey() command {
	if len(w.keys) < 3 {
		return w.issueKey()
	}
	slot, key := pickFrom(w, w.keys)
	if pick(w, true, true, false) { // Otherwise it goes on being used.
		delete(w.keys, slot)
	}
	return single(fmt.Sprint("delete key ", slot), func(ctx context.Context, n *node) string {
		return outcome(n.DeleteKey(ctx, "test", key.ID), "done")
	}, func(m *model, now time.Time) string {
		if m.keys[slot].deleted {
			return "KEY_NOT_FOUND"
		}
		m.keys, m.last = with(m.keys, slot, modelKey{limits: unlimited, deleted: true}), now
		return "done"
	})
}
