// Package orders serves the routes of the orders API that change something: placing an order, and the
// operator's top-up form.
package orders

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"keyledger/commands"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/orders"
	"keyledger/internal/web/httpio"
)

// API is what the routes work with.
type API struct {
	Ledger           *commands.Ledger
	Access           *access.Store
	Proxies          httpio.Proxies
	AdminPasswordMD5 string
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route {
	return append(orders.WriteRoutes(add(commands.NewOrderDesk(a.Ledger))),
		httpio.Route{Method: http.MethodPost, Path: "/admin/api_keys/add", Serve: a.topUp, Fail: failAsText})
}

func add(desk *commands.OrderDesk) orders.Handler {
	return func(w http.ResponseWriter, r *http.Request, key string, fields orders.Fields) error {
		number, err := desk.PlaceOrder(r.Context(), orders.Actor, commands.NewOrder{
			Key: key, IdempotencyKey: r.Header.Get("Idempotency-Key"),
			OrderInput: account.OrderInput{Quantity: wholeOrZero(fields.Get("quantity")), Link: fields.Get("link")},
		})
		if errors.Is(err, commands.ErrKeyUnchecked) {
			return fmt.Errorf("%w: %w", orders.ErrAuth, err)
		} else if err != nil {
			return err
		}
		return httpio.WriteJSON(w, http.StatusOK, struct {
			Order string `json:"order"`
		}{number.String()})
	}
}

// wholeOrZero turns what is not a number into one that the ledger refuses, after the checks that come first.
func wholeOrZero(text string) int64 {
	number, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0
	}
	return number
}
