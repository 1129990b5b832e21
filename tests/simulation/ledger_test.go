package simulation_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/projections"
)

// simulateLedger sends every kind of command, through restarts, month ends, and clocks that are skewed or
// jump ahead and back. After each round, some order of its commands must explain every answer, and the log.
func simulateLedger(c *cluster) {
	t := c.t
	w, start := newWorld(c)
	// A failed command may leave more than one state possible, until later answers tell them apart.
	possible, answered, corrected := []*model{start}, 0, 0
	w.replay()
	for round := range *rounds {
		if round == *rounds/2 {
			w.price(lateModel)
			w.latePriced = true
		}
		steps := w.round(round)
		for _, s := range steps {
			if s.answered() {
				answered++
			}
		}
		before := w.replayed.Clock
		if w.replay().Clock.Before(before) {
			corrected++
		}
		next := explain(possible, steps, w.replayed, w.logged)
		if len(next) == 0 {
			t.Fatalf("no order of round %d explains its answers:\n%s", round, eachAlone(possible[0], steps))
		}
		require.Less(t, len(next), 2000, "too many states are possible: hold more of the model against the log")
		possible = next
	}
	require.Greater(t, answered, *rounds, "too few commands got through to prove anything")
	require.True(t, corrected > 0 || *rounds < 5*cycle, "no account was ever ahead and corrected")
	w.audit(w.replayed.Clock, func(models *projections.Models) {
		w.checkAccountView(models, possible)
		w.checkOwnViews(models, possible)
	})
	require.True(t, w.checkThresholds() || *rounds < 5*cycle, "no threshold was ever crossed")
}

// timedStep is a step with the clock of the node that took it.
type timedStep struct {
	step
	clock time.Time
}

// round moves the clocks, may restart a node, and runs a few commands at once.
func (w *world) round(number int) (steps []timedStep) {
	w.now = w.now.Add(pick(w, 0, 0, 0, time.Second, time.Second, 7*time.Second, 25*time.Second, time.Minute))
	if year, month, date := w.now.In(tokyo).Date(); w.roll(15) == 0 {
		soon := time.Date(year, month, date+2, 0, 0, 0, 0, tokyo)
		midnight := pick(w, soon, time.Date(year, month+1, 1, 0, 0, 0, 0, tokyo))
		w.now = midnight.Add(-9 * time.Second).UTC()
	}
	for i := range w.nodes {
		if w.roll(20) == 0 {
			w.restart(i)
		}
		wrongBy := w.clockError(number)
		w.nodes[i].wrong = wrongBy != 0
		w.nodes[i].clock.Set(w.now.Add(wrongBy + pick(w, 0, 0, 0, 3*time.Second, -12*time.Second, 40*time.Second)))
	}
	drawn := make([]command, 1+w.roll(4))
	for i := range drawn {
		drawn[i] = pick(w, w.menu...)()
	}
	if at := number % cycle; at >= spellEnds && (at < correctionsEnd || w.roll(2) == 0) {
		drawn[0] = w.correctClock()
	}
	tasks, taken := make([]*task, len(drawn)), make([][]step, len(drawn))
	for i, c := range drawn {
		n := pick(w, w.nodes...)
		looksUp := c.bearer != "" && !n.knows[c.bearer]
		tasks[i] = &task{n, c.manyJobs || looksUp, func() { taken[i] = c.run(w.t.Context(), n) }}
	}
	w.play(number, tasks)
	for i, task := range tasks {
		for _, s := range taken[i] {
			steps = append(steps, timedStep{s, task.node.clock.Now()})
			if s.answered() {
				task.node.knows[drawn[i].bearer] = true
			}
		}
	}
	return steps
}

func (w *world) replay() *account.Account {
	if w.replayed == nil {
		w.replayed, w.logged = &account.Account{ID: w.account}, loggedRecords{}
	}
	for _, event := range w.news() {
		event.Evolve(w.replayed)
		w.logged.note(event)
	}
	return w.replayed
}

func (s timedStep) on(m *model) (*model, string) {
	now, next := s.clock, *m
	switch {
	case s.what == correction:
	case m.ahead(now):
		return m, refusedAhead
	case m.last.After(now):
		now = m.last
	}
	return &next, s.expect(&next, now)
}

// explain returns every state that some order of the steps leads to, with the answers that were given,
// and that agrees with the log. A step with no answer may be left out.
func explain(from []*model, steps []timedStep, logged *account.Account, records loggedRecords) (found []*model) {
	// Most orders lead to the same few states, so each is searched from once for each set of steps taken.
	reached := make([][]*model, 1<<len(steps))
	var search func(m *model, taken int)
	search = func(m *model, taken int) {
		if slices.ContainsFunc(reached[taken], m.same) {
			return
		}
		reached[taken] = append(reached[taken], m)
		done := true
		for i, s := range steps {
			if taken&(1<<i) != 0 {
				continue
			}
			done = done && s.outcome == ""
			if next, outcome := s.on(m); s.outcome == "" || s.outcome == outcome {
				search(next, taken|1<<i)
			}
		}
		if done && m.agreesWith(logged) && records.bearOut(m) && !slices.ContainsFunc(found, m.same) {
			found = append(found, m)
		}
	}
	for _, m := range from {
		search(m, 0)
	}
	return found
}

func (m *model) agreesWith(logged *account.Account) bool {
	if !m.last.Equal(logged.Clock) || m.credit != logged.Credit || m.liveKeys()+m.masterKeys() != logged.Keys.Len() {
		return false
	}
	requests, cost, held := m.used(none, "total", m.last)
	today := domain.Day(m.last.In(tokyo).Format(time.DateOnly))
	return m.funds() == cents(logged.Funds) && requests == logged.Meter.Requests(today) &&
		cost == cents(logged.Meter.Total) && held == cents(logged.Meter.Held) &&
		m.selling == selling{cents(logged.Terms.Multiplier()) / 50, logged.Terms.Prepaid}
}

func eachAlone(m *model, steps []timedStep) string {
	var text strings.Builder
	for _, s := range steps {
		_, alone := s.on(m)
		at := s.clock.In(tokyo).Format(time.DateTime)
		fmt.Fprintf(&text, "%s at %s: answered %q; alone, it should answer %q\n", s.what, at, s.outcome, alone)
	}
	return text.String()
}

func (w *world) checkAccountView(models *projections.Models, possible []*model) {
	view, err := models.Account(w.t.Context(), w.account)
	require.NoError(w.t, err)
	var expected []string
	for _, m := range possible {
		requests, cost, held := m.used(none, m.period, m.last)
		expected = append(expected, fmt.Sprint(m.credit, m.granted, requests, cost, held, m.funds()))
	}
	funds := cents(*cmp.Or(view.Funds, new(domain.Money)))
	shown := fmt.Sprint(view.Credit, view.TotalCredit, view.UsedQuota, cents(view.Cost), cents(view.HeldCost), funds)
	require.Contains(w.t, expected, shown)
}
