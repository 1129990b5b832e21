package account

import (
	"cmp"
	"time"

	"keyledger/domain"
	"keyledger/domain/price"
)

const (
	// maxClockLead is how far ahead of the ledger a reporter's clock may run.
	maxClockLead = 5 * time.Minute
	// maxWarning is the most characters in a warning that comes with a record.
	maxWarning = 400
)

// CheckUsageTime accepts the time at which usage is said to have happened.
func CheckUsageTime(at, now time.Time) error {
	if at.After(now.Add(maxClockLead)) {
		return domain.InvalidField("at", "must not be more than five minutes ahead")
	}
	return domain.CheckTime("at", &at)
}

// CheckUsageCharge accepts the service tier and the cost that a usage record states, so that a file of
// records can be checked before any is sent.
func CheckUsageCharge(tier price.ServiceTier, cost *domain.Money) error {
	return cmp.Or(tier.Check(), domain.CheckAmount("cost", cost))
}

// RecordUsage records what a call used. Usage is a fact, so no status or limit refuses it.
type RecordUsage struct {
	KeyID  domain.KeyID
	Model  string
	Tier   price.ServiceTier
	Tokens price.Tokens
	At     domain.Moment
	HoldID domain.HoldID
	// Cost, if given, is charged as it is.
	Cost   *domain.Money
	Prices *price.List
	// ListCost, if given, replaces what the price list would charge.
	ListCost *domain.Money
	// Requests is the number of calls that the record adds up. Zero means one.
	Requests int64
	Details  price.Details
	// Warnings are the reporter's own doubts, which are kept with those that pricing adds.
	Warnings []string

	// call is set for a proxied call that is charged, and unserved for one that is not.
	call     *FittedCall
	unserved Unserved
}

// UsageRecorded is one call's usage, or the sum of several. Its id is in the event's idempotency key.
type UsageRecorded struct {
	KeyID  domain.KeyID      `json:"keyId"`
	Model  string            `json:"model"`
	Tier   price.ServiceTier `json:"serviceTier,omitzero"`
	Tokens price.Tokens      `json:"tokens"`
	At     time.Time         `json:"at"`
	// Day is that of At, and the one in which the cost counts.
	Day domain.Day `json:"day"`
	// Cost is null, never zero, when the model had no price. It leaves out the OtherModels.
	Cost *domain.Money `json:"cost"`
	// HoldID is the hold that this settled, if it was still open.
	HoldID domain.HoldID `json:"holdId,omitzero"`
	// ListCost and PricedAs are as in a [Charge].
	ListCost *domain.Money `json:"listCost,omitzero"`
	PricedAs string        `json:"pricedAs,omitzero"`
	// Requests is stored only if it is more than one.
	Requests    int64              `json:"requests,omitzero"`
	OtherModels []price.ModelUsage `json:"otherModels,omitzero"`
	Details     *price.Details     `json:"details,omitzero"`
	// AdmittedModel is the hold's, and is stored only for a record that is still to be priced.
	AdmittedModel string   `json:"admittedModel,omitzero"`
	Warnings      []string `json:"warnings,omitzero"`
	// Multiplier is the account's, and is stored only for a record that is still to be priced.
	Multiplier *domain.Money `json:"multiplier,omitzero"`
	// PricePrefix is the upstream's, and is stored only for a record that is still to be priced.
	PricePrefix string `json:"pricePrefix,omitzero"`
	// Prepaid means that the cost was drawn from the account's funds.
	Prepaid bool `json:"prepaid,omitzero"`
	// Unserved is set for a proxied call that costs its customer nothing, whatever its ListCost.
	Unserved Unserved `json:"unserved,omitzero"`
}

