package domain

import "time"

// OrderView is an order as a caller sees it.
type OrderView struct {
	Number     OrderNumber
	Account    AccountID
	Link       string
	ItemID     string
	Quantity   int64
	Delivered  int64
	StartCount int64
	Status     OrderStatus
	CreatedAt  time.Time
}

// Remains returns what has not been delivered. Of a closed order, that is what was refunded.
func (o OrderView) Remains() int64 { return o.Quantity - o.Delivered }

// View returns the order but for its link and item id, which the caller unseals.
func (o Order) View() OrderView {
	return OrderView{
		Number: o.Number, Account: o.KeyID.Account(), Quantity: o.Quantity, Delivered: o.Delivered, StartCount: o.StartCount,
		Status: o.Status, CreatedAt: o.CreatedAt,
	}
}
