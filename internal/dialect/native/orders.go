package native

import (
	"net/http"
	"time"

	"keyledger/domain"
	"keyledger/internal/httpio"
)

// Order is an order as /v1 shows it.
type Order struct {
	ID         string             `json:"id"`
	AccountID  domain.AccountID   `json:"accountId"`
	Link       string             `json:"link"`
	ItemID     string             `json:"itemId"`
	Quantity   int64              `json:"quantity"`
	Delivered  int64              `json:"delivered"`
	StartCount int64              `json:"startCount"`
	Status     domain.OrderStatus `json:"status"`
	CreatedAt  time.Time          `json:"createdAt"`
}

// OrderOf returns the /v1 form of an order.
func OrderOf(o domain.OrderView) Order {
	return Order{o.Number.String(), o.Account, o.Link, o.ItemID, o.Quantity, o.Delivered, o.StartCount, o.Status, o.CreatedAt}
}

// OrderNumber returns the number of the order in a request's path.
func OrderNumber(r *http.Request) (domain.OrderNumber, error) {
	number, valid := domain.ParseOrderNumber(httpio.Var(r, "id"))
	if !valid {
		return 0, domain.ErrOrderNotFound
	}
	return number, nil
}
