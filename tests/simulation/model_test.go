package simulation_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"time"
)

// The model is one account, written the plain way: it keeps every fact, and adds them up when asked. It
// shares no code with the product. Money is in cents, and -1 is no limit. A copy shares its maps and
// slices with the original, so they are replaced and never changed.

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

// keyMonth is a key, and the start of a month.
type keyMonth struct {
	key   int
	month int64
}

// totals are the part of a model that == can compare.
type totals struct {
	limits
	selling
	added           int64
	last            time.Time
	credit, granted int64
	distributor     bool
	// After a correction, no signature is taken that is as old as the last one before it.
	lastSigned, distrusted time.Time
}

type model struct {
	totals
	keys     map[int]modelKey
	requests map[keyMonth]int64
	records  map[string]record
	holds    map[int]modelHold
	orders   map[int]order
	once     map[string]remembered
	// marks are signatures that were admitted, and calls that await their refund.
	marks map[string]bool
	// recent are the requests that a rate may still count.
	recent []fact
}

func (m *model) same(other *model) bool {
	return m.totals == other.totals && slices.Equal(m.recent, other.recent) && equal(m.keys, other.keys) &&
		equal(m.holds, other.holds) && equal(m.requests, other.requests) && equal(m.orders, other.orders) &&
		equal(m.records, other.records) && equal(m.marks, other.marks) && equal(m.once, other.once)
}

// equal is quick for a map that two models share, as most are.
func equal[K, V comparable](a, b map[K]V) bool {
	return reflect.ValueOf(a).Pointer() == reflect.ValueOf(b).Pointer() || maps.Equal(a, b)
}

// with returns a copy of a map, with one entry set.
func with[K comparable, V any](old map[K]V, key K, value V) map[K]V {
	if old == nil {
		return map[K]V{key: value}
	}
	changed := maps.Clone(old)
	changed[key] = value
	return changed
}

func (m *model) endHold(serial int) {
	m.holds = maps.Clone(m.holds)
	delete(m.holds, serial)
}

// span is a period, in Unix seconds.
type span struct{ start, end int64 }

func spanOf(period string, at time.Time) span {
	year, month, date := at.In(tokyo).Date()
	midnight := func(month time.Month, date int) int64 { return time.Date(year, month, date, 0, 0, 0, 0, tokyo).Unix() }
	switch period {
	case "day":
		return span{midnight(month, date), midnight(month, date+1)}
	case "month":
		return span{midnight(month, 1), midnight(month+1, 1)}
	}
	return span{math.MinInt64, math.MaxInt64}
}

func (s span) has(at time.Time) bool { return s.start <= at.Unix() && at.Unix() < s.end }

// used adds up a key's facts, or the whole account's for the key none.
func (m *model) used(key int, period string, now time.Time) (requests, cost, held int64) {
	mine := func(f fact) bool { return key == none || f.key == key }
	month, during := spanOf("month", now), spanOf(period, now)
	for of, count := range m.requests {
		if mine(fact{key: of.key}) && of.month == month.start {
			requests += count
		}
	}
	for _, f := range m.records {
		if f.counts() && mine(f.fact) && during.has(f.at) {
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
		if l.quota == none && l.cost == none {
			continue
		}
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
	of := keyMonth{key, spanOf("month", now).start}
	m.requests, m.credit, m.last = with(m.requests, of, m.requests[of]+1), m.credit-credits, now
	over := func(f fact) bool { return f.key == key && now.Sub(f.at) >= time.Minute }
	m.recent = append(slices.DeleteFunc(slices.Clone(m.recent), over), fact{key: key, at: now})
	slices.SortFunc(m.recent, byKeyAndTime)
}

func byKeyAndTime(a, b fact) int { return cmp.Or(a.key-b.key, a.at.Compare(b.at)) }

// repeat returns the answer to an idempotency key that has been used, or "".
func (m *model) repeat(key, input string) string {
	first, used := m.once[key]
	if used && first.input != input {
		return "IDEMPOTENCY_CONFLICT"
	}
	return first.outcome
}

func (m *model) remember(key, input, outcome string) string {
	m.once = with(m.once, key, remembered{input, outcome})
	return outcome
}

func (m *model) liveKeys() (count int) {
	for _, key := range m.keys {
		if !key.deleted {
			count++
		}
	}
	return count
}

func (m *model) masterKeys() int {
	if m.distributor {
		return 1
	}
	return 0
}

func (m *model) allocated() (sum int64) {
	for _, key := range m.keys {
		if !key.deleted {
			sum += key.quota
		}
	}
	return sum
}
