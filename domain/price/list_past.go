package price

import (
	"reflect"
	"slices"
	"time"

	"keyledger/domain"
)

// superseded is an imported entry that was in force until a time. It also covers any earlier time in which
// its model had no imported price, as the present entry does.
type superseded struct {
	Entry
	until time.Time
}

// At returns the list for pricing what happened at a time: the imported prices of then, under the own prices
// and the names of now.
func (l *List) At(t time.Time) *List {
	if !t.Before(l.supersededAt) {
		return l
	}
	then := *l
	then.asAt = &t
	return &then
}

// supersede keeps a model's imported entry, if the next one charges differently. The list's maps are its own.
func (l *List) supersede(model string, next Entry, at time.Time) {
	old, had := l.imported[model]
	next.MaxInput, next.MaxOutput = old.MaxInput, old.MaxOutput
	if had && !reflect.DeepEqual(old, next) {
		l.past[model] = append(slices.Clip(l.past[model]), superseded{old, at})
		l.supersededAt = at
	}
}

// turnBack dates at the present whatever a wrong clock has dated after it.
func (l *List) turnBack(present time.Time) {
	earlier := func(t time.Time) time.Time {
		if t.After(present) {
			return present
		}
		return t
	}
	l.past = domain.CopyOf(l.past)
	for model, entries := range l.past {
		entries = slices.Clone(entries)
		for i := range entries {
			entries[i].until = earlier(entries[i].until)
		}
		l.past[model] = entries
	}
	l.supersededAt, l.status.AsOf = earlier(l.supersededAt), earlier(l.status.AsOf)
}

// entryThen returns a name's entry in the list's time, and whether that has been superseded since.
func (l *List) entryThen(name string) (entry Entry, changed bool) {
	entries := l.past[name]
	i, _ := slices.BinarySearchFunc(entries, *l.asAt, func(s superseded, t time.Time) int {
		if s.until.After(t) {
			return 1
		}
		return -1
	})
	if i < len(entries) {
		return entries[i].Entry, true
	}
	if entry, imported := l.imported[name]; imported {
		return entry, false
	}
	return builtInPrices[name], false
}

// backdate turns a model's present quote, which may be nil, into that of the list's time.
func (l *List) backdate(model string, present *Quote) *Quote {
	if l.asAt == nil || l.isOwnEntry(present) {
		return present
	}
	then := Quote{Name: model}
	// A name whose price has been cleared now leads elsewhere, or nowhere.
	if _, hadOwnEntry := l.entryThen(model); present != nil && (present.Own || !hadOwnEntry) {
		then = *present
	}
	entry, changed := l.entryThen(then.Name)
	family, familyChanged := l.entryThen(Undated(then.Name))
	if entry.Price == nil || (!changed && !familyChanged) {
		return present
	}
	then.Entry = entry.inherit(family)
	return &then
}

// isOwnEntry reports whether a quote has the operator's own rates. An alias may lead to listed ones.
func (l *List) isOwnEntry(quote *Quote) bool {
	return quote != nil && quote.Own && l.own[quote.Name].Price != nil
}
