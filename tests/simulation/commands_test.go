package simulation_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/signature"
)

// step is one atomic part of a command: what it answered, and what the model says it should.
type step struct {
	what string
	// outcome is empty if the store failed, when the step may or may not have happened.
	outcome string
	expect  func(m *model, now time.Time) string
}

func (s step) answered() bool { return s.outcome != "" && s.outcome != refusedAhead }

// command is drawn first and run later, beside others, so that the seed alone decides what is asked.
type command struct {
	run func(ctx context.Context, n *node) []step
	// manyJobs means that it may wait in the account's queue more than once. So may one whose bearer key the
	// node has to look up.
	manyJobs bool
	bearer   string
}

func (c command) inManyJobs() command {
	c.manyJobs = true
	return c
}

func outcome(err error, success string) string {
	refusal, refused := errors.AsType[*domain.Error](err)
	switch {
	case err == nil:
		return success
	case errors.Is(err, domain.ErrAccountAhead):
		return refusedAhead
	case refused && refusal.Kind != domain.Failed:
		return refusal.Code
	}
	return ""
}

func single(what string, run func(context.Context, *node) string, expect func(*model, time.Time) string) command {
	return command{run: func(ctx context.Context, n *node) []step { return []step{{what, run(ctx, n), expect}} }}
}

func (w *world) adjustCredit() command {
	amount, once := pick(w, int64(-9), -2, 3, 12), fmt.Sprint("credit ", w.recentOrNew())
	return single(fmt.Sprint(once, " by ", amount), func(ctx context.Context, n *node) string {
		view, err := n.AdjustCredit(ctx, "test", w.account, commands.CreditChange{Amount: amount, IdempotencyKey: once})
		return outcome(err, fmt.Sprint(view.Credit, view.TotalCredit))
	}, func(m *model, now time.Time) string {
		if first := m.repeat(once, fmt.Sprint(amount)); first != "" {
			return first
		} else if m.credit+amount < 0 {
			return "INSUFFICIENT_CREDIT"
		}
		m.credit, m.granted, m.last = m.credit+amount, m.granted+max(amount, 0), now
		return m.remember(once, fmt.Sprint(amount), fmt.Sprint(m.credit, m.granted))
	})
}

func (w *world) verify() command {
	slot, key := pickFrom(w, w.keys)
	serial, credits, hold, ttl := w.next(), pick(w, int64(0), 1, 1, 4), pick(w, int64(0), 0, 40, 150), pick(w, int64(20), 600)
	request := commands.Request{Bearer: key.Secret.Bearer, Ask: account.Ask{Credits: credits, Resource: "interfaces"}}
	if hold > 0 {
		request.Hold = &account.HoldRequest{Amount: dollars(hold), TTLSeconds: ttl}
	}
	signedAt, nonce := w.now.Truncate(10*time.Second), fmt.Sprint(w.roll(6))
	if key.Secret.Bearer == "" {
		q := signature.SignQuery(key.Secret.AccessKey, key.Secret.SecretKey, nonce, signedAt)
		request.Proof = signature.ForQuery(q.Get("AccessKeyId"), nonce, q.Get("Timestamp"), q.Get("Signature"))
	}
	if pick(w, true, false) {
		request.IdempotencyKey = fmt.Sprint(w.recentOrNew())
	}
	once, input, mark := fmt.Sprint("verify ", slot, " ", request.IdempotencyKey), fmt.Sprint(credits, hold, min(hold, 1)*ttl), fmt.Sprint(slot, nonce, signedAt)
	verify := single(once+": "+input, func(ctx context.Context, n *node) string {
		v, err := n.Verify(ctx, "test", request)
		if v.HoldID != "" {
			w.learnHold(serial, slot, v.HoldID, request.IdempotencyKey == "")
		}
		return outcome(err, describe(v))
	}, func(m *model, now time.Time) string {
		first := m.repeat(once, input)
		switch refusal := m.refusal(slot, credits, hold, now); {
		case m.keys[slot].deleted:
			return "NOT_FOUND"
		case request.Proof != nil && now.Sub(signedAt).Abs() > 30*time.Second:
			return "STALE_TIMESTAMP"
		case first != "" && !m.keys[slot].disabled:
			return first
		case first == "" && (m.marks[mark] || (request.Proof != nil && !signedAt.After(m.distrusted))):
			return m.verdict("REPLAYED", slot, now)
		case refusal != "":
			return m.verdict(refusal, slot, now)
		}
		if m.admit(slot, credits, now); hold > 0 {
			m.holds = with(m.holds, serial, modelHold{fact{slot, now.Add(time.Duration(ttl) * time.Second), hold}, now})
		}
		if request.Proof != nil {
			m.marks, m.lastSigned = with(m.marks, mark, true), signedAt
		}
		if request.IdempotencyKey == "" {
			return m.verdict("VALID", slot, now)
		}
		return m.remember(once, input, m.verdict("VALID", slot, now))
	})
	verify.bearer, verify.manyJobs = request.Bearer, request.Proof != nil
	return verify
}

