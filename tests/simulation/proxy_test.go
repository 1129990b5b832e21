package simulation_test

import (
	"slices"
	"sync"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
	"keyledger/projections"
)

const (
	providerID         = "provider"
	callTimeoutSeconds = 300
)

// market is an account whose keys call providers through the proxy, while its money and its limits change.
type market struct {
	books
	keys []commands.IssuedKey
	// smallKeys means many keys, each with less than a call with hidden input may cost.
	smallKeys bool
	// running are the calls that a living node has still to book.
	running []*call

	// These are the present round's.
	tasks         []*task
	asked, ending []*call

	mu      sync.Mutex
	callers map[callerAt]commands.Caller
	claims  []claim
}

type callerAt struct {
	node *node
	key  domain.KeyID
}

// claim is a refusal. It has no place in the log, so it must be right at some point of its round.
type claim struct {
	what  string
	clock time.Time
	holds func(now time.Time) bool
}

// simulateProxy proves what the manual promises of money, through crashes and lost replies: a limit is passed by
// at most one call, a call is refused only if it cannot fit, and every call that is admitted is booked once.
func simulateProxy(c *cluster) {
	m := newMarket(c)
	menu := slices.Concat(
		slices.Repeat([]func(){m.startCall, m.replenish}, 7), slices.Repeat([]func(){m.endCall}, 10),
		slices.Repeat([]func(){m.verify, m.recordUsage}, 2),
		[]func(){m.moveFunds, m.limitAnyKey, m.limitAccount, m.changeSelling, m.settleDue},
	)
	for round := range *rounds {
		m.passTime()
		for range 1 + m.roll(6) {
			pick(m, menu...)()
		}
		if len(m.keys) > 2 && m.roll(100) == 0 {
			m.deleteKey()
		}
		m.play(round, m.tasks)
		m.checkRound()
	}
	m.checkTheEnd()
}

func newMarket(c *cluster) *market {
	m := &market{callers: map[callerAt]commands.Caller{}, smallKeys: c.seed%2 == 1}
	m.books = books{cluster: c, limits: map[domain.KeyID]costLimit{}, admitted: map[string]*call{}}
	m.start(1 + int(c.seed+1)%3)
	ctx, n := m.t.Context(), m.nodes[0]
	prices := map[string]price.Entry{}
	for _, t := range tariffs {
		rates := price.Rates{Input: new(microdollars(t.input)), Output: new(microdollars(t.output))}
		sizes := price.Terms{MaxInput: t.maxInput, MaxOutput: t.maxOutput}
		prices[t.model] = price.Entry{Price: price.Price{{Rates: rates}}, Terms: sizes}
	}
	require.NoError(m.t, n.ImportPrices(ctx, "test", prices))
	provider := upstream.Upstream{
		ID: providerID, API: upstream.OpenAIAPI, URL: "http://127.0.0.1/", TimeoutSeconds: callTimeoutSeconds,
	}
	_, err := n.SetUpstream(ctx, "test", provider, new("credential"))
	require.NoError(m.t, err)
	opened, err := n.OpenAccount(ctx, "test", commands.NewAccount{Name: "Example", Kind: account.Standard})
	require.NoError(m.t, err)
	m.account = opened.ID
	keys := 1 + m.roll(4)
	if m.smallKeys {
		keys = 8
	}
	for range keys {
		terms := account.KeyTerms{Limits: account.Limits{CostLimit: m.drawLimit("a new key").CostLimit.Value}}
		key, err := n.IssueKey(ctx, "test", m.account, commands.NewKey{Terms: terms})
		require.NoError(m.t, err)
		m.keys = append(m.keys, key)
	}
	_, err = n.AdjustFunds(ctx, "test", m.account, commands.FundsChange{Amount: microdollars(m.drawRoom(""))})
	require.NoError(m.t, err)
	m.alertOften(m.keys[0].ID)
	m.checkRound()
	return m
}

