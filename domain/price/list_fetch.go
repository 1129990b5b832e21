package price

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"keyledger/domain"
)

// Held is a fetched entry that waits for the operator. One with an empty price would clear its model's.
type Held struct {
	Entry
	Leaps []Leap `json:"leaps"`
}

// PricesHeld changes which fetched entries wait.
type PricesHeld struct {
	Models map[string]Held `json:"models,omitempty"`
	// Dropped are the models that the source no longer has a leap for.
	Dropped []string `json:"dropped,omitzero"`
}

// Fetched decides what a list from a source changes. It is an import, but for the rates that it lacks and
// the entries that leap. The prefixes are those that upstreams try before a model's name.
func (l List) Fetched(
	source string, entries map[string]Entry, prefixes []string, now time.Time,
) ([]domain.Event, error) {
	changes, err := l.changes(entries)
	if err != nil {
		return nil, err
	}
	listed := l.names()
	if len(changes) > 0 && len(l.own) > 0 {
		listed = newPriceIndex(l.imported, nil) // An own price may be removed, and would then uncover the change.
	}
	l.keepRates(changes, listed, prefixes)
	held := listed.leaping(changes, prefixes)
	maps.DeleteFunc(changes, func(model string, _ Entry) bool { return held[model].Leaps != nil })
	events := slices.Concat(l.hold(held), publish(changes))

	var untold []string
	for _, model := range slices.Sorted(maps.Keys(held)) {
		if _, waited := l.held[model]; !waited && !l.hasOwnPrice(model) {
			untold = append(untold, model)
		}
	}
	if len(untold) > 0 {
		named := untold[:min(len(untold), maxNamed)]
		events = append(events, &PricesFlagged{Reason: ChangesWait, Count: len(untold), Models: named})
	}
	// However often a list is fetched, one note a day is enough to tell its age.
	status := l.status
	noted := status.Source == source && status.FetchedFrom == source && status.LastError == ""
	if len(events) > 0 || !noted || now.Sub(status.AsOf).Abs() >= FetchEvery/2 {
		events = append(events, &PriceSourceNoted{Source: source})
	}
	return events, nil
}

// inForce returns what a name is charged now, which may be another name's entry, or nil.
func (x *priceIndex) inForce(model string, prefixes []string) *Quote {
	present := x.quote(model)
	for _, prefix := range prefixes {
		if bare, found := strings.CutPrefix(model, prefix); found && present == nil {
			present = x.quote(bare)
		}
	}
	return present
}

// withFamily returns an entry as it would be charged under a name, which may be a dated one.
func (x *priceIndex) withFamily(model string, entry Entry) Entry {
	if family := x.listed[Undated(model)]; family != nil && family.Name != model {
		return entry.inherit(family.Entry)
	}
	return entry
}

// leaping compares each change with the entry in force.
func (x *priceIndex) leaping(changes map[string]Entry, prefixes []string) map[string]Held {
	held := map[string]Held{}
	for model, entry := range changes {
		present := x.inForce(model, prefixes)
		if present == nil {
			continue
		}
		if leaps := present.leapsTo(&Quote{Name: model, Entry: x.withFamily(model, entry)}); len(leaps) > 0 {
			held[model] = Held{entry, leaps}
		}
	}
	return held
}

// hold returns the events that make these the entries that wait.
func (l List) hold(held map[string]Held) (events []domain.Event) {
	changes := map[string]Entry{}
	for model := range l.held {
		if _, stays := held[model]; !stays {
			changes[model] = Entry{}
		}
	}
	for model, next := range held {
		if !reflect.DeepEqual(next, l.held[model]) {
			changes[model] = next.Entry
		}
	}
	for _, models := range inParts(changes, maxLeaps) {
		part := &PricesHeld{Models: map[string]Held{}}
		for _, model := range models {
			if next, waits := held[model]; waits {
				part.Models[model] = next
			} else {
				part.Dropped = append(part.Dropped, model)
			}
		}
		events = append(events, part)
	}
	return events
}

func (e *PricesHeld) mergeInto(held map[string]Held) {
	maps.Copy(held, e.Models)
	for _, model := range e.Dropped {
		delete(held, model)
	}
}

// Accept decides the import of some entries that wait. A model that has none is left as it is, so that a
// repeat does no harm.
func (l List) Accept(models []string) (events []domain.Event, accepted int, err error) {
	if len(models) == 0 || len(models) > domain.MaxBatch {
		return nil, 0, domain.InvalidField("models", "must have from 1 to %d names", domain.MaxBatch)
	}
	changes := map[string]Entry{}
	for _, model := range models {
		if held, waits := l.held[model]; waits {
			changes[model] = held.Entry
		}
	}
	if len(changes) == 0 {
		return nil, 0, nil
	}
	return append(stage(changes), &PricesPublished{Models: len(changes), Accepted: true}), len(changes), nil
}

// Pending returns the models whose fetched entry waits, in order. To set an own price is to turn that entry down.
func (l List) Pending() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l.held)), l.hasOwnPrice)
}

// Held returns the fetched entry that waits for a model.
func (l List) Held(model string) Held { return l.held[model] }

func (l List) hasOwnPrice(model string) bool {
	quote := l.Quote(model)
	return quote != nil && quote.Own
}

// WarnIfWaiting adds a warning to a charge that an entry which waits would change. The quote is the model's,
// under a prefix.
func (l *List) WarnIfWaiting(quote *Quote, prefix, model string, w *Warnings) {
	if len(l.held) == 0 || l.isOwnEntry(quote) {
		return
	}
	names := []string{quote.Name, prefix + model, model}
	if quote.Own || quote.Name == prefix+model {
		names = names[:1]
	}
	for _, name := range names {
		if _, waits := l.held[name]; waits {
			w.Addf("A very different price for %s waits to be accepted, so the earlier one was charged.", name)
			return
		}
	}
}
