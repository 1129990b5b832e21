package account

import (
	"cmp"

	"keyledger/domain"
	"keyledger/domain/price"
)

// Unserved says why a call's customer got nothing and pays nothing, although its provider may have been paid.
type Unserved string

// The causes.
const (
	// Failed is a call that timed out, or broke before any output.
	Failed Unserved = "failed"
	// Lost is a call that nobody booked before its hold expired, as when its node died.
	Lost Unserved = "lost"
)

const (
	warnEstimated = "The upstream gave no final usage, so the tokens that it had not reported are an estimate."
	warnRejected  = "The upstream's usage could not be recorded as it stood, so these tokens are an estimate."
	warnFailed    = "The call failed before any output, so it is not charged. The provider may bill it; the list cost is an estimate."
	warnLost      = "The call's server stopped before its end, so it is not charged. The provider may bill it; the list cost is an estimate."
)

// Outcome is what an upstream said of a call that it took.
type Outcome struct {
	// Model is the one that the reply names, if it names one.
	Model    string
	Tier     price.ServiceTier
	Tokens   price.Tokens
	Details  price.Details
	ListCost *domain.Money
	Warnings []string
	// Final means that the usage was the reply's last word. Otherwise the rest is worked out from OutputBytes.
	Final bool
	// Answered means that there was some output, such as text, vectors or a search.
	Answered    bool
	OutputBytes int64
}

// Charges reports whether the customer pays for the call.
func (o *Outcome) Charges() bool { return o.Final || o.Answered }

// EndCall books a proxied call, at the prices and the markup under which it was admitted, and ends its hold.
type EndCall struct {
	Call    *FittedCall
	Outcome *Outcome
}

func (c EndCall) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	events, err := c.Call.record(c.Outcome, warnEstimated, now).decide(a, now)
	// Counts that no call could have must not make it free.
	if domain.KindOf(err) == domain.Invalid {
		doubted := &Outcome{Answered: c.Outcome.Charges(), OutputBytes: c.Outcome.OutputBytes}
		return c.Call.record(doubted, warnRejected, now).decide(a, now)
	}
	return events, err
}

func (c *FittedCall) record(o *Outcome, ifEstimated string, now domain.Moment) RecordUsage {
	if !o.Charges() {
		tokens, listCost := c.quote.Guess(o.Tokens, c.terms.outputCap)
		return RecordUsage{
			KeyID: c.KeyID, Model: c.Model, Tokens: tokens, At: now, HoldID: c.HoldID, ListCost: &listCost,
			Warnings: []string{warnFailed}, unserved: Failed,
		}
	}
	record := RecordUsage{
		KeyID: c.KeyID, Model: cmp.Or(o.Model, c.Model), Tier: o.Tier.Canonical(), Tokens: o.Tokens, Details: o.Details,
		At: now, HoldID: c.HoldID, Warnings: o.Warnings, Prices: &c.Prices, call: c,
	}
	if o.Final {
		record.ListCost = o.ListCost
		return record
	}
	withinHold := func(listCost domain.Money) bool {
		return c.markup.sell(listCost).Compare(c.terms.hold) <= 0
	}
	reported := price.Work{Tier: record.Tier, Tokens: o.Tokens, Details: o.Details}
	record.Tokens = c.quote.Estimate(reported, o.OutputBytes, c.terms.outputCap, withinHold)
	record.Warnings = append([]string{ifEstimated}, o.Warnings...)
	return record
}
