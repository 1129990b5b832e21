// Package simulation_test sends random commands through two nodes, over a log that fails, stalls and
// loses replies, with restarts, packing, month ends, and clocks that are skewed or jump ahead and back.
// After each round of concurrent commands, some order of them must explain every answer, and the log, by
// a small independent model.
package simulation_test

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/app/audit"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/faulty"
	"keyledger/internal/testrig/logtest"
	"keyledger/projections"
)

var (
	firstSeed = flag.Uint64("seed", 0, "the first seed; it fixes the commands, the clocks and the faults' dice, but not the scheduler")
	seeds     = flag.Uint64("seeds", 8, "how many seeds to run")
	rounds    = flag.Int("rounds", 120, "rounds of commands for each seed")
)

// packEvery leaves some rounds in rows, so that nodes meet both.
const packEvery = 3

func TestSimulation(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			if t.Parallel(); seed > *firstSeed {
				testrig.Long(t)
			}
			defer func() {
				if t.Failed() {
					t.Logf("run it again with: go test ./tests/simulation -seed %d -seeds 1 -rounds %d", seed, *rounds)
				}
			}()
			w, start := newWorld(t, seed)
			// A failed command may leave more than one state possible, until later answers tell them apart.
			possible, answered, corrected := []*model{start}, 0, 0
			var packed int64
			w.replay()
			for round := range *rounds {
				if round == *rounds/2 {
					w.price(lateModel)
					w.latePriced = true
				}
				var steps []timedStep
				if play := func() { steps = w.round(round) }; round%packEvery == 0 {
					packed += logtest.PackDuring(t, w.store.Log, play)
				} else {
					play()
				}
				for _, s := range steps {
					if s.outcome != "" && s.outcome != refusedAhead {
						answered++
					}
				}
				before := w.replayed.Clock
				if w.replay().Clock.Before(before) {
					corrected++
				}
				next := explain(possible, steps, w.replayed, w.logged)
				require.NotEmpty(t, next, "no order of round %d explains its answers:\n%s", round, owner(possible[0], steps))
				require.Less(t, len(next), 2000, "too many states are possible: hold more of the model against the log")
				possible = next
			}
			require.Greater(t, answered, *rounds, "too few commands got through to prove anything")
			require.True(t, corrected > 0 || *rounds < 5*cycle, "no account was ever ahead and corrected")
			require.Positive(t, packed)
			w.checkTheBooks(possible)
			w.checkThresholds()
		})
	}
}

// timedStep is a step with the clock of the node that took it.
type timedStep struct {
	step
	clock time.Time
}

// round moves the clocks, may restart a node, and runs a few commands at once.
func (w *world) round(number int) []timedStep {
	w.now = w.now.Add(pick(w, 0, 0, 0, time.Second, time.Second, 7*time.Second, 25*time.Second, time.Minute))
	if year, month, date := w.now.In(tokyo).Date(); w.random.IntN(15) == 0 {
		w.now = pick(w, time.Date(year, month, date+2, 0, 0, -9, 0, tokyo), time.Date(year, month+1, 1, 0, 0, 0, 0, tokyo).Add(-9*time.Second))
	}
	for i := range w.nodes {
		if w.random.IntN(20) == 0 {
			w.restart(i)
		}
		wrongBy := w.clockError(number)
		w.nodes[i].wrong = wrongBy != 0
		w.nodes[i].clock.Set(w.now.Add(wrongBy + pick(w, 0, 0, 0, 3*time.Second, -12*time.Second, 40*time.Second)))
		w.injectFaults(w.nodes[i], pick(w, 0, 0, 0.15, 0.15, 0.15, 0.7))
	}
	drawn, nodes := make([]command, 1+w.random.IntN(4)), []*node{}
	for i := range drawn {
		drawn[i], nodes = pick(w, w.menu...)(), append(nodes, pick(w, w.nodes[:]...))
	}
	if at := number % cycle; at >= spellEnds && (at < correctionsEnd || w.random.IntN(2) == 0) {
		drawn[0] = w.correctClock()
	}
	var steps []timedStep
	for i, taken := range testrig.Parallel(len(drawn), func(i int) []step { return drawn[i](w.t.Context(), nodes[i]) }) {
		for _, s := range taken {
			steps = append(steps, timedStep{s, nodes[i].clock.Now()})
		}
	}
	for _, n := range w.nodes {
		n.Log.Inject(nil)
		n.Log.Deliver(w.t.Context())
	}
	return steps
}

func (w *world) injectFaults(n *node, chance float64) {
	var mu sync.Mutex
	dice := rand.New(rand.NewPCG(w.random.Uint64(), 0))
	n.Log.Inject(func(faulty.Call) faulty.Fault {
		mu.Lock()
		defer mu.Unlock()
		if dice.IntN(4) == 0 {
			n.Log.Deliver(w.t.Context())
		}
		if dice.Float64() >= chance {
			return faulty.None
		}
		return []faulty.Fault{faulty.Fail, faulty.LoseReply, faulty.Stall}[dice.IntN(3)]
	})
}