// passTime moves the clocks, and may kill a node with its calls.
func (m *market) passTime() {
	m.now = m.now.Add(pick(m, 0, 0, time.Second, 5*time.Second, 20*time.Second, time.Minute))
	if m.roll(25) == 0 {
		midnight := time.Unix(spanOf(pick(m, "day", "month"), m.now).end, 0).UTC()
		m.now = pick(m, m.now.Add(callLife), midnight)
	}
	for i, n := range m.nodes {
		if m.roll(40) == 0 {
			m.running = slices.DeleteFunc(m.running, func(c *call) bool { return c.node == n })
			m.restart(i)
		}
		m.nodes[i].clock.Set(m.now.Add(pick(m, 0, 0, 0, 3*time.Second, -12*time.Second)))
	}
}

func (m *market) do(n *node, alone bool, run func()) { m.tasks = append(m.tasks, &task{n, alone, run}) }

func (m *market) claim(n *node, what string, holds func(now time.Time) bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.claims = append(m.claims, claim{what, n.clock.Now(), holds})
}

// checkRound takes the round's events into the books, and holds every answer against them.
func (m *market) checkRound() {
	borneOut := func(c claim) bool { return c.holds(later(c.clock, m.last)) }
	m.claims = slices.DeleteFunc(m.claims, borneOut)
	for _, e := range m.news() {
		m.apply(e, m.asked)
		if e.End {
			m.claims = slices.DeleteFunc(m.claims, borneOut)
		}
	}
	if len(m.claims) > 0 {
		m.t.Fatalf("nothing in its round bears out that %s", m.claims[0].what)
	}
	for _, c := range m.ending {
		m.checkBooked(c)
	}
	for _, c := range m.asked {
		if c.open != nil {
			require.True(m.t, c.logged, "the log lacks a call that was admitted")
			require.False(m.t, m.owesARecord(c.node), "a node admitted a call while it had one that it could not book")
			m.running = append(m.running, c)
		}
	}
	m.running = slices.DeleteFunc(m.running, func(c *call) bool { return c.settled })
	m.tasks, m.asked, m.ending = nil, nil, nil
}

// owesARecord reports whether a node had, all through the round, a call that it had failed to book.
func (m *market) owesARecord(n *node) bool {
	return slices.ContainsFunc(m.running, func(c *call) bool {
		return c.node == n && c.doubtful && c.reply != nil && !slices.Contains(m.ending, c)
	})
}

func (m *market) checkBooked(c *call) {
	switch {
	case !c.settled:
	case c.reply == nil:
		require.Zero(m.t, c.records, "a call that its provider refused has a record")
		require.NotContains(m.t, m.holds, c.hold)
	default:
		require.True(m.t, c.records == 1 && !c.lost, "a call was settled, and the books do not have its reply")
		require.Equal(m.t, c.cost(c.reply.Tokens.Input, c.reply.Tokens.Output, c.halves), micros(*c.toldCost))
	}
}

// checkTheEnd lets every hold expire with its call still running, as if all the nodes had died.
func (m *market) checkTheEnd() {
	m.restart(0)
	m.now = m.now.Add(verifiedLife + time.Minute)
	m.nodes[0].clock.Set(m.now)
	require.NoError(m.t, m.nodes[0].SettleDue(m.t.Context(), alwaysDue(m.account)))
	m.checkRound()
	require.Greater(m.t, len(m.admitted), *rounds/20, "too few calls got through to prove anything")
	for id, c := range m.admitted {
		refused := c.ended && c.reply == nil
		require.True(m.t, c.records == 1 || refused, "%s is not in the books", id)
	}
	m.audit(m.now, func(models *projections.Models) {
		view, err := models.Account(m.t.Context(), m.account)
		require.NoError(m.t, err)
		require.Equal(m.t, m.funds, micros(*view.Funds))
		require.Equal(m.t, m.spent("", m.limits[""].period, m.now), micros(view.Cost))
		require.Zero(m.t, micros(view.HeldCost))
	})
	m.checkThresholds()
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
