package account

import (
	"slices"

	"keyledger/domain"
	"keyledger/domain/price"
)

// billing works out a record's charges, in the same way when it is recorded and when it is priced later.
type billing struct {
	usage   *UsageRecorded
	details price.Details
	prices  *price.List
	// prefix is tried before each name in the list.
	prefix string
	// admitted is the model that the call was admitted for, if that is known.
	admitted string
	// multiplier is the one under which the record was made, or nil for 1.
	multiplier *domain.Money
	warnings   price.Warnings
}

// sell turns a list cost into what the account is charged. Every cost but a stated one comes through here.
func (b *billing) sell(listCost *domain.Money) price.Charge {
	// A list cost past the largest amount is left as it is, for the caller to refuse.
	if b.multiplier == nil || listCost.Compare(domain.MaxAmount) > 0 {
		return price.Charge{Cost: listCost}
	}
	if cost := listCost.Scale(*b.multiplier); cost != *listCost {
		return price.Charge{Cost: &cost, ListCost: listCost}
	}
	return price.Charge{Cost: listCost}
}

// quote finds the price of the record's own model.
func (b *billing) quote() *price.Quote {
	quote := b.prices.QuoteUnder(b.prefix, b.usage.Model)
	if b.admitted == "" || b.admitted == b.usage.Model || (quote != nil && quote.Own) {
		return quote
	}
	if admitted := b.prices.QuoteUnder(b.prefix, b.admitted); admitted != nil && (admitted.Own || (quote == nil && admitted.Price.Pricing() == price.Charged)) {
		return admitted
	}
	return quote
}

func (b *billing) ownModel() price.Charge {
	done := price.Work{Tier: b.usage.Tier, Tokens: b.usage.Tokens, Requests: max(b.usage.Requests, 1), Details: b.details}
	done.Passes = b.details.PassesOf("")
	return b.charge(b.usage.Model, b.quote(), &done)
}

// otherModel leaves out the searches and fast mode, which are those of the record's own model.
func (b *billing) otherModel(other price.ModelUsage) price.Charge {
	done := price.Work{Tier: b.usage.Tier, Tokens: other.Tokens, Requests: 1, Details: price.Details{Region: b.details.Region, Passes: b.details.PassesOf(other.Model)}}
	return b.charge(other.Model, b.prices.QuoteUnder(b.prefix, other.Model), &done)
}

func (b *billing) charge(model string, quote *price.Quote, done *price.Work) price.Charge {
	if done.Waived(done.Tokens) && done.Searches == 0 {
		return price.Charge{Cost: new(domain.Money)}
	}
	if quote == nil {
		return price.Charge{}
	}
	done.At = b.usage.At
	before := len(b.warnings)
	listCost := quote.Cost(done, &b.warnings)
	if listCost == nil {
		b.warnings = b.warnings[:before] // The new warnings are about a charge that was not made.
		return price.Charge{}
	}
	b.prices.WarnIfWaiting(quote, b.prefix, model, &b.warnings)
	charge := b.sell(listCost)
	if quote.Name != model {
		charge.PricedAs = quote.Name
	}
	return charge
}

// fillIn gives a new record its charges. A cost that is stated is for the whole call, on all its models.
func (b *billing) fillIn(cost, listCost *domain.Money) {
	e := b.usage
	var own price.Charge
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
			e.OtherModels[i].Cost = &domain.Money{}
		} else {
			e.OtherModels[i].Charge = b.otherModel(other)
		}
	}
	if e.Cost == nil || slices.ContainsFunc(e.OtherModels, func(other price.ModelUsage) bool { return other.Cost == nil }) {
		e.Multiplier, e.PricePrefix = b.multiplier, b.prefix
	}
	if len(e.OtherModels) > 0 && e.Charged() != nil {
		for _, line := range e.AppendLines(nil) {
			if line.Unpriced > 0 {
				b.warnings.Addf("%s had no price, so its tokens are not in this cost.", line.Model)
			}
		}
	}
	if len(b.warnings) > 0 {
		e.Warnings = b.warnings
	}
}
