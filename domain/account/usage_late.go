package account

import (
	"keyledger/domain"
	"keyledger/domain/price"
)

// PriceUsage charges what was recorded with no price, once all of it has one. Its caller makes sure that
// the record has been neither priced nor voided since.
type PriceUsage struct {
	UsageID string
	Usage   *UsageRecorded
	Prices  *price.List
}

// UsagePriced charges an unpriced record, on the day that the record counts in.
type UsagePriced struct {
	UsageID string       `json:"usageId"`
	KeyID   domain.KeyID `json:"keyId"`
	// Model is the first of the record's models that had no price, and OtherModels are the rest of them.
	Model string       `json:"model"`
	Day   domain.Day   `json:"day"`
	Cost  domain.Money `json:"cost"`
	// ListCost and PricedAs are as in a [Charge].
	ListCost *domain.Money `json:"listCost,omitzero"`
	PricedAs string        `json:"pricedAs,omitzero"`
	// Requests is the number of Model's requests that were waiting, if it is more than one.
	Requests    int64         `json:"requests,omitzero"`
	OtherModels []ModelCharge `json:"otherModels,omitzero"`
	Warnings    []string      `json:"warnings,omitempty"`
	// FirstWarned means that the record had no warning before these.
	FirstWarned bool `json:"firstWarned,omitzero"`
	// Prepaid means that the cost was drawn from the account's funds.
	Prepaid bool `json:"prepaid,omitzero"`
}

// ModelCharge is the late charge for one of a record's models.
type ModelCharge struct {
	Model string `json:"model"`
	price.Charge
}

func (c PriceUsage) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	events, err := c.decideBy(a, c.Prices.At(c.Usage.At))
	if events == nil && err == nil {
		// The entry of its time may lack a rate that it needs, and only a later import can bring that.
		return c.decideBy(a, c.Prices)
	}
	return events, err
}

func (c PriceUsage) decideBy(a *Account, prices *price.List) ([]domain.Event, error) {
	usage := c.Usage
	b := billing{usage: usage, prices: prices, prefix: usage.PricePrefix, admitted: usage.AdmittedModel, multiplier: usage.Multiplier}
	if usage.Details != nil {
		b.details = *usage.Details
	}
	priced := &UsagePriced{UsageID: c.UsageID, KeyID: usage.KeyID, Day: usage.Day, Prepaid: a.Terms.Prepaid}
	var charges []ModelCharge
	if usage.Cost == nil {
		charges, priced.Requests = append(charges, ModelCharge{usage.Model, b.ownModel()}), usage.Requests
	}
	for _, other := range usage.OtherModels {
		if other.Cost == nil {
			charges = append(charges, ModelCharge{other.Model, b.otherModel(other)})
		}
	}
	for i, charge := range charges {
		switch {
		case charge.Cost == nil:
			return nil, nil
		case i == 0:
			priced.Model, priced.Cost, priced.ListCost, priced.PricedAs = charge.Model, *charge.Cost, charge.ListCost, charge.PricedAs
		default:
			priced.OtherModels = append(priced.OtherModels, charge)
		}
	}
	if len(charges) == 0 {
		return nil, nil
	}
	if err := domain.CheckAmount("cost", new(costOf(priced))); err != nil {
		return nil, err
	}
	priced.Warnings, priced.FirstWarned = b.warnings, len(b.warnings) > 0 && len(usage.Warnings) == 0
	return []domain.Event{priced}, nil
}

func (e *UsagePriced) evolve(a *Account, _ domain.Moment) {
	a.charge(e.KeyID, e.Day, costOf(e), FundsDrawn(e))
}
