package price

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"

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
			if err := cmp.Or(own.check(model), l.checkWhole(model, own)); err != nil {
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

// checkWhole refuses a price under which an ordinary call would have no cost. A model is taken to give text,
// unless its name, its rates or the list show otherwise.
func (l List) checkWhole(model string, own *OwnPrice) error {
	rates, name := own.Price.rates(0, TierStandard), strings.ToLower(model)
	switch listed := l.Quote(model); {
	case own.SameAs != "":
	case rates.Input == nil:
		return domain.InvalidField(model+".input_cost_per_token", "is required")
	case rates.Output != nil, own.mediaIn(TierStandard).ImageOutput != nil:
	case strings.Contains(name, "embed"), strings.Contains(name, "rerank"):
	case listed == nil || !listed.Price.chargesOnlyInput():
		return domain.InvalidField(model+".output_cost_per_token", "is required; give 0 if the model gives no text")
	}
	return nil
}

func (p Price) chargesOnlyInput() bool {
	output := p.rates(0, TierStandard).Output
	return p.Pricing() == Charged && (output == nil || output.Sign() == 0)
}

func (e *OwnPricesSet) mergeInto(own map[string]OwnPrice) {
	maps.Copy(own, e.Models)
	for _, model := range e.Removed {
		delete(own, model)
	}
}