func describe(v account.Verdict) string {
	text, quota, cost := string(v.Code), int64(none), int64(none)
	if v.KeyID == "" {
		return text
	}
	if v.LimitedBy != "" {
		text += " by " + string(v.LimitedBy)
	}
	if v.Remaining.Quota != nil {
		quota = *v.Remaining.Quota
	}
	if v.Remaining.Cost != nil {
		cost = cents(*v.Remaining.Cost)
	}
	return fmt.Sprint(text, " quota ", quota, " credit ", v.Remaining.Credit, " cost ", cost)
}

func (w *world) releaseHold() command {
	serial, hold := pickFrom(w, w.holds)
	if hold.id == "" {
		return w.verify()
	}
	return single(fmt.Sprint("release ", serial), func(ctx context.Context, n *node) string {
		return outcome(n.ReleaseHold(ctx, "test", hold.id), "done")
	}, func(m *model, now time.Time) string {
		if m.holds[serial].at.After(now) {
			m.last = now
			m.endHold(serial)
		}
		return "done"
	})
}

// recordUsage sends a new record, or an earlier one again, which is sometimes changed.
func (w *world) recordUsage() command {
	if len(w.sent) > 0 && pick(w, true, false, false) {
		return w.sent[len(w.sent)-1-w.roll(min(len(w.sent), 8))](pick(w, int64(0), 0, 2))
	}
	slot, key := pickFrom(w, w.keys)
	holdSerial, hold := pickFrom(w, w.holds)
	usage := commands.Usage{ID: fmt.Sprint(w.next()), KeyID: key.ID, Model: pick(w, pricedModel, pricedModel, lateModel)}
	if hold.key == slot {
		usage.HoldID = hold.id
	}
	if offset := pick(w, 0, 0, 3*time.Minute, -20*time.Hour, -35*24*time.Hour); offset != 0 {
		usage.At = new(w.now.Add(offset))
	}
	tokens := pick(w, int64(6), 30, 110) // Even, so that every multiplier gives whole cents.
	send := func(more int64) command {
		usage, priced := usage, usage.Model == pricedModel || w.latePriced
		usage.Tokens.Input = tokens + more
		return single(fmt.Sprint("usage ", usage.ID, " of ", tokens+more), func(ctx context.Context, n *node) string {
			results, err := n.RecordUsage(ctx, "test", []commands.Usage{usage})
			switch {
			case err != nil:
				return outcome(err, "")
			case strings.HasPrefix(fmt.Sprint(results[0].Rejected), "at "):
				return "not yet"
			case results[0].Rejected != nil:
				return "IDEMPOTENCY_CONFLICT"
			}
			return map[bool]string{false: "recorded", true: "duplicate"}[results[0].Duplicate]
		}, func(m *model, now time.Time) string {
			if first := m.repeat("usage "+usage.ID, fmt.Sprint(more)); first != "" {
				return first
			}
			charge := fact{slot, now, (tokens + more) * m.halves / 2}
			if usage.At != nil {
				charge.at = *usage.At
			}
			if charge.at.Sub(now) > 5*time.Minute {
				return "not yet"
			}
			m.records, m.last = with(m.records, usage.ID, record{fact: charge, priced: priced, drawn: m.prepaid}), now
			if usage.HoldID != "" {
				m.endHold(holdSerial)
			}
			m.remember("usage "+usage.ID, fmt.Sprint(more), "duplicate")
			return "recorded"
		})
	}
	w.sent, w.usageIDs = append(w.sent, send), append(w.usageIDs, usage.ID)
	return send(0)
}

// everyRecord offers all the usage that was ever sent, priced or not, as a stale read model might.
type everyRecord struct {
	account domain.AccountID
	ids     []string
}

func (e everyRecord) EachUnpriced(_ context.Context, _ func(string) bool, visit func(domain.AccountID, []string) error) error {
	return visit(e.account, e.ids)
}

func (w *world) applyPrices() command {
	offered, priced := everyRecord{w.account, w.usageIDs[:min(len(w.usageIDs), 100)]}, w.latePriced
	return single("apply prices", func(ctx context.Context, n *node) string {
		count, err := n.ApplyPrices(ctx, "test", offered)
		return outcome(err, fmt.Sprint(count))
	}, func(m *model, now time.Time) string {
		count := 0
		for _, id := range offered.ids {
			if r, known := m.records[id]; known && priced && !r.priced && !r.voided {
				m.records, m.last = with(m.records, id, record{fact: r.fact, priced: true, drawn: m.prepaid}), now
				count++
			}
		}
		return fmt.Sprint(count)
	})
}
