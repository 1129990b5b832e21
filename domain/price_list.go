package domain

import (
	"maps"
	"reflect"
	"slices"
)

// PriceList is the prices that have been imported, over those that are built in. It is immutable.
type PriceList struct {
	imported map[string]Price
	staged   []*PricesStaged
}

// PricesStaged is one part of an import. A list too large for one append goes in many, and none
// counts until [PricesPublished].
type PricesStaged struct {
	// Part 0 begins an import, and abandons any that was left unfinished.
	Part   int              `json:"part"`
	Models map[string]Price `json:"models"`
}

// PricesPublished puts the staged parts into effect.
type PricesPublished struct {
	Models int `json:"models"`
}

// Price returns a model's price, which is empty if it has none.
func (l PriceList) Price(model string) Price {
	if price, ok := l.imported[model]; ok {
		return price
	}
	return builtInPrices[model]
}

// Imported reports whether a model's price was imported, rather than built in.
func (l PriceList) Imported(model string) bool { return l.imported[model] != nil }

// Models returns the name of every priced model, in order.
func (l PriceList) Models() []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(l.imported)), maps.Keys(builtInPrices))
	slices.Sort(names)
	return slices.Compact(names)
}

// bandsPerPart keeps a part near 500 KiB at worst.
const bandsPerPart = 500

// Merge decides an import: the prices that differ from those imported before, in parts.
func (l PriceList) Merge(prices map[string]Price) ([]Event, error) {
	var events []Event
	var part *PricesStaged
	changed, bands := 0, 0
	for _, model := range slices.Sorted(maps.Keys(prices)) {
		price := prices[model]
		if err := price.check(model); err != nil {
			return nil, err
		}
		if reflect.DeepEqual(price, l.imported[model]) {
			continue
		}
		if bands += len(price); part == nil || bands > bandsPerPart {
			part, bands = &PricesStaged{len(events), map[string]Price{}}, len(price)
			events = append(events, part)
		}
		part.Models[model] = price
		changed++
	}
	if changed == 0 {
		return nil, nil
	}
	return append(events, &PricesPublished{changed}), nil
}

func (p Price) check(model string) error {
	if err := CheckName("model", model); err != nil {
		return err
	}
	if len(p) == 0 || len(p) > bandsPerPart {
		return InvalidField(model, "must have from 1 to %d price bands", bandsPerPart)
	}
	if !slices.IsSortedFunc(p, Band.Compare) {
		return InvalidField(model, "must have its price bands in order")
	}
	for _, band := range p {
		for _, rate := range band.all() {
			if err := checkAmount(model, rate); err != nil {
				return err
			}
		}
	}
	return nil
}

// Evolve returns the list after some events of its stream.
func (l PriceList) Evolve(events []Event) PriceList {
	for _, event := range events {
		switch e := event.(type) {
		case *PricesStaged:
			l.staged = append(slices.Clip(l.staged[:min(e.Part, len(l.staged))]), e)
		case *PricesPublished:
			merged := make(map[string]Price, len(l.imported)+e.Models)
			maps.Copy(merged, l.imported)
			for _, part := range l.staged {
				maps.Copy(merged, part.Models)
			}
			l = PriceList{imported: merged}
		}
	}
	return l
}
