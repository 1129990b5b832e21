package audit

import (
	"cmp"
	"errors"
	"fmt"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// credit is an account's credit, added up with none of the domain's code.
type credit struct {
	granted, spent, refunded int64
	// refundable is what each key's requests have spent and not had back.
	refundable map[domain.KeyID]int64
	// due is the move that the last event calls for, and that must come next.
	due orderMove
}

// orderMove is credit taken for an order, which is negative, or given back.
type orderMove struct {
	order  account.OrderNumber
	amount int64
}

func (c *credit) balance() int64 { return c.granted - c.spent + c.refunded }

// book adds an event to the sums, and returns the rule that it breaks.
func (c *credit) book(e *history.Event) (err error) {
	var moved, due orderMove
	switch data := e.Data.(type) {
	case *account.CreditGranted:
		c.granted += data.Amount
		err = cmp.Or(checkAmount(data.Amount), c.checkStated(data.Balance, data.TotalCredit))
	case *account.CreditDeducted:
		if c.spent += data.Amount; data.Order != 0 {
			moved = orderMove{data.Order, -data.Amount}
		}
		err = cmp.Or(checkAmount(data.Amount), c.checkStated(data.Balance, data.TotalCredit))
	case *account.CreditRefunded:
		if c.refunded += data.Amount; data.Order != 0 {
			moved = orderMove{data.Order, data.Amount}
		} else {
			err = c.spendOn(data.KeyID, -data.Amount)
		}
		err = cmp.Or(checkAmount(data.Amount), err)
	case *account.RequestAdmitted:
		if c.spent += data.Credits; data.Credits != 0 {
			err = c.spendOn(data.KeyID, data.Credits)
		}
	case *account.OrderPlaced:
		due = orderMove{data.Number, -data.Quantity}
	case *account.OrderClosed:
		if rest := data.Quantity - data.Delivered; rest > 0 {
			due = orderMove{data.Number, rest}
		}
	}
	switch {
	case err != nil:
		return err
	case moved != c.due && c.due.order == 0:
		return fmt.Errorf("it moves %d credit for order %d, and none was due", moved.amount, moved.order)
	case moved != c.due:
		return fmt.Errorf("it should move %d credit for order %d", c.due.amount, c.due.order)
	case due.order != 0 && e.End:
		return fmt.Errorf("its command ends without moving %d credit for order %d", due.amount, due.order)
	case c.balance() < 0 || c.balance() > domain.MaxCount:
		return fmt.Errorf("it takes the balance to %d", c.balance())
	}
	c.due = due
	return nil
}

func (c *credit) spendOn(key domain.KeyID, amount int64) error {
	if c.refundable == nil {
		c.refundable = map[domain.KeyID]int64{}
	}
	if c.refundable[key] += amount; c.refundable[key] < 0 {
		return errors.New("it refunds more than its key's requests have spent")
	}
	return nil
}

func (c *credit) checkStated(balance, total int64) error {
	if balance != c.balance() || total != c.granted {
		return fmt.Errorf("it states a balance of %d of %d granted, and the events add up to %d of %d", balance, total, c.balance(), c.granted)
	}
	return nil
}

func checkAmount(amount int64) error {
	return unless(amount > 0 && amount <= domain.MaxCount, "its amount is not from 1 to 2^53 − 1")
}
