package price

import (
	"slices"
	"time"

	"keyledger/domain"
)

// Dated is an event of the list's stream, with its time.
type Dated struct {
	Event domain.Event
	At    time.Time
}

// Evolve returns the list that some events would make, before they have been given a time.
func (l List) Evolve(events []domain.Event) List {
	undated := make([]Dated, len(events))
	for i, event := range events {
		undated[i].Event = event
	}
	return l.Replay(undated)
}

// Replay returns the list after some events of its stream.
func (l List) Replay(events []Dated) List {
	copied, repriced := false, false
	edit := func() {
		if !copied {
			l.imported, l.own = domain.CopyOf(l.imported), domain.CopyOf(l.own)
			l.past, l.held, copied = domain.CopyOf(l.past), domain.CopyOf(l.held), true
		}
	}
	for _, event := range events {
		switch e := event.Event.(type) {
		case *PricesStaged:
			l.staged = append(slices.Clip(l.staged[:min(e.Part, len(l.staged))]), e)
		case *PricesPublished:
			edit()
			l.mergeStaged(event.At)
			repriced = true
			if !e.Accepted {
				l.status.renew(ImportSource, event.At)
			}
		case *OwnPricesSet:
			edit()
			e.mergeInto(l.own)
			repriced = true
		case *PricesHeld:
			edit()
			e.mergeInto(l.held)
		case *PriceSourceNoted:
			l.status.note(e, event.At)
		case *PricesFlagged:
			l.status.flaggedStale = l.status.flaggedStale || e.Reason == PricesOld
		case *domain.CatalogClockCorrected:
			l.turnBack(event.At)
		}
	}
	if repriced {
		l.index = newPriceIndex(l.imported, l.own)
	}
	return l
}

// mergeStaged changes the list's maps, which must be its own.
func (l *List) mergeStaged(at time.Time) {
	set := func(model string, entry Entry) {
		l.supersede(model, entry, at)
		delete(l.held, model)
		if entry.Price == nil || entry.Price.IsPlaceholder(model) {
			delete(l.imported, model)
		} else {
			l.imported[model] = entry
		}
	}
	for _, part := range l.staged {
		for model, price := range part.Models {
			set(model, Entry{price, part.Terms[model]})
		}
		for _, model := range part.Cleared {
			set(model, Entry{})
		}
	}
	l.staged = nil
}
