package account

import (
	"cmp"
	"time"

	"keyledger/domain"
)

// OrderNumber is unique across all accounts, positive and below 2^53.
type OrderNumber int64

// OrderStatus is where an order stands, in the words of the orders API.
type OrderStatus string

// The statuses of an order. The last three close it.
const (
	OrderPending    OrderStatus = "Pending"
	OrderInProgress OrderStatus = "In progress"
	OrderCompleted  OrderStatus = "Completed"
	OrderPartial    OrderStatus = "Partial"
	OrderCanceled   OrderStatus = "Canceled"
)

// Closed reports whether an order with this status can no longer change.
func (s OrderStatus) Closed() bool {
	return s == OrderCompleted || s == OrderPartial || s == OrderCanceled
}

// Order is a prepaid quantity. Keyledger keeps its books, and delivers nothing.
type Order struct {
	Number     OrderNumber   `json:"number"`
	KeyID      domain.KeyID  `json:"keyId"`
	Link       domain.Sealed `json:"link,omitzero"`
	ItemID     domain.Sealed `json:"itemId,omitzero"`
	Quantity   int64         `json:"quantity"`
	Delivered  int64         `json:"delivered,omitzero"`
	StartCount int64         `json:"startCount,omitzero"`
	Status     OrderStatus   `json:"status"`
	CreatedAt  time.Time     `json:"createdAt"`
}

// PlaceOrder opens an order and deducts its quantity from the merchant's credit.
type PlaceOrder struct {
	Number   OrderNumber
	KeyID    domain.KeyID
	Link     domain.Sealed
	ItemID   domain.Sealed
	Quantity int64
}

// OrderPlaced is the start of an order. Its [CreditDeducted] follows in the same append.
type OrderPlaced struct{ Order }

func (c PlaceOrder) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	switch {
	case a.Kind != Merchant:
		return nil, domain.ErrKeyNotFound
	case a.Standing(c.KeyID, now.Time) != nil:
		return nil, domain.ErrDisabled
	case c.Quantity < 1:
		return nil, ErrInvalidQuantity
	}
	deducted, err := a.deduct(c.Quantity)
	if err != nil {
		return nil, err
	}
	deducted.Order = c.Number
	order := Order{Number: c.Number, KeyID: c.KeyID, Link: c.Link, ItemID: c.ItemID, Quantity: c.Quantity, Status: OrderPending, CreatedAt: now.Time.UTC()}
	return []domain.Event{&OrderPlaced{order}, deducted}, nil
}

func (e *OrderPlaced) evolve(a *Account, _ domain.Moment) {
	a.Orders.set(e.Number, e.Order)
	a.Refundable += e.Quantity
}

// ReportProgress says how far an order has come. Each field that is nil or empty stays as it is.
type ReportProgress struct {
	Number     OrderNumber
	Delivered  *int64
	StartCount *int64
	Status     OrderStatus
	// Closed is the order as it ended, if it has: an account keeps only its open orders.
	Closed *Order
}

// OrderProgressed gives an open order's figures as they now stand.
type OrderProgressed struct {
	Number     OrderNumber `json:"number"`
	Delivered  int64       `json:"delivered"`
	StartCount int64       `json:"startCount"`
	Status     OrderStatus `json:"status"`
}

// OrderClosed gives an order as it ended. A [CreditRefunded] follows for what was not delivered.
type OrderClosed struct{ Order }

func (c ReportProgress) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	order, open := a.Orders.Get(c.Number)
	if !open && c.Closed == nil {
		return nil, domain.ErrOrderNotFound
	} else if !open {
		order = *c.Closed
	}
	next, err := c.apply(order)
	switch {
	case err != nil || next == order:
		return nil, err
	case !open:
		return nil, domain.ErrOrderConflict.With("the order is closed, as %s with %d delivered", order.Status, order.Delivered)
	case !next.Status.Closed():
		return []domain.Event{&OrderProgressed{next.Number, next.Delivered, next.StartCount, next.Status}}, nil
	case next.Delivered == next.Quantity:
		return []domain.Event{&OrderClosed{next}}, nil
	}
	return []domain.Event{&OrderClosed{next}, &CreditRefunded{Amount: next.Quantity - next.Delivered, Order: next.Number}}, nil
}

func (c ReportProgress) apply(order Order) (Order, error) {
	if err := cmp.Or(domain.CheckCount("delivered", c.Delivered), domain.CheckCount("startCount", c.StartCount)); err != nil {
		return order, err
	}
	if c.Status != "" && c.Status != OrderPending && c.Status != OrderInProgress && !c.Status.Closed() {
		return order, domain.InvalidField("status", "must be Pending, In progress, Completed, Partial or Canceled")
	}
	next := order
	if c.Status == OrderCompleted {
		next.Delivered = order.Quantity
	}
	next.Delivered, next.StartCount = *cmp.Or(c.Delivered, &next.Delivered), *cmp.Or(c.StartCount, &order.StartCount)
	next.Status = cmp.Or(c.Status, order.Status)
	switch {
	case next.Delivered < order.Delivered:
		return order, domain.ErrOrderConflict.With("delivered cannot go back from %d", order.Delivered)
	case next.Delivered > order.Quantity:
		return order, domain.ErrOrderConflict.With("delivered cannot pass the quantity of %d", order.Quantity)
	case c.Status == OrderCompleted && next.Delivered < order.Quantity:
		return order, domain.ErrOrderConflict.With("status Completed needs all %d delivered; Partial closes it with fewer", order.Quantity)
	case c.Status == OrderPending && (order.Status != OrderPending || next.Delivered > 0):
		return order, domain.ErrOrderConflict.With("status cannot be Pending once the order has begun")
	case c.Delivered != nil && next.Delivered == order.Quantity:
		next.Status = OrderCompleted
	case next.Delivered > 0 && next.Status == OrderPending:
		next.Status = OrderInProgress
	}
	return next, nil
}

func (e *OrderProgressed) evolve(a *Account, _ domain.Moment) {
	order, _ := a.Orders.Get(e.Number)
	order.Delivered, order.StartCount, order.Status = e.Delivered, e.StartCount, e.Status
	a.Orders.set(e.Number, order)
}

func (e *OrderClosed) evolve(a *Account, _ domain.Moment) {
	a.Orders.remove(e.Number)
	a.Refundable -= e.Quantity
}

// OrderNumbersLeased gives one node the numbers from First to Last, so that it need not ask for each.
type OrderNumbersLeased struct {
	First OrderNumber `json:"first"`
	Last  OrderNumber `json:"last"`
}
