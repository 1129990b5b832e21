package simulation_test

import (
	"context"
	"maps"
	"slices"
	"time"

	"keyledger/internal/store/history"
)

const (
	day = 24 * time.Hour
	// Each cycle of rounds has a spell of wrong clocks, and then rounds in which an operator steps in.
	cycle, spellBegins, spellEnds, correctionsEnd = 24, 8, 16, 20

	correction, refusedAhead = "correct the clock", "ACCOUNT_AHEAD"
)

// clockError returns how wrong a node's clock is in a round. A spell may pass through many days and months.
func (w *world) clockError(round int) time.Duration {
	if at := round % cycle; at < spellBegins || at >= spellEnds || w.roll(5) == 0 {
		return 0
	}
	progress := time.Duration(round%cycle-spellBegins) * day
	return []time.Duration{365*day + 40*progress, 3 * time.Minute, -2 * time.Hour, day + progress, 365 * day}[round/cycle%5]
}

// correctClock is an operator, who uses only a machine whose clock is right.
func (w *world) correctClock() command {
	return command{manyJobs: true, run: func(ctx context.Context, n *node) []step {
		if n.wrong {
			return nil
		}
		corrected, err := n.Catalog.CorrectClock(ctx, "test", history.AccountStream(w.account))
		return []step{{correction, outcome(err, map[bool]string{true: "corrected", false: "not ahead"}[corrected]), (*model).correct}}
	}}
}

func (m *model) ahead(clock time.Time) bool { return m.last.Sub(clock) > time.Minute }

// correct moves no request or charge to another day or month.
func (m *model) correct(now time.Time) string {
	if !m.ahead(now) {
		return "not ahead"
	}
	m.holds = maps.Clone(m.holds)
	maps.DeleteFunc(m.holds, func(_ int, h modelHold) bool { return !h.at.After(m.last) })
	var lastSound time.Time
	for _, h := range m.holds {
		if !h.placed.After(now) && h.at.After(lastSound) {
			lastSound = h.at
		}
	}
	for serial, h := range m.holds {
		if h.at.After(lastSound) {
			h.at = now.Add(h.at.Sub(m.last))
		}
		h.placed = earlier(h.placed, now)
		m.holds[serial] = h
	}
	m.recent = slices.Clone(m.recent)
	for i := range m.recent {
		m.recent[i].at = earlier(m.recent[i].at, now)
	}
	slices.SortFunc(m.recent, byKeyAndTime)
	m.last, m.distrusted = now, m.lastSigned
	return "corrected"
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
