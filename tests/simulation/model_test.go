package simulation_test

import (
	"fmt"
	"maps"
	"slices"
	"time"
)

// The model is one account, written the plain way: it keeps every fact, and adds them up when asked. It
// shares no code with the product. Money is in cents, and -1 is no limit.

const none = -1

var tokyo = time.FixedZone("Tokyo", 9*60*60)

type limits struct {
	quota, cost, rate int64
	period            string
}

var unlimited = limits{none, none, none, "total"}

type modelKey struct {
	limits
	disabled, deleted bool
}

// fact is a request, a charge or a hold of some key. A hold's time is when it ends.
type fact struct {
	key   int
	at    time.Time
	cents int64
}

type modelHold struct {
	fact
	placed time.Time
}

type order struct {
	quantity, delivered int64
	status              string
}

type remembered struct{ input, outcome string }

type model struct {
	limits
	selling
	added           int64
	last            time.Time
	credit, granted int64
	distributor     bool
	keys            map[int]modelKey
	requests        []fact
	records         map[string]record
	holds           map[int]modelHold
	orders          map[int]order
	once            map[string]remembered
	// marks are signatures that were admitted, and calls that await their refund.
	marks map[string]bool
	// recent are the requests that a rate may still count.
	recent []fact
	// After a correction, no signature is taken that is as old as the last one before it.
	lastSigned, distrusted time.Time
}

func (m model) clone() *model {
	m.keys, m.holds, m.records = maps.Clone(m.keys), maps.Clone(m.holds), maps.Clone(m.records)
	m.orders, m.once, m.marks = maps.Clone(m.orders), maps.Clone(m.once), maps.Clone(m.marks)
	m.requests = slices.Clip(m.requests)
	return &m
}

func samePeriod(period string, a, b time.Time) bool {
	layout := map[string]string{"day": "2006-01-02", "month": "2006-01"}[period]
	return a.In(tokyo).Format(layout) == b.In(tokyo).Format(layout)
}

// used adds up a key's facts, or the whole account's for the key none.
func (m *model) used(key int, period string, now time.Time) (requests, cost, held int64) {
	mine := func(f fact) bool { return key == none || f.key == key }
	for _, f := range m.requests {
		if mine(f) && samePeriod("month", f.at, now) {
			requests++
		}
	}
	for _, f := range m.charges() {
		if mine(f.fact) && samePeriod(period, f.at, now) {
			cost += f.cents
		}
	}
	for _, f := range m.holds {
		if mine(f.fact) && f.at.After(now) {
			held += f.cents
		}
	}
	return requests, cost, held
}

// left returns what is left of the key's limits and of the account's, in that order. It may be negative.
func (m *model) left(key int, now time.Time) (quota, cost [2]*int64) {
	for i, l := range [2]limits{m.keys[key].limits, m.limits} {
		requests, spent, held := m.used([2]int{key, none}[i], l.period, now)
		if l.quota != none {
			quota[i] = new(l.quota - requests)
		}
		if l.cost != none {
			cost[i] = new(l.cost - spent - held)
		}
	}
	return quota, cost
}

func (m *model) verdict(code string, key int, now time.Time) string {
	tightest := func(all ...*int64) int64 {
		least := int64(none)
		for _, left := range all {
			if left != nil && (least == none || *left < least) {
				least = max(0, *left)
			}
		}
		return least
	}
	var funds *int64
	if m.prepaid {
		funds = new(m.fundsLeft(now))
	}
	quota, cost := m.left(key, now)
	return fmt.Sprint(code, " quota ", tightest(quota[:]...), " credit ", m.credit, " cost ", tightest(cost[0], cost[1], funds))
}

func (m *model) refusal(key int, credits, hold int64, now time.Time) string {
	scopes := [2]string{" by key", " by account"}
	quota, cost := m.left(key, now)
	if m.keys[key].disabled {
		return "DISABLED by key"
	}
	for i, left := range quota {
		if left != nil && *left < 1 {
			return "QUOTA_EXCEEDED" + scopes[i]
		}
	}
	if credits > m.credit {
		return "INSUFFICIENT_CREDIT by account"
	}
	if m.prepaid && m.fundsLeft(now) < max(hold, 1) {
		return "INSUFFICIENT_FUNDS by account"
	}
	for i, left := range cost {
		if left != nil && *left < max(hold, 1) {
			return "COST_LIMIT_EXCEEDED" + scopes[i]
		}
	}
	var recent int64
	for _, f := range m.recent {
		if f.key == key && now.Sub(f.at) < time.Minute {
			recent++
		}
	}
	if rate := m.keys[key].rate; rate != none && recent >= rate {
		return "RATE_LIMITED by key"
	}
	return ""
}

func (m *model) admit(key int, credits int64, now time.Time) {
	m.requests, m.credit, m.last = append(m.requests, fact{key: key, at: now}), m.credit-credits, now
	over := func(f fact) bool { return f.key == key && now.Sub(f.at) >= time.Minute }
	m.recent = append(slices.DeleteFunc(slices.Clone(m.recent), over), fact{key: key, at: now})
}

// repeat returns the answer to an idempotency key that has been used, or "".
func (m *model) repeat(key, input string) string {
	first, used := m.once[key]
	if used && first.input != input {
		return "IDEMPOTENCY_CONFLICT"
	}
	return first.outcome
}

func (m *model) remember(key, input, outcome string) string {
	m.once[key] = remembered{input, outcome}
	return outcome
}

func (m *model) allocated() (sum int64) {
	for _, key := range m.keys {
		if !key.deleted {
			sum += key.quota
		}
	}
	return sum
}
