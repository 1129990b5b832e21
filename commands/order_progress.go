package commands

import (
	"context"
	"errors"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// Progress is a report on an order. Each field that is nil or empty stays as it is.
type Progress struct {
	// Delivered is the total so far.
	Delivered  *int64
	StartCount *int64
	Status     account.OrderStatus
}

// ReportProgress advances an order. A report that closes it refunds what was not delivered, once.
func (l *Ledger) ReportProgress(ctx context.Context, by domain.Actor, number account.OrderNumber, progress Progress) (view account.OrderView, err error) {
	c, err := l.readClaim(ctx, l.orderName(number))
	if err != nil {
		return view, err
	} else if c == nil {
		return view, domain.ErrOrderNotFound
	}
	// An account keeps only its open orders. A closed one is found again by the key that its end is filed under.
	closing := history.Idempotency{Key: "order-closed:" + number.String()}
	err = l.onAccount(ctx, by, c.Account, func(t *runner.Turn) error {
		order, err := advanceOrder(t, closing, account.ReportProgress{
			Number: number, Delivered: progress.Delivered, StartCount: progress.StartCount, Status: progress.Status,
		})
		if err != nil {
			return err
		}
		view = order.View()
		if view.Link, err = t.Open(order.Link); err == nil {
			view.ItemID, err = t.Open(order.ItemID)
		}
		return err
	}, closing.Key)
	if errors.Is(err, domain.ErrAccountNotFound) {
		err = domain.ErrOrderNotFound
	}
	return view, err
}

// advanceOrder runs the command, and returns the order as that leaves it.
func advanceOrder(t *runner.Turn, closing history.Idempotency, command account.ReportProgress) (account.Order, error) {
	if closed, ok := t.Filed(closing.Key).(*account.OrderClosed); ok {
		command.Closed = &closed.Order
		return closed.Order, t.Do(command)
	}
	events, err := account.Decide(t.Account, command, t.Now)
	if err != nil {
		return account.Order{}, err
	}
	for _, event := range events {
		if closed, ok := event.(*account.OrderClosed); ok {
			_, _, err := t.Once(closing, command)
			return closed.Order, err
		}
	}
	err = t.Do(command)
	order, _ := t.Account.Orders.Get(command.Number)
	return order, err
}
