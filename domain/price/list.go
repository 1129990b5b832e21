package price

import (
	"maps"
	"reflect"
	"slices"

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
}

func (l List) names() *priceIndex {
	if l.index == nil {
		return builtInIndex
	}
	return l.index
}

// Quote returns the entry that prices a model, under whichever of its names has one, or nil.
func (l List) Quote(model string) *Quote { return l.names().quote(model) }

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
	var events []domain.Event
	var part *PricesStaged
	changed, weight := 0, 0
	for _, model := range slices.Sorted(maps.Keys(entries)) {
		entry := entries[model]
		if len(entry.Price) == 0 || entry.Price.IsPlaceholder(model) {
			entry = Entry{}
		} else if err := entry.check(model); err != nil {
			return nil, err
		}
		if reflect.DeepEqual(entry, l.imported[model]) {
			continue
		}
		if weight += entry.weight(); part == nil || weight > bandsPerPart {
			part, weight = &PricesStaged{Part: len(events), Models: map[string]Price{}, Terms: map[string]Terms{}}, entry.weight()
			events = append(events, part)
		}
		part.add(model, entry)
		changed++
	}
	if changed == 0 {
		return nil, nil
	}
	return append(events, &PricesPublished{changed}), nil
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

// Evolve returns the list after some events of its stream.
func (l List) Evolve(events []domain.Event) List {
	copied := false
	edit := func() {
		if !copied {
			l.imported, l.own, copied = domain.CopyOf(l.imported), domain.CopyOf(l.own), true
		}
	}
	for _, event := range events {
		switch e := event.(type) {
		case *PricesStaged:
			l.staged = append(slices.Clip(l.staged[:min(e.Part, len(l.staged))]), e)
		case *PricesPublished:
			edit()
			for _, part := range l.staged {
				part.mergeInto(l.imported)
			}
			l.staged = nil
		case *OwnPricesSet:
			edit()
			e.mergeInto(l.own)
		}
	}
	if copied {
		l.index = newPriceIndex(l.imported, l.own)
	}
	return l
}

func (e *PricesStaged) mergeInto(imported map[string]Entry) {
	for model, price := range e.Models {
		imported[model] = Entry{price, e.Terms[model]}
		if price.IsPlaceholder(model) {
			delete(imported, model)
		}
	}
	for _, model := range e.Cleared {
		delete(imported, model)
	}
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
