package account

import "keyledger/domain"

// AdjustFunds adds prepaid dollars or, with a negative amount, withdraws them. Adding makes the account prepaid.
type AdjustFunds struct {
	Amount domain.Money
	Reason domain.Sealed
}

// FundsAdded adds prepaid dollars, which may be none when an account first becomes prepaid. Balance is
// the account's afterwards.
type FundsAdded struct {
	Amount  domain.Money  `json:"amount"`
	Reason  domain.Sealed `json:"reason,omitzero"`
	Balance domain.Money  `json:"balance"`
}

// FundsWithdrawn takes prepaid dollars out, by an operator's hand.
type FundsWithdrawn struct {
	Amount  domain.Money  `json:"amount"`
	Reason  domain.Sealed `json:"reason,omitzero"`
	Balance domain.Money  `json:"balance"`
}

func (c AdjustFunds) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	size, balance := c.Amount, a.Funds.Add(c.Amount)
	if size.Sign() < 0 {
		size = size.Negated()
	}
	if err := domain.CheckAmount("amount", &size); err != nil {
		return nil, err
	}
	switch {
	case size.Sign() == 0:
		return nil, domain.InvalidField("amount", "must not be zero")
	case a.Status == Erased:
		return nil, domain.ErrAccountErased
	case c.Amount.Sign() > 0 && a.Terms.Prepaid:
		return []domain.Event{&FundsAdded{size, c.Reason, balance}}, nil
	case c.Amount.Sign() > 0:
		terms := a.Terms
		terms.Prepaid = true
		return []domain.Event{&FundsAdded{size, c.Reason, balance}, &AccountChanged{a.Person.Name, terms}}, nil
	case balance.Sign() < 0:
		return nil, domain.ErrInsufficientFunds.With("is more than the account's funds of $%s", a.Funds)
	case a.Terms.Prepaid && balance.Compare(a.Meter.Held) < 0:
		return nil, domain.ErrInsufficientFunds.With("would leave less than the $%s that is held for calls in progress", a.Meter.Held)
	}
	return []domain.Event{&FundsWithdrawn{size, c.Reason, balance}}, nil
}

func (e *FundsAdded) evolve(a *Account, _ domain.Moment) {
	a.Funds, a.Funded = a.Funds.Add(e.Amount), true
}
func (e *FundsWithdrawn) evolve(a *Account, _ domain.Moment) { a.Funds = a.Funds.Sub(e.Amount) }

// FundsDrawn returns what an event of usage takes from its account's funds. A void's is negative.
func FundsDrawn(event UsageEvent) (drawn domain.Money) {
	switch e := event.(type) {
	case *UsageRecorded:
		if cost := e.Charged(); e.Prepaid && cost != nil {
			return *cost
		}
	case *UsagePriced:
		if e.Prepaid {
			return costOf(e)
		}
	case *UsageVoided:
		return e.Funds.Negated()
	}
	return drawn
}
