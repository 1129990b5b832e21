package audit

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/history"
)

// books is one account, replayed, beside the auditor's own sums.
type books struct {
	account    domain.Account
	credit     credit
	crossings  crossings
	admissions int64
	funds      funds
	usage      usage
	// deleted has the keys that the account itself has forgotten.
	deleted map[domain.KeyID]bool
}

// check checks an event against the account as it stood, then applies it. c is nil unless the event is of usage.
func (b *books) check(e *history.Event, c *charges) error {
	a := &b.account
	a.Advance(e.At)
	if err := cmp.Or(b.checkEvent(e), b.credit.book(e)); err != nil {
		return err
	}
	if c != nil {
		err := cmp.Or(unless(b.hasIssued(c.key), "its key is not one of the account's"), unless(c.day.Valid(), "the day of its usage is not a date"),
			b.usage.book(e.Data, c, a.Terms))
		if err != nil {
			return err
		}
	}
	ofMoney, err := b.funds.book(e.Data, c)
	// The crossings come last, since a wrong amount also makes them wrong, and is the finding that matters.
	if err := cmp.Or(err, b.crossings.check(a, e)); err != nil {
		return err
	}
	allocated := a.Allocated
	e.Evolve(a)
	if deleted, ok := e.Data.(*domain.KeyDeleted); ok {
		if b.deleted == nil {
			b.deleted = map[domain.KeyID]bool{}
		}
		b.deleted[deleted.KeyID] = true
	}
	switch total := a.Terms.MonthlyQuota; {
	case a.Credit != b.credit.balance() || a.TotalCredit != b.credit.granted:
		return fmt.Errorf("the account has %d credit, and granted − spent + refunded is %d", a.Credit, b.credit.balance())
	case a.Allocated > allocated && total != nil && !a.Terms.Oversell && a.Allocated > *total:
		return fmt.Errorf("it allocates %d requests a month in all, of the distributor's %d", a.Allocated, *total)
	case ofMoney && !b.usage.cost.equals(dollarsOf(a.Meter.Total)):
		return fmt.Errorf("the account has used $%s, and its charges less its voids are $%s", a.Meter.Total, b.usage.cost)
	case ofMoney:
		return b.funds.check("the account has", a.Funds)
	}
	return nil
}

func (b *books) checkEvent(e *history.Event) error {
	a := &b.account
	switch data := e.Data.(type) {
	case *domain.ClaimsFenced:
		return nil
	case *domain.AccountClockCorrected:
		return data.Check(a)
	case *domain.AccountOpened:
		return unless(!a.Opened(), "the account was already open")
	}
	if !a.Opened() {
		return errors.New("the account was never opened")
	}
	switch data := e.Data.(type) {
	case *domain.RequestAdmitted:
		b.admissions++
		return b.checkAdmission(data, e.Moment())
	case *domain.HoldReleased:
		_, open := a.Holds.Get(data.HoldID)
		return unless(open, "it releases a hold that was not open")
	case *domain.UsageRecorded:
		hold, open := a.Holds.Get(data.HoldID)
		return unless(data.HoldID == "" || (open && hold.KeyID == data.KeyID), "it settles a hold that was not open on its key")
	case *domain.KeyIssued:
		return b.checkIssue(data, e.Moment())
	case *domain.OrderPlaced, *domain.OrderProgressed, *domain.OrderClosed:
		return b.checkOrder(e)
	case *domain.PasswordReset:
		return unless(a.Kind == domain.User && a.Status != domain.Erased, "the account was not a user's, or had been erased")
	case *domain.AccountChanged, *domain.AccountEnabled, *domain.AccountDisabled, *domain.AccountErased,
		*domain.ContactSet, *domain.FundsAdded, *domain.FundsWithdrawn:
		return unless(a.Status != domain.Erased, "the account had been erased")
	}
	if id, ok := changedKey(e.Data); ok {
		key, live := a.LiveKey(id)
		return cmp.Or(unless(live && key.Status != domain.Erased, "its key did not exist, or had been deleted or erased"), checkBlock(e, &key))
	}
	return nil
}

// checkAdmission decides the request again, by the rule that admitted it.
func (b *books) checkAdmission(admitted *domain.RequestAdmitted, at domain.Moment) error {
	request := domain.Admit{KeyID: admitted.KeyID, Ask: admitted.Ask, Pricing: admitted.Pricing, Nonce: admitted.Nonce, Repeatable: admitted.Remaining != nil}
	if hold := admitted.Hold; hold != nil {
		request.Hold = &domain.HoldRequest{ID: hold.ID, Amount: hold.Amount, TTLSeconds: int64(hold.ExpiresAt.Sub(at.Time) / time.Second)}
	}
	events, err := domain.Decide(&b.account, &request, at)
	if refusal, refused := errors.AsType[*domain.Refusal](err); refused {
		return fmt.Errorf("the request was admitted, and should have been refused with %s", refusal.Code)
	} else if err != nil {
		return fmt.Errorf("the request was admitted, and is not valid: %w", err)
	}
	decided := events[0].(*domain.RequestAdmitted)
	if hold := admitted.Hold; hold != nil && (decided.Hold == nil || hold.KeyID != admitted.KeyID || hold.ID.Account() != b.account.ID) {
		return errors.New("it has a hold that the request could not have placed")
	}
	return unless(admitted.Remaining == nil || reflect.DeepEqual(admitted.Remaining, decided.Remaining), "it misstates what was remaining")
}

func (b *books) checkIssue(issued *domain.KeyIssued, at domain.Moment) error {
	if b.hasIssued(issued.KeyID) || issued.KeyID.Account() != b.account.ID {
		return errors.New("its key's id is taken, or is another account's")
	}
	events, err := domain.Decide(&b.account, domain.IssueKey{ID: issued.KeyID, Kind: issued.Kind, Terms: issued.Terms}, at)
	if err != nil {
		return fmt.Errorf("the key should have been refused: %w", err)
	}
	return unless(events[0].(*domain.KeyIssued).Status == issued.Status, "the key starts with the wrong status")
}

func (b *books) checkOrder(e *history.Event) error {
	progress := func(number domain.OrderNumber, delivered int64) (domain.Order, error) {
		order, open := b.account.Orders.Get(number)
		switch {
		case !open:
			return order, fmt.Errorf("order %d was not open", number)
		case delivered < order.Delivered || delivered > order.Quantity:
			return order, fmt.Errorf("order %d goes from %d to %d delivered, of %d", number, order.Delivered, delivered, order.Quantity)
		}
		return order, nil
	}
	switch data := e.Data.(type) {
	case *domain.OrderPlaced:
		if _, err := domain.Decide(&b.account, domain.PlaceOrder{Number: data.Number, KeyID: data.KeyID, Quantity: data.Quantity}, e.Moment()); err != nil {
			return fmt.Errorf("the order should have been refused: %w", err)
		}
		return unless(data.Number > 0 && data.Delivered == 0 && data.Status == domain.OrderPending, "the order does not start as a new one")
	case *domain.OrderProgressed:
		_, err := progress(data.Number, data.Delivered)
		return cmp.Or(err, unless(!data.Status.Closed(), "it gives an open order the status of a closed one"))
	case *domain.OrderClosed:
		order, err := progress(data.Number, data.Delivered)
		return cmp.Or(err, unless(data.Quantity == order.Quantity, "it changes the order's quantity"),
			unless(data.Status.Closed() && (data.Status != domain.OrderCompleted || data.Delivered == data.Quantity), "its status does not fit what was delivered"))
	}
	return nil
}

func unless(holds bool, problem string) error {
	if holds {
		return nil
	}
	return errors.New(problem)
}
