package price

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
)

// keepRates gives each fetched change the rates that it would take away, and drops those that then change nothing.
// A source is often behind on a tier or a cache, and calls that ask for one with no rate are refused.
func (l List) keepRates(changes map[string]Entry, listed *priceIndex, prefixes []string) {
	for model, entry := range changes {
		present := listed.inForce(model, prefixes)
		if present == nil || entry.Price == nil {
			continue
		}
		// What a dated entry inherits is not copied, so that it goes on following its family.
		earlier, inheriting := present.Entry, listed.withFamily(model, entry)
		if l.Imported(model) {
			earlier = l.imported[model]
		} else if reflect.DeepEqual(inheriting.keeping(earlier), inheriting) {
			continue
		}
		switch kept := entry.keeping(earlier); {
		case reflect.DeepEqual(kept, l.imported[model]):
			delete(changes, model)
		case kept.check(model) == nil: // The two together may be too large.
			changes[model] = kept
		}
	}
}

// keeping is [Entry.inherit] rate by rate: it also fills the gaps in the bands and multipliers that both entries have.
func (e Entry) keeping(earlier Entry) Entry {
	if !e.Price.sameBase(earlier.Price) {
		return e
	}
	e = e.inherit(earlier)
	for i, band := range e.Price {
		if at, found := slices.BinarySearchFunc(earlier.Price, band, Band.Compare); found {
			e.Price[i].Rates = band.over(earlier.Price[at].Rates)
		}
	}
	e.Media = slices.Clone(e.Media)
	for _, band := range earlier.Media {
		if at := slices.IndexFunc(e.Media, func(own MediaBand) bool { return own.Tier == band.Tier }); at >= 0 {
			e.Media[at] = e.Media[at].over(band)
		} else {
			e.Media = append(e.Media, band)
		}
	}
	if len(earlier.Multipliers) > 0 {
		multipliers := maps.Clone(earlier.Multipliers)
		maps.Copy(multipliers, e.Multipliers)
		e.Multipliers = multipliers
	}
	return e
}

// over returns b, with the rates that it does not state taken from base.
func (b MediaBand) over(base MediaBand) MediaBand {
	rates := b.all()
	for i, rate := range base.all() {
		rates[i] = cmp.Or(rates[i], rate)
	}
	return mediaBandOf(b.Tier, rates)
}
