package price

import (
	"maps"
	"reflect"
	"slices"

	"keyledger/domain"
)

const (
	// maxOwnPrices bounds what every node holds, and indexes at each change.
	maxOwnPrices = 10_000
	// maxAliasSteps is the longest chain of aliases. It is also what ends a loop.
	maxAliasSteps = 8
)

// OwnPrice is a price that the operator has set, which no import replaces: an entry, or an alias.
type OwnPrice struct {
	// SameAs makes it an alias, which costs whatever that model does.
	SameAs string `json:"sameAs,omitzero"`
	Entry
}

// OwnPricesSet sets and removes some of the operator's own prices.
type OwnPricesSet struct {
	Models  map[string]OwnPrice `json:"models,omitempty"`
	Removed []string            `json:"removed,omitzero"`
}

// Own returns the operator's own price or alias under exactly this name.
func (l List) Own(model string) (OwnPrice, bool) {
	own, found := l.own[model]
	return own, found
}

// OwnModels returns the names of the operator's own prices and aliases, in order.
func (l List) OwnModels() []string { return slices.Sorted(maps.Keys(l.own)) }

// SetOwn decides a change of the operator's own prices, in which nil removes one.
func (l List) SetOwn(changes map[string]*OwnPrice) ([]domain.Event, error) {
	if len(changes) > domain.MaxBatch {
		return nil, domain.InvalidField("the body", "must have at most %d models", domain.MaxBatch)
	}
	set := &OwnPricesSet{Models: map[string]OwnPrice{}}
	for _, model := range slices.Sorted(maps.Keys(changes)) {
		before, had := l.own[model]
		switch own := changes[model]; {
		case own == nil && had:
			set.Removed = append(set.Removed, model)
		case own == nil, had && reflect.DeepEqual(*own, before):
		default:
			if err := own.check(model); err != nil {
				return nil, err
			}
			set.Models[model] = *own
		}
	}
	if len(set.Models)+len(set.Removed) == 0 {
		return nil, nil
	}
	events := []domain.Event{set}
	after := l.Evolve(events)
	if len(after.own) > maxOwnPrices {
		return nil, domain.InvalidField("the body", "would make more than %d own prices; import the others as a list", maxOwnPrices)
	}
	for _, model := range after.OwnModels() {
		// An alias that an import has left with no price does not hold up other changes.
		if _, changed := set.Models[model]; after.Quote(model) == nil && (changed || l.Quote(model) != nil) {
			return nil, domain.InvalidField(model+".sameAs", "must lead to a model that has a price, in at most %d steps", maxAliasSteps)
		}
	}
	return events, nil
}

func (o *OwnPrice) check(model string) error {
	switch {
	case o.SameAs == "":
		return o.Entry.check(model)
	case len(o.Price) > 0 || !o.empty():
		return domain.InvalidField(model, "must have sameAs or prices, and not both")
	}
	if err := domain.CheckName("model", model); err != nil {
		return err
	}
	return domain.CheckName(model+".sameAs", o.SameAs)
}

func (e *OwnPricesSet) mergeInto(own map[string]OwnPrice) {
	maps.Copy(own, e.Models)
	for _, model := range e.Removed {
		delete(own, model)
	}
}
