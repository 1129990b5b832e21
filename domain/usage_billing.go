package domain

import "slices"

// billing works out a record's charges, in the same way when it is recorded and when it is priced later.
type billing struct {
	usage   *UsageRecorded
	details Details
	// prices is the list. Without one, price is that of the record's own model.
	prices *PriceList
	price  Price
	// prefix is tried before each name in the list.
	prefix string
	// admitted is the model that the call was admitted for, if that is known.
	admitted string
	// multiplier is the one under which the record was made, or nil for 1.
	multiplier *Money
	warnings   warnings
}

// sell turns a list cost into what the account is charged. Every cost but a stated one comes through here.
func (b *billing) sell(listCost *Money) Charge {
	// A list cost past the largest amount is left as it is, for the caller to refuse.
	if b.multiplier == nil || listCost.Compare(maxAmount) > 0 {
		return Charge{Cost: listCost}
	}
	if cost := listCost.scale(*b.multiplier); cost != *listCost {
		return Charge{Cost: &cost, ListCost: listCost}
	}
	return Charge{Cost: listCost}
}

// quote finds the price of the record's own model.
func (b *billing) quote() *Quote {
	if b.prices == nil {
		if len(b.price) == 0 {
			return nil
		}
		return &Quote{Name: b.usage.Model, PriceEntry: PriceEntry{Price: b.price}}
	}
	quote := b.prices.quoteUnder(b.prefix, b.usage.Model)
	if b.admitted == "" || b.admitted == b.usage.Model || (quote != nil && quote.Own) {
		return quote
	}
	if admitted := b.prices.quoteUnder(b.prefix, b.admitted); admitted != nil && (admitted.Own || (quote == nil && admitted.Price.Pricing() == Charged)) {
		return admitted
	}
	return quote
}

func (b *billing) ownModel() Charge {
	done := work{b.usage.Tier, b.usage.Tokens, max(b.usage.Requests, 1), b.details}
	done.Passes = b.details.passesOf("")
	return b.charge(b.usage.Model, b.quote(), &done)
}

// otherModel leaves out the searches and fast mode, which are those of the record's own model.
func (b *billing) otherModel(other ModelUsage) Charge {
	if b.prices == nil {
		return Charge{}
	}
	done := work{b.usage.Tier, other.Tokens, 1, Details{Region: b.details.Region, Passes: b.details.passesOf(other.Model)}}
	return b.charge(other.Model, b.prices.quoteUnder(b.prefix, other.Model), &done)
}

func (b *billing) charge(model string, quote *Quote, done *work) Charge {
	if quote == nil {
		return Charge{}
	}
	before := len(b.warnings)
	listCost := quote.cost(done, &b.warnings)
	if listCost == nil {
		b.warnings = b.warnings[:before] // The new warnings are about a charge that was not made.
		return Charge{}
	}
	charge := b.sell(listCost)
	if quote.Name != model {
		charge.PricedAs = quote.Name
	}
	return charge
}

// fillIn gives a new record its charges. A cost that is stated is for the whole call, on all its models.
func (b *billing) fillIn(cost, listCost *Money) {
	e := b.usage
	var own Charge
	switch {
	case cost != nil:
		own.Cost = cost
	case listCost != nil:
		own = b.sell(listCost)
	default:
		own = b.ownModel()
	}
	if e.Cost, e.ListCost, e.PricedAs = own.Cost, own.ListCost, own.PricedAs; e.Cost == nil && b.admitted != e.Model {
		e.AdmittedModel = b.admitted
	}
	for i, other := range e.OtherModels {
		if cost != nil || listCost != nil {
			e.OtherModels[i].Cost = &Money{}
		} else {
			e.OtherModels[i].Charge = b.otherModel(other)
		}
	}
	if e.Cost == nil || slices.ContainsFunc(e.OtherModels, func(other ModelUsage) bool { return other.Cost == nil }) {
		e.Multiplier, e.PricePrefix = b.multiplier, b.prefix
	}
	if len(e.OtherModels) > 0 && e.Charged() != nil {
		for _, line := range e.AppendLines(nil) {
			if line.Unpriced > 0 {
				b.warnings.addf("%s had no price, so its tokens are not in this cost.", line.Model)
			}
		}
	}
	if len(b.warnings) > 0 {
		e.Warnings = b.warnings
	}
}
