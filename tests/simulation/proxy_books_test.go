package simulation_test

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

const (
	fundsPot     = "the funds"
	callLife     = (callTimeoutSeconds + 120) * time.Second
	verifiedLife = 10 * time.Minute
)

// books follow the log for the order of things and for what operators did. Every hold and every cost they work
// out for themselves, from what the callers sent and the providers spent.
type books struct {
	*cluster
	selling
	funds int64
	// limits has the account's under the empty id. A deleted key has none.
	limits  map[domain.KeyID]costLimit
	charges []charge
	holds   []*hold
	// admitted has every call that the log does, by its id.
	admitted map[string]*call
	last     time.Time
}

type costLimit struct {
	amount int64
	period string
}

type charge struct {
	key    domain.KeyID
	at     time.Time
	amount int64
}

type hold struct {
	id     domain.HoldID
	key    domain.KeyID
	amount int64
	ends   time.Time
	// call is nil for a default hold.
	call *call
	// promised has the pots that the call must not pass, and for each whether it had no other hold. A pot leaves
	// when it shrinks by something that no hold had set aside.
	promised map[string]bool
}

func costPot(key domain.KeyID) string {
	return "the cost limit of " + cmp.Or(string(key), "the account")
}

func (b *books) deleted(key domain.KeyID) bool {
	_, live := b.limits[key]
	return !live
}

func (b *books) spent(key domain.KeyID, period string, now time.Time) (sum int64) {
	during := spanOf(period, now)
	for _, c := range b.charges {
		if (key == "" || c.key == key) && during.has(c.at) {
			sum += c.amount
		}
	}
	return sum
}

func (b *books) held(key domain.KeyID, now time.Time) (sum int64) {
	for _, h := range b.holds {
		if (key == "" || h.key == key) && h.ends.After(now) {
			sum += h.amount
		}
	}
	return sum
}

func (b *books) pots(key domain.KeyID, now time.Time) (pots []pot) {
	if b.prepaid {
		pots = append(pots, pot{fundsPot, b.funds, b.held("", now)})
	}
	for _, whose := range []domain.KeyID{key, ""} {
		if limit, live := b.limits[whose]; live && limit.amount != none {
			pots = append(pots, pot{costPot(whose), limit.amount - b.spent(whose, limit.period, now), b.held(whose, now)})
		}
	}
	return pots
}

// apply takes the next event. asked are the calls of its round.
func (b *books) apply(e *history.Event, asked []*call) {
	b.last = e.At
	switch data := e.Data.(type) {
	case *account.AccountOpened:
		b.setTerms(data.Terms)
	case *account.AccountChanged:
		b.setTerms(data.Terms)
	case *account.KeyIssued:
		b.setLimit(data.KeyID, data.Terms.Limits)
	case *account.KeyChanged:
		b.setLimit(data.KeyID, data.Terms.Limits)
	case *account.KeyDeleted:
		delete(b.limits, data.KeyID)
	case *account.FundsAdded:
		b.funds += micros(data.Amount)
	case *account.FundsWithdrawn:
		b.funds -= micros(data.Amount)
	case *account.RequestAdmitted:
		if e.Actor == account.ByProxy {
			b.admitCall(data, asked)
		} else {
			b.admitVerified(data)
		}
	case *account.HoldReleased:
		c := b.endHold(data.HoldID).call
		require.True(b.t, c.ended && c.reply == nil, "a call that its provider took was released")
	case *account.UsageRecorded:
		id, _, _ := strings.Cut(strings.TrimPrefix(e.Idempotency.Key, history.UsageScope), "-")
		if c := b.admitted[id]; c != nil {
			b.bookCall(c, data)
		} else {
			b.bookVerified(data)
		}
	case *account.UsageVoided:
		c := b.admitted[data.UsageID]
		require.True(b.t, c.lost && c.ended, "a call's record was voided, and not to put the truth in its place")
		c.lost = false
		c.records--
	}
}

func (b *books) setTerms(terms account.Terms) {
	b.selling = selling{cents(terms.Multiplier()) / 50, terms.Prepaid}
	if !b.prepaid {
		b.excuse(fundsPot)
	}
	b.setLimit("", terms.Limits)
}

func (b *books) setLimit(key domain.KeyID, limits account.Limits) {
	was, next := b.limits[key], costLimit{none, string(limits.CostPeriod)}
	if limits.CostLimit != nil {
		next.amount = micros(*limits.CostLimit)
	}
	if next.amount < was.amount || next.period != was.period {
		b.excuse(costPot(key))
	}
	b.limits[key] = next
}

// excuse lets the calls that are running pass a pot.
func (b *books) excuse(pot string) {
	for _, h := range b.holds {
		delete(h.promised, pot)
	}
}

func (b *books) admitCall(e *account.RequestAdmitted, asked []*call) {
	pots := b.pots(e.KeyID, b.last)
	i := slices.IndexFunc(asked, func(c *call) bool { return c.open != nil && c.open.ID == e.Hold.Call.ID })
	if i < 0 { // Its reply was lost, so it is any call that got none and would hold this much.
		i = slices.IndexFunc(asked, func(c *call) bool {
			inDoubt := c.unanswered && !c.logged && c.key == e.KeyID
			return inDoubt && c.fit(pots, b.halves).amount == micros(e.Hold.Amount)
		})
		require.GreaterOrEqual(b.t, i, 0, "no call explains a hold of %s under %v", e.Hold.Amount, pots)
		b.meet("an admission's reply is lost")
	}
	c := asked[i]
	require.False(b.t, c.logged, "a call was admitted twice")
	c.logged, c.halves, b.admitted[e.Hold.Call.ID] = true, b.halves, c
	b.checkRule(c, pots, micros(e.Hold.Amount))
	c.hold = &hold{e.Hold.ID, e.KeyID, micros(e.Hold.Amount), b.last.Add(callLife), c, map[string]bool{}}
	for _, p := range pots {
		c.hold.promised[p.name] = p.held == 0
	}
	b.holds = append(b.holds, c.hold)
}

