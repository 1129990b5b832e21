package domain

import (
	"cmp"
	"time"
)

const (
	// maxTokens bounds one count, far above any real call's, and far below what a day's sum can hold.
	maxTokens = 100_000_000_000
	// maxClockLead is how far ahead of the ledger a reporter's clock may run.
	maxClockLead = 5 * time.Minute
)

// Tokens counts a call's tokens by class. The classes do not overlap.
type Tokens struct {
	Input  int64 `json:"input,omitzero"`
	Output int64 `json:"output,omitzero"`
	// CacheWrite is for the five-minute cache, and CacheWriteHour for the one-hour cache.
	CacheWrite     int64 `json:"cacheWrite,omitzero"`
	CacheWriteHour int64 `json:"cacheWriteHour,omitzero"`
	CacheRead      int64 `json:"cacheRead,omitzero"`
}

// CheckTokens accepts one count of tokens.
func CheckTokens(field string, count int64) error {
	if count < 0 || count > maxTokens {
		return InvalidField(field, "must be from 0 to %d", int64(maxTokens))
	}
	return nil
}

func (t Tokens) check() error {
	return cmp.Or(CheckTokens("usage.inputTokens", t.Input), CheckTokens("usage.outputTokens", t.Output),
		CheckTokens("usage.cacheCreateTokens", t.CacheWrite), CheckTokens("usage.cacheCreateTokens", t.CacheWriteHour),
		CheckTokens("usage.cacheReadTokens", t.CacheRead))
}

// CheckUsageTime accepts the time at which usage is said to have happened.
func CheckUsageTime(at, now time.Time) error {
	if at.After(now.Add(maxClockLead)) {
		return InvalidField("at", "must not be more than five minutes ahead")
	}
	return checkTime("at", &at)
}

// CheckUsageCharge accepts the service tier and the cost that a usage record states, so that a file of
// records can be checked before any is sent.
func CheckUsageCharge(tier ServiceTier, cost *Money) error {
	return cmp.Or(tier.check(), checkAmount("cost", cost))
}

// RecordUsage records what a call used. Usage is a fact, so no status or limit refuses it.
type RecordUsage struct {
	KeyID  KeyID
	Model  string
	Tier   ServiceTier
	Tokens Tokens
	At     Moment
	HoldID HoldID
	// Cost, if given, replaces what Price would charge.
	Cost  *Money
	Price Price
}

// UsageRecorded is one call's usage. Its id is in the event's idempotency key.
type UsageRecorded struct {
	KeyID  KeyID       `json:"keyId"`
	Model  string      `json:"model"`
	Tier   ServiceTier `json:"serviceTier,omitzero"`
	Tokens Tokens      `json:"tokens"`
	At     time.Time   `json:"at"`
	// Day is that of At, and the one in which the cost counts.
	Day Day `json:"day"`
	// Cost is null, never zero, when the model had no price.
	Cost *Money `json:"cost"`
	// HoldID is the hold that this settled, if it was still open.
	HoldID HoldID `json:"holdId,omitzero"`
}

func (c RecordUsage) decide(a *Account, now Moment) ([]Event, error) {
	if c.Model == "" && c.Cost == nil {
		return nil, InvalidField("model", "is required unless cost is given")
	}
	if err := cmp.Or(CheckLabel("model", c.Model), c.Tier.check(), c.Tokens.check(), CheckUsageTime(c.At.Time, now.Time)); err != nil {
		return nil, err
	}
	if !a.mayHaveIssued(c.KeyID) {
		return nil, ErrKeyNotFound
	}
	recorded := &UsageRecorded{c.KeyID, c.Model, c.Tier, c.Tokens, c.At.Time.UTC(), c.At.Day, c.Cost, ""}
	if c.Cost == nil {
		recorded.Cost = c.Price.Cost(c.Tokens, c.Tier)
	}
	if err := checkAmount("cost", recorded.Cost); err != nil {
		return nil, err
	}
	hold, open := a.Holds.Get(c.HoldID)
	switch {
	case c.HoldID != "" && c.HoldID.Account() != a.ID, open && hold.KeyID != c.KeyID:
		return nil, InvalidField("holdId", "is not a hold of this key")
	case open:
		recorded.HoldID = c.HoldID
	}
	return []Event{recorded}, nil
}

func (e *UsageRecorded) evolve(a *Account, _ Moment) {
	a.endHold(e.HoldID)
	if e.Cost != nil {
		a.charge(e.KeyID, e.Day, *e.Cost)
	}
}

// PriceUsage charges usage that was recorded with no price, if it has one now.
type PriceUsage struct {
	UsageID string
	Usage   *UsageRecorded
	Price   Price
}

// UsagePriced charges an unpriced record, on the day that the record counts in.
type UsagePriced struct {
	UsageID string `json:"usageId"`
	KeyID   KeyID  `json:"keyId"`
	Model   string `json:"model"`
	Day     Day    `json:"day"`
	Cost    Money  `json:"cost"`
}

func (c PriceUsage) decide(*Account, Moment) ([]Event, error) {
	cost := c.Price.Cost(c.Usage.Tokens, c.Usage.Tier)
	if c.Usage.Cost != nil || cost == nil {
		return nil, nil
	}
	if err := checkAmount("cost", cost); err != nil {
		return nil, err
	}
	return []Event{&UsagePriced{c.UsageID, c.Usage.KeyID, c.Usage.Model, c.Usage.Day, *cost}}, nil
}

func (e *UsagePriced) evolve(a *Account, _ Moment) { a.charge(e.KeyID, e.Day, e.Cost) }

func (a *Account) charge(id KeyID, day Day, cost Money) {
	a.Meter.charge(day, cost)
	a.editKey(id, func(key Key) Key {
		key.Meter.charge(day, cost)
		return key
	})
}