func (w *world) replay() *account.Account {
	if w.replayed == nil {
		w.replayed, w.logged = &account.Account{ID: w.account}, loggedRecords{}
	}
	require.NoError(w.t, w.tip.Replay(w.t.Context(), w.store.Log, history.AccountStream(w.account), func(event *history.Event) error {
		event.Evolve(w.replayed)
		w.logged.note(event)
		return nil
	}))
	return w.replayed
}

func (s timedStep) on(m *model) (*model, string) {
	now, next := s.clock, m.clone()
	switch {
	case s.what == correction:
	case m.ahead(now):
		return next, refusedAhead
	case m.last.After(now):
		now = m.last
	}
	return next, s.expect(next, now)
}

// explain returns every state that some order of the steps leads to, with the answers that were given,
// and that agrees with the log. A step with no answer may be left out.
func explain(from []*model, steps []timedStep, logged *account.Account, records loggedRecords) []*model {
	found := map[string]*model{}
	var search func(m *model, rest []timedStep)
	search = func(m *model, rest []timedStep) {
		done := !slices.ContainsFunc(rest, func(s timedStep) bool { return s.outcome != "" })
		if done && m.agreesWith(logged) && records.bearOut(m) {
			found[m.fingerprint()] = m
		}
		for i, s := range rest {
			if next, outcome := s.on(m); s.outcome == "" || s.outcome == outcome {
				search(next, slices.Delete(slices.Clone(rest), i, i+1))
			}
		}
	}
	for _, m := range from {
		search(m, steps)
	}
	return slices.Collect(maps.Values(found))
}

func (m *model) agreesWith(logged *account.Account) bool {
	requests, cost, held := m.used(none, "total", m.last)
	today := domain.Day(m.last.In(tokyo).Format(time.DateOnly))
	return m.last.Equal(logged.Clock) && m.credit == logged.Credit && m.funds() == cents(logged.Funds) &&
		requests == logged.Meter.Requests(today) && cost == cents(logged.Meter.Total) && held == cents(logged.Meter.Held) &&
		m.selling == selling{cents(logged.Terms.Multiplier()) / 50, logged.Terms.Prepaid}
}

// fingerprint is the same for states that differ only in the order of their facts, or in what no rule looks at.
func (m *model) fingerprint() string {
	var facts []string
	for _, f := range m.requests {
		facts = append(facts, fmt.Sprint(f.key, f.at.In(tokyo).Format(" 2006-01")))
	}
	for id, r := range m.records {
		facts = append(facts, fmt.Sprint("record ", id, " ", r.key, r.at.Unix(), r.cents, r.priced, r.drawn, r.voided))
	}
	for _, f := range m.recent {
		facts = append(facts, fmt.Sprint("recent", f.key, f.at.Unix()))
	}
	for serial, h := range m.holds {
		facts = append(facts, fmt.Sprint("hold", serial, h.at.Unix(), h.placed.Unix()))
	}
	slices.Sort(facts)
	return fmt.Sprint(m.limits, m.granted, m.keys, m.selling, m.added, m.orders, m.once, m.marks, m.distrusted.Unix(), facts)
}

func owner(m *model, steps []timedStep) string {
	var text strings.Builder
	for _, s := range steps {
		_, alone := s.on(m)
		fmt.Fprintf(&text, "%s at %s: answered %q; alone, it should answer %q\n", s.what, s.clock.In(tokyo).Format(time.DateTime), s.outcome, alone)
	}
	return text.String()
}

// checkTheBooks compares the read models with the model, and has the whole history audited.
func (w *world) checkTheBooks(possible []*model) {
	ctx, stop := context.WithCancel(w.t.Context())
	n := w.nodes[0]
	n.clock.Set(w.replay().Clock)
	models, err := projections.Open(ctx, projections.Config{DB: w.store.Views, Log: w.store.Log, Vault: n.Vault, Catalog: n.Catalog, Logger: slog.New(slog.DiscardHandler)})
	require.NoError(w.t, err)
	var projector sync.WaitGroup
	projector.Go(func() { _ = models.Project(ctx) })
	defer projector.Wait()
	defer stop()

	view, err := models.Account(ctx, w.account)
	require.NoError(w.t, err)
	var expected []string
	for _, m := range possible {
		requests, cost, held := m.used(none, m.period, m.last)
		expected = append(expected, fmt.Sprint(m.credit, m.granted, requests, cost, held, m.funds()))
	}
	require.Contains(w.t, expected, fmt.Sprint(view.Credit, view.TotalCredit, view.UsedQuota, cents(view.Cost), cents(view.HeldCost), cents(*cmp.Or(view.Funds, new(domain.Money)))))
	w.checkOwnViews(ctx, models, possible)
	report, err := audit.Verify(ctx, w.store.Log, audit.Options{Models: models})
	require.NoError(w.t, err)
	require.NoError(w.t, report.Err())
}
