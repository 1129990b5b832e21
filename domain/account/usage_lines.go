package account

import (
	"cmp"

	"keyledger/domain"
	"keyledger/domain/price"
)

// UsageEvent is an event that changes the figures of usage. The sums of all such events' lines are the
// figures, so every reader of the history can share one reading of it.
type UsageEvent interface {
	Event
	// AppendLines appends the event's lines, one a model with the record's own first, and returns the result.
	AppendLines(lines []UsageLine) []UsageLine
}

// UsageLine is what an event adds to a key's usage of one model on one day. A void's figures are negative.
type UsageLine struct {
	KeyID domain.KeyID
	Day   domain.Day
	Model string
	// Requests is 0 for a second model, since the call counts under its first.
	Requests       int64
	Tokens         price.Tokens
	Cost, ListCost domain.Money
	// Unpriced is the change in the requests that wait for a price. A second model's tokens wait as one.
	Unpriced int64
	// Warned is the change in the records that have a warning.
	Warned int64
}

func (l UsageLine) charged(cost, listCost *domain.Money) UsageLine {
	if cost == nil {
		l.Unpriced = max(l.Requests, 1)
	} else {
		l.Cost, l.ListCost = *cost, *cmp.Or(listCost, cost)
	}
	return l
}

// AppendLines is that of [UsageEvent].
func (e *UsageRecorded) AppendLines(lines []UsageLine) []UsageLine {
	own := UsageLine{KeyID: e.KeyID, Day: e.Day, Model: e.Model, Requests: max(e.Requests, 1), Tokens: e.Tokens, Warned: min(int64(len(e.Warnings)), 1)}
	lines = append(lines, own.charged(e.Cost, e.ListCost))
	for _, other := range e.OtherModels {
		lines = append(lines, UsageLine{KeyID: e.KeyID, Day: e.Day, Model: other.Model, Tokens: other.Tokens}.charged(other.Cost, other.ListCost))
	}
	return lines
}

// AppendLines is that of [UsageEvent].
func (e *UsagePriced) AppendLines(lines []UsageLine) []UsageLine {
	first := UsageLine{KeyID: e.KeyID, Day: e.Day, Model: e.Model, Unpriced: -max(e.Requests, 1)}
	if e.FirstWarned {
		first.Warned = 1
	}
	lines = append(lines, first.charged(&e.Cost, e.ListCost))
	for _, other := range e.OtherModels {
		lines = append(lines, UsageLine{KeyID: e.KeyID, Day: e.Day, Model: other.Model, Unpriced: -1}.charged(other.Cost, other.ListCost))
	}
	return lines
}

// AppendLines is that of [UsageEvent].
func (e *UsageVoided) AppendLines(lines []UsageLine) []UsageLine {
	for i, m := range e.Models {
		line := UsageLine{
			KeyID: e.KeyID, Day: e.Day, Model: m.Model, Requests: -m.Requests, Tokens: price.Tokens{}.Sub(m.Tokens),
			Cost: m.Cost.Negated(), ListCost: m.ListCost.Negated(),
		}
		if m.Unpriced {
			line.Unpriced = -max(m.Requests, 1)
		}
		if e.Warned && i == 0 {
			line.Warned = -1
		}
		lines = append(lines, line)
	}
	return lines
}

func costOf(event UsageEvent) (total domain.Money) {
	for _, line := range event.AppendLines(nil) {
		total = total.Add(line.Cost)
	}
	return total
}