func (c *RecordUsage) check(now time.Time) error {
	switch {
	case c.Model == "" && c.Cost == nil && c.ListCost == nil:
		return domain.InvalidField("model", "is required unless cost is given")
	case c.Cost != nil && c.ListCost != nil:
		return domain.InvalidField("listCost", "must not be given with cost")
	case c.Requests < 0 || c.Requests > price.MaxTokens:
		return domain.InvalidField("requests", "must be from 1 to %d", int64(price.MaxTokens))
	}
	for _, warning := range c.Warnings {
		if err := domain.CheckText("a warning", warning, maxWarning); err != nil {
			return err
		}
	}
	return cmp.Or(domain.CheckLabel("model", c.Model), c.Tier.Check(), c.Tokens.Check(), c.Details.Check(c.Tokens),
		domain.CheckAmount("listCost", c.ListCost), CheckUsageTime(c.At.Time, now))
}

func (c RecordUsage) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	if err := c.check(now.Time); err != nil {
		return nil, err
	}
	if !a.mayHaveIssued(c.KeyID) {
		return nil, domain.ErrKeyNotFound
	}
	recorded := &UsageRecorded{
		KeyID: c.KeyID, Model: c.Model, Tier: c.Tier, Tokens: c.Tokens, At: c.At.Time.UTC(), Day: c.At.Day,
		OtherModels: c.Details.OtherModels(), Details: c.Details.Stored(), Prepaid: a.Terms.Prepaid,
	}
	if c.Requests > 1 {
		recorded.Requests = c.Requests
	}
	hold, err := c.holdToEnd(a)
	if err != nil {
		return nil, err
	}
	recorded.HoldID, recorded.Unserved = hold.ID, c.unserved
	b := billing{usage: recorded, details: c.Details, prices: c.Prices, admitted: hold.Model, multiplier: a.Terms.PriceMultiplier}
	if c.call != nil {
		b.admitted, b.prefix, b.multiplier = c.call.Model, c.call.Upstream.PricePrefix, c.call.markup.multiplier
	} else if c.unserved != "" {
		b.multiplier = &domain.Money{}
	}
	// A record of the present takes the newest prices, even if a clock that runs ahead has dated them.
	if c.Prices != nil && c.At.Time.Before(now.Time) {
		b.prices = c.Prices.At(c.At.Time)
	}
	for _, warning := range c.Warnings {
		b.warnings.Addf("%s", warning)
	}
	b.fillIn(c.Cost, c.ListCost)
	if err := domain.CheckAmount("cost", recorded.Charged()); err != nil {
		return nil, err
	}
	return []domain.Event{recorded}, nil
}

// holdToEnd returns the zero value if the record ends none.
func (c *RecordUsage) holdToEnd(a *Account) (OpenHold, error) {
	if c.HoldID == "" {
		// That hold may have been placed for another call, so its model says nothing of this one.
		key, _ := a.Keys.Get(c.KeyID)
		return OpenHold{Hold: Hold{ID: key.DefaultHolds.Oldest}}, nil
	}
	hold, unsettled := a.Unsettled(c.HoldID)
	if c.HoldID.Account() != a.ID || (unsettled && hold.KeyID != c.KeyID) {
		return OpenHold{}, domain.InvalidField("holdId", "is not a hold of this key")
	}
	return hold, nil
}

// Charged returns the cost on all of the record's models, or nil if none of them had a price.
func (e *UsageRecorded) Charged() *domain.Money {
	total := e.Cost
	for _, other := range e.OtherModels {
		total = addKnown(total, other.Cost)
	}
	return total
}

func addKnown(a, b *domain.Money) *domain.Money {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return new(a.Add(*b))
}

func (e *UsageRecorded) evolve(a *Account, _ domain.Moment) {
	a.endHold(e.HoldID)
	if cost := e.Charged(); cost != nil {
		a.charge(e.KeyID, e.Day, *cost, FundsDrawn(e))
	}
}

// charge is how every cost reaches an account's limits and funds. A void's is negative.
func (a *Account) charge(id domain.KeyID, day domain.Day, cost, drawn domain.Money) {
	a.Funds = a.Funds.Sub(drawn)
	a.Meter.charge(day, cost)
	if key, kept := a.Keys.Get(id); kept {
		key.Meter.charge(day, cost)
		a.Keys.set(id, key)
	}
}
