package audit

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// books is one account, replayed, beside the auditor's own sums.
type books struct {
	account    account.Account
	credit     credit
	crossings  crossings
	admissions int64
	funds      funds
	usage      usage
	calls      calls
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
	multiplier := b.calls.multiplierOf(a, e)
	if c != nil {
		err := cmp.Or(unless(b.hasIssued(c.key), "its key is not one of the account's"), unless(c.day.Valid(), "the day of its usage is not a date"),
			b.usage.book(e.Data, c, a.Terms.Prepaid, multiplier))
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
	if deleted, ok := e.Data.(*account.KeyDeleted); ok {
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
	case *account.ClaimsFenced:
		return nil
	case *account.AccountClockCorrected:
		return data.Check(a)
	case *account.AccountOpened:
		return unless(!a.Opened(), "the account was already open")
	}
	if !a.Opened() {
		return errors.New("the account was never opened")
	}
	switch data := e.Data.(type) {
	case *account.RequestAdmitted:
		b.admissions++
		if a.Lapsed.Len() > 0 {
			return errors.New("it admits a request while an earlier call, whose hold has expired, is not in the books")
		}
		return b.checkAdmission(data, e.Moment(), e.Version)
	case *account.HoldReleased:
		_, open := a.Unsettled(data.HoldID)
		return unless(open, "it releases a hold that was not open")
	case *account.UsageRecorded:
		hold, open := a.Unsettled(data.HoldID)
		settles := data.HoldID == "" || (open && hold.KeyID == data.KeyID)
		return cmp.Or(unless(settles, "it settles a hold that was not open on its key"), checkUnserved(a, e, data))
	case *account.CallRefused:
		short := data.Needed.Compare(data.Left) > 0 || data.Left.Sign() == 0
		return unless(b.hasIssued(data.KeyID) && short, "it says that a call was refused, and its key had the money")
	case *account.KeyIssued:
		return b.checkIssue(data, e.Moment())
	case *account.OrderPlaced, *account.OrderProgressed, *account.OrderClosed:
		return b.checkOrder(e)
	case *account.PasswordReset:
		return unless(a.Kind == account.User && a.Status != account.Erased, "the account was not a user's, or had been erased")
	case *account.AccountChanged, *account.AccountEnabled, *account.AccountDisabled, *account.AccountErased,
		*account.ContactSet, *account.FundsAdded, *account.FundsWithdrawn:
		return unless(a.Status != account.Erased, "the account had been erased")
	}
	if id, ok := changedKey(e.Data); ok {
		key, live := a.LiveKey(id)
		return cmp.Or(unless(live && key.Status != account.Erased, "its key did not exist, or had been deleted or erased"), checkBlock(e, &key))
	}
	return nil
}

// checkAdmission decides the request again, by the rule that admitted it.
func (b *books) checkAdmission(admitted *account.RequestAdmitted, at domain.Moment, version int) error {
	request := account.Admit{KeyID: admitted.KeyID, Ask: admitted.Ask, Pricing: admitted.Pricing, Nonce: admitted.Nonce, Repeatable: admitted.Remaining != nil}
	request.AnyFineTune = version == 1
	if hold := admitted.Hold; hold != nil {
		request.Hold = &account.HoldRequest{ID: hold.ID, Amount: hold.Amount, TTLSeconds: int64(hold.ExpiresAt.Sub(at.Time) / time.Second)}
		request.Hold.Call, request.Hold.Alone = hold.Call, hold.Alone
	}
	events, err := account.Decide(&b.account, &request, at)
	if refusal, refused := errors.AsType[*account.Refusal](err); refused {
		return fmt.Errorf("the request was admitted, and should have been refused with %s", refusal.Code)
	} else if err != nil {
		return fmt.Errorf("the request was admitted, and is not valid: %w", err)
	}
	decided := events[0].(*account.RequestAdmitted)
	if hold := admitted.Hold; hold != nil && (decided.Hold == nil || hold.KeyID != admitted.KeyID || hold.ID.Account() != b.account.ID) {
		return errors.New("it has a hold that the request could not have placed")
	}
	return unless(admitted.Remaining == nil || reflect.DeepEqual(admitted.Remaining, decided.Remaining), "it misstates what was remaining")
}

func (b *books) checkIssue(issued *account.KeyIssued, at domain.Moment) error {
	if b.hasIssued(issued.KeyID) || issued.KeyID.Account() != b.account.ID {
		return errors.New("its key's id is taken, or is another account's")
	}
	events, err := account.Decide(&b.account, account.IssueKey{ID: issued.KeyID, Kind: issued.Kind, Terms: issued.Terms}, at)
	if err != nil {
		return fmt.Errorf("the key should have been refused: %w", err)
	}
	return unless(events[0].(*account.KeyIssued).Status == issued.Status, "the key starts with the wrong status")
}

func (b *books) checkOrder(e *history.Event) error {
	progress := func(number account.OrderNumber, delivered int64) (account.Order, error) {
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
	case *account.OrderPlaced:
		if _, err := account.Decide(&b.account, account.PlaceOrder{Number: data.Number, KeyID: data.KeyID, Quantity: data.Quantity}, e.Moment()); err != nil {
			return fmt.Errorf("the order should have been refused: %w", err)
		}
		return unless(data.Number > 0 && data.Delivered == 0 && data.Status == account.OrderPending, "the order does not start as a new one")
	case *account.OrderProgressed:
		_, err := progress(data.Number, data.Delivered)
		return cmp.Or(err, unless(!data.Status.Closed(), "it gives an open order the status of a closed one"))
	case *account.OrderClosed:
		order, err := progress(data.Number, data.Delivered)
		return cmp.Or(err, unless(data.Quantity == order.Quantity, "it changes the order's quantity"),
			unless(data.Status.Closed() && (data.Status != account.OrderCompleted || data.Delivered == data.Quantity), "its status does not fit what was delivered"))
	}
	return nil
}

func unless(holds bool, problem string) error {
	if holds {
		return nil
	}
	return errors.New(problem)
}