func (b *books) checkRule(c *call, pots []pot, held int64) {
	want := c.fit(pots, b.halves)
	got := fitting{want.way, want.outputCap, held}
	if c.open != nil {
		got.outputCap = c.allowedOutput()
	}
	if want.way == waits || want.way == tooPoor || got != want {
		b.t.Fatalf("%+v under %+v, at %d halves: the rule says %+v, and it was admitted with %+v",
			c.body, pots, b.halves, want, got)
	}
	b.meet("a call " + want.way)
}

func (b *books) endHold(id domain.HoldID) *hold {
	i := slices.IndexFunc(b.holds, func(h *hold) bool { return h.id == id })
	require.GreaterOrEqual(b.t, i, 0, "a hold ended twice")
	h := b.holds[i]
	b.holds = without(b.holds, h)
	return h
}

func (b *books) bookCall(c *call, e *account.UsageRecorded) {
	c.records++
	require.Equal(b.t, 1, c.records, "a call is in the books twice")
	onTime := c.hold.ends.After(b.last)
	if slices.Contains(b.holds, c.hold) {
		b.endHold(e.HoldID)
		c.lost = !onTime
	}
	require.Equal(b.t, c.lost, e.Unserved == account.Lost, "a call is lost when its hold expires, and only then")
	if c.lost || !c.reply.Final {
		require.Zero(b.t, micros(*e.Cost), "the customer got nothing")
		require.Positive(b.t, micros(*e.ListCost), "the provider may have been paid")
		require.NotEmpty(b.t, e.Warnings)
		b.meet("a call is booked as " + string(e.Unserved))
		return
	}
	cost := c.cost(c.reply.Tokens.Input, c.reply.Tokens.Output, c.halves)
	require.Equal(b.t, cost, micros(*e.Cost), "a call is charged at the markup under which it was admitted")
	if c.halves != b.halves {
		b.meet("the markup changes during a call")
	}
	if !onTime {
		b.meet("a call is booked after its hold has expired")
		b.spendUnheld(c.key, cost)
		return
	}
	b.checkPromise(c, cost)
	b.spend(c.key, cost)
}

// checkPromise knows nothing of the rule: a limit is passed only by a call that ran alone under it, and whose
// input was larger than it looked. No call follows that one past the limit.
func (b *books) checkPromise(c *call, cost int64) {
	for _, p := range b.pots(c.key, b.last) {
		alone, promised := c.hold.promised[p.name]
		if !promised || cost == 0 || cost <= p.left {
			continue
		}
		require.GreaterOrEqual(b.t, p.left, int64(0), "a second call passed %s", p.name)
		require.True(b.t, alone, "a call that ran beside others passed %s", p.name)
		require.Greater(b.t, c.reply.Tokens.Input, c.likely(), "a call with no surprise in its input passed %s", p.name)
		b.meet("a call passes a limit")
	}
}

func (b *books) spend(key domain.KeyID, cost int64) {
	b.charges = append(b.charges, charge{key, b.last, cost})
	if b.prepaid {
		b.funds -= cost
	}
}

func (b *books) spendUnheld(key domain.KeyID, cost int64) {
	b.spend(key, cost)
	for _, p := range b.pots(key, b.last) {
		if p.free() < 0 {
			b.excuse(p.name)
		}
	}
}

func tariffOf(model string) tariff {
	return tariffs[slices.IndexFunc(tariffs, func(t tariff) bool { return t.model == model })]
}

func (b *books) admitVerified(e *account.RequestAdmitted) {
	pots := b.pots(e.KeyID, b.last)
	_, free := least(pots)
	require.Positive(b.t, free, "a request was admitted with nothing free")
	want := tariffOf(e.Model).defaultHold(pots, b.halves)
	if want == 0 || e.Resource == wantsNoHold {
		require.Nil(b.t, e.Hold)
		return
	}
	require.NotNil(b.t, e.Hold, "a request under a limit on money has no default hold")
	require.Equal(b.t, want, micros(e.Hold.Amount), "the default hold under %+v", pots)
	b.holds = append(b.holds, &hold{id: e.Hold.ID, key: e.KeyID, amount: want, ends: b.last.Add(verifiedLife)})
	if want == free {
		b.meet("a default hold takes all that is free")
	}
}

func (b *books) bookVerified(e *account.UsageRecorded) {
	oldest := &hold{}
	isOpenDefault := func(h *hold) bool { return h.call == nil && h.key == e.KeyID && h.ends.After(b.last) }
	// A deleted key's default holds are left to expire.
	if i := slices.IndexFunc(b.holds, isOpenDefault); i >= 0 && !b.deleted(e.KeyID) {
		oldest = b.endHold(b.holds[i].id)
		b.meet("a record ends a default hold")
	}
	require.Equal(b.t, oldest.id, e.HoldID, "a record that names no hold ends its key's oldest default one")
	cost := tariffOf(e.Model).cost(e.Tokens.Input, e.Tokens.Output, b.halves)
	require.Equal(b.t, cost, micros(*e.Cost))
	if cost > oldest.amount {
		b.spendUnheld(e.KeyID, cost)
	} else {
		b.spend(e.KeyID, cost)
	}
}
