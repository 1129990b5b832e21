package account

import (
	"slices"

	"keyledger/domain"
)

// tallies are the latest days, or months, newest first. The current period is never pushed out: usage may
// be dated just into the next period, and a change of zone may step back into the last.
type tallies [3]tally

// periods are all of a meter's days, or months, that a limit can still look at.
type periods struct {
	latest *tallies
	kept   *[]tally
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

func (t periods) add(period string, requests int64, cost domain.Money) {
	if i := find(*t.kept, period); i >= 0 {
		t.put((*t.kept)[i].plus(requests, cost))
		return
	}
	for i := range t.latest {
		if period > t.latest[i].Period {
			copy(t.latest[i+1:], t.latest[i:])
			t.latest[i] = tally{Period: period}
			*t.kept = since(*t.kept, t.latest[len(t.latest)-1].Period)
		}
		if period == t.latest[i].Period {
			t.latest[i] = t.latest[i].plus(requests, cost)
			return
		}
	}
}

// put replaces a period's figures.
func (t periods) put(figures tally) {
	if i := find(t.latest[:], figures.Period); i >= 0 {
		t.latest[i] = figures
	} else if i := find(*t.kept, figures.Period); i >= 0 {
		*t.kept = slices.Clone(*t.kept)
		(*t.kept)[i] = figures
	} else {
		*t.kept = append(slices.Clip(*t.kept), figures)
	}
}

func (t periods) in(period string) tally {
	if i := find(t.latest[:], period); i >= 0 {
		return t.latest[i]
	} else if i := find(*t.kept, period); i >= 0 {
		return (*t.kept)[i]
	}
	return tally{}
}

// turnBack keeps the tallies from a period on, and makes room for new ones.
func (t periods) turnBack(period string) {
	*t.latest, *t.kept = tallies{}, since(slices.Concat(t.latest[:], *t.kept), period)
}
