package audit

import (
	"cmp"
	"errors"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
)

// charges is the audit's own reading of an event of usage. Its figures are as the event has them, so a
// void's are those that it takes back.
type charges struct {
	key   domain.KeyID
	day   domain.Day
	parts []part
	// drawn is what was taken from the funds.
	drawn        Dollars
	warned, void bool
}

// part is one model's share.
type part struct {
	model    string
	requests int64
	tokens   price.Tokens
	// priced means that it has a cost and a listCost.
	priced         bool
	cost, listCost Dollars
	// waiting counts the requests that it leaves with no price or, in a late price, those that it prices.
	waiting int64
}

func (p part) costing(cost, listCost *domain.Money) part {
	if cost == nil {
		p.waiting = max(p.requests, 1)
		return p
	}
	p.priced, p.cost = true, dollarsOf(*cost)
	p.listCost = p.cost
	if listCost != nil {
		p.listCost = dollarsOf(*listCost)
	}
	return p
}

// chargesOf returns nil for an event that is not of usage.
func chargesOf(event domain.Event) (c *charges) {
	prepaid := false
	switch e := event.(type) {
	case *account.UsageRecorded:
		c, prepaid = &charges{key: e.KeyID, day: e.Day, warned: len(e.Warnings) > 0}, e.Prepaid
		c.parts = []part{part{model: e.Model, requests: max(e.Requests, 1), tokens: e.Tokens}.costing(e.Cost, e.ListCost)}
		for _, other := range e.OtherModels {
			c.parts = append(c.parts, part{model: other.Model, tokens: other.Tokens}.costing(other.Cost, other.ListCost))
		}
	case *account.UsagePriced:
		c, prepaid = &charges{key: e.KeyID, day: e.Day, warned: e.FirstWarned}, e.Prepaid
		c.parts = []part{part{model: e.Model, waiting: max(e.Requests, 1)}.costing(&e.Cost, e.ListCost)}
		for _, other := range e.OtherModels {
			c.parts = append(c.parts, part{model: other.Model, waiting: 1}.costing(other.Cost, other.ListCost))
		}
	case *account.UsageVoided:
		c = &charges{key: e.KeyID, day: e.Day, drawn: dollarsOf(e.Funds), warned: e.Warned, void: true}
		for _, m := range e.Models {
			p := part{m.Model, m.Requests, m.Tokens, !m.Unpriced, dollarsOf(m.Cost), dollarsOf(m.ListCost), 0}
			if m.Unpriced {
				p.waiting = max(m.Requests, 1)
			}
			c.parts = append(c.parts, p)
		}
	}
	if prepaid {
		for _, p := range c.parts {
			c.drawn = c.drawn.plus(p.cost)
		}
	}
	return c
}

// signed returns a figure of the event as it counts in a sum.
func (c *charges) signed(figure Dollars) Dollars {
	if c.void {
		return figure.negated()
	}
	return figure
}

// unpriced returns how a part changes the number of requests that wait for a price.
func (c *charges) unpriced(p part) int64 {
	if c.void || p.priced {
		return -p.waiting
	}
	return p.waiting
}

// multipliersOf returns those under which all the parts cost what they do.
func multipliersOf(parts []part) multipliers {
	possible := anyMultiplier
	for _, p := range parts {
		if p.priced {
			possible = possible.and(multipliersFor(p.listCost, p.cost))
		}
	}
	return possible
}

// usage is an account's usage, added up.
type usage struct {
	cost, listCost   Dollars
	unpriced, voided int64
}

// book adds an event to the sums, and returns the rule that it breaks under these terms.
func (u *usage) book(event domain.Event, c *charges, prepaid bool, multiplier *domain.Money) error {
	for _, p := range c.parts {
		t := p.tokens
		switch {
		case p.cost.sign() < 0 || p.listCost.sign() < 0:
			return errors.New("its cost is negative")
		case min(p.requests, t.Input, t.Output, t.CacheWrite, t.CacheWriteHour, t.CacheRead) < 0:
			return errors.New("it has a negative count")
		}
		u.cost, u.listCost, u.unpriced = u.cost.plus(c.signed(p.cost)), u.listCost.plus(c.signed(p.listCost)), u.unpriced+c.unpriced(p)
	}
	const drawing = "it draws on funds while the account is not prepaid, or does not while it is"
	switch e := event.(type) {
	case *account.UsageRecorded:
		return cmp.Or(unless(e.Prepaid == prepaid, drawing), checkMultiplier(e, c.parts, exactly(multiplier)))
	case *account.UsagePriced:
		for _, p := range c.parts {
			if !p.priced {
				return errors.New("it is a late price with no cost")
			}
		}
		return cmp.Or(unless(u.unpriced >= 0, "it prices usage, and none was waiting for a price"), unless(e.Prepaid == prepaid, drawing))
	}
	u.voided++
	return nil
}

func checkMultiplier(e *account.UsageRecorded, parts []part, inForce multipliers) error {
	// A cost that the reporter states is not multiplied, and is the whole call's.
	stated, waits := e.Cost != nil && e.ListCost == nil && e.PricedAs == "", e.Cost == nil
	for _, other := range parts[1:] {
		stated, waits = stated && other.priced && other.cost.sign() == 0 && other.listCost.sign() == 0, waits || !other.priced
	}
	if (waits || e.Multiplier != nil) && exactly(e.Multiplier) != inForce {
		return errors.New("the multiplier that it keeps for a late price is not the account's")
	}
	return unless(stated || e.Unserved != "" || !multipliersOf(parts).and(inForce).empty(), "its cost is not its list cost times the account's multiplier")
}
