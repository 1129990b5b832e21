package price

import (
	"maps"
	"reflect"
	"slices"
	"time"

	"keyledger/domain"
)

// List is the operator's own prices, over those that have been imported, over those that are built
// in. It is immutable.
type List struct {
	imported map[string]Entry
	own      map[string]OwnPrice
	staged   []*PricesStaged
	// index is nil while there are only built-in prices.
	index *priceIndex

	// past has each model's superseded entries, oldest first. The last of them all ended at supersededAt.
	past         map[string][]superseded
	supersededAt time.Time
	// asAt is set in a list that prices the past.
	asAt *time.Time

	held   map[string]Held
	status Status
}

// PricesStaged is one part of an import. A list too large for one append goes in many, and none
// counts until [PricesPublished].
type PricesStaged struct {
	// Part 0 begins an import, and abandons any that was left unfinished.
	Part   int              `json:"part"`
	Models map[string]Price `json:"models"`
	// Terms are for those of the Models that have any.
	Terms map[string]Terms `json:"terms,omitempty"`
	// Cleared are the models that lose their imported price.
	Cleared []string `json:"cleared,omitzero"`
}

// PricesPublished puts the staged parts into effect.
type PricesPublished struct {
	Models int `json:"models"`
	// Accepted means that they were fetched earlier and have waited, so they make the list no younger.
	Accepted bool `json:"accepted,omitzero"`
}

func (l List) names() *priceIndex {
	if l.index == nil {
		return builtInIndex
	}
	return l.index
}

// Quote returns the entry that prices a model, under whichever of its names has one, or nil.
func (l List) Quote(model string) *Quote { return l.backdate(model, l.names().quote(model)) }

// Price returns a model's price, which is empty if it has none.
func (l List) Price(model string) Price {
	if quote := l.Quote(model); quote != nil {
		return quote.Price
	}
	return nil
}

// Imported reports whether a model's price was imported, rather than built in.
func (l List) Imported(model string) bool { return l.imported[model].Price != nil }

// Models returns the name of every priced model, in order.
func (l List) Models() []string {
	quotes := l.names().quotes
	return slices.DeleteFunc(slices.Sorted(maps.Keys(quotes)), func(model string) bool { return quotes[model] == nil })
}

// bandsPerPart keeps a part near 500 KiB at worst.
const bandsPerPart = 500

// Merge decides an import: the entries that differ from those imported before, in parts. An entry
// with an empty price clears its model's.
func (l List) Merge(entries map[string]Entry) ([]domain.Event, error) {
	changes, err := l.changes(entries)
	return publish(changes), err
}

// Import is [List.Merge] for the operator, whose import renews prices that have grown old even if it changes none.
func (l List) Import(entries map[string]Entry, now time.Time) ([]domain.Event, error) {
	events, err := l.Merge(entries)
	if err == nil && len(events) == 0 && len(entries) > 0 && l.Status().Stale(now) {
		events = []domain.Event{&PricesStaged{}, &PricesPublished{}}
	}
	return events, err
}

func (l List) changes(entries map[string]Entry) (map[string]Entry, error) {
	changes := map[string]Entry{}
	for _, model := range slices.Sorted(maps.Keys(entries)) {
		entry := entries[model]
		if len(entry.Price) == 0 || entry.Price.IsPlaceholder(model) {
			entry = Entry{}
		} else if err := entry.check(model); err != nil {
			return nil, err
		}
		if !reflect.DeepEqual(entry, l.imported[model]) {
			changes[model] = entry
		}
	}
	return changes, nil
}

func publish(changes map[string]Entry) []domain.Event {
	if len(changes) == 0 {
		return nil
	}
	return append(stage(changes), &PricesPublished{Models: len(changes)})
}

func stage(changes map[string]Entry) (events []domain.Event) {
	for i, models := range inParts(changes, 0) {
		part := &PricesStaged{Part: i, Models: map[string]Price{}, Terms: map[string]Terms{}}
		for _, model := range models {
			part.add(model, changes[model])
		}
		events = append(events, part)
	}
	return events
}

// inParts groups models so that each group fits in an event, with some extra weight for each entry.
func inParts(entries map[string]Entry, extra int) (parts [][]string) {
	total := 0
	for _, model := range slices.Sorted(maps.Keys(entries)) {
		entry := entries[model]
		weight := entry.weight() + extra
		if total += weight; len(parts) == 0 || total > bandsPerPart {
			parts, total = append(parts, nil), weight
		}
		parts[len(parts)-1] = append(parts[len(parts)-1], model)
	}
	return parts
}

func (e *PricesStaged) add(model string, entry Entry) {
	if entry.Price == nil {
		e.Cleared = append(e.Cleared, model)
		return
	}
	e.Models[model] = entry.Price
	if !entry.empty() {
		e.Terms[model] = entry.Terms
	}
}

// IsPlaceholder reports whether a list's price is the zero of a router, which charges whatever the model
// that it picks costs.
func (p Price) IsPlaceholder(model string) bool {
	switch model {
	case "openrouter/openrouter/auto", "openrouter/auto", "openrouter/openrouter/bodybuilder", "openrouter/bodybuilder":
		return p.Pricing() != Charged
	}
	return false
}

// QuoteUnder tries a name with a prefix before it, and then alone. An own price for either comes before the list's.
func (l List) QuoteUnder(prefix, model string) *Quote {
	if prefix != "" {
		if quote := l.Quote(prefix + model); quote != nil && (quote.Own || !l.names().ownsName(model)) {
			return quote
		}
	}
	return l.Quote(model)
}

// Priced reports whether a call to a model can be charged, with a prefix tried before its name.
func (l List) Priced(prefix, model string) bool {
	quote := l.QuoteUnder(prefix, model)
	return quote != nil && quote.Price.Pricing() != Unpriced
}
