package account

import (
	"slices"

	"keyledger/domain"
)

// tallies are the days, or the months, that a limit can still look at.
type tallies struct {
	// Latest is newest first. The current period is never pushed out: usage may be dated just into the
	// next period, and a change of zone may step back into the last.
	Latest [3]tally `json:"latest,omitzero"`
	// Kept are the present and future periods that were counted before the clock was corrected. In Latest they
	// would push the current period out. The slice is replaced, never edited.
	Kept []tally `json:"kept,omitzero"`
}

type tally struct {
	Period   string       `json:"period,omitzero"`
	Requests int64        `json:"requests,omitzero"`
	Cost     domain.Money `json:"cost,omitzero"`
	// Exhausted means that the 100% crossing of the period's cost limit has been recorded.
	Exhausted bool `json:"exhausted,omitzero"`
}

func (t tally) plus(requests int64, cost domain.Money) tally {
	return tally{t.Period, t.Requests + requests, t.Cost.Add(cost), t.Exhausted}
}

func find(list []tally, period string) int {
	return slices.IndexFunc(list, func(t tally) bool { return t.Period == period })
}

// since returns a new list of the tallies from a period on, or nil.
func since(list []tally, period string) (later []tally) {
	for _, t := range list {
		if t.Period >= period {
			later = append(later, t)
		}
	}
	return later
}

func (t *tallies) add(period string, requests int64, cost domain.Money) {
	if i := find(t.Kept, period); i >= 0 {
		t.put(t.Kept[i].plus(requests, cost))
		return
	}
	for i := range t.Latest {
		if period > t.Latest[i].Period {
			copy(t.Latest[i+1:], t.Latest[i:])
			t.Latest[i] = tally{Period: period}
			t.Kept = since(t.Kept, t.Latest[len(t.Latest)-1].Period)
		}
		if period == t.Latest[i].Period {
			t.Latest[i] = t.Latest[i].plus(requests, cost)
			return
		}
	}
}

// put replaces a period's figures.
func (t *tallies) put(figures tally) {
	if i := find(t.Latest[:], figures.Period); i >= 0 {
		t.Latest[i] = figures
	} else if i := find(t.Kept, figures.Period); i >= 0 {
		t.Kept = slices.Clone(t.Kept)
		t.Kept[i] = figures
	} else {
		t.Kept = append(slices.Clip(t.Kept), figures)
	}
}

func (t *tallies) in(period string) tally {
	if i := find(t.Latest[:], period); i >= 0 {
		return t.Latest[i]
	} else if i := find(t.Kept, period); i >= 0 {
		return t.Kept[i]
	}
	return tally{}
}

// turnBack keeps the tallies from a period on, and makes room for new ones.
func (t *tallies) turnBack(period string) {
	t.Latest, t.Kept = [3]tally{}, since(slices.Concat(t.Latest[:], t.Kept), period)
}
