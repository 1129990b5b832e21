// Package orders serves the routes of the orders API that only read: statuses, the balance, and the page
// with the operator's top-up form.
package orders

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/web/dialect/orders"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

var (
	errAction  = domain.InvalidField("", "invalid action")
	errNoOrder = domain.InvalidField("", "missing order/orders")
	errOrder   = domain.InvalidField("", "invalid order")
	errOrders  = domain.InvalidField("", "invalid orders")
	errTooMany = domain.InvalidField("orders", "must list at most %d numbers", domain.MaxBatch)
)

// API is what the routes work with.
type API struct {
	Models *projections.Models
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route { return append(orders.ReadRoutes(a.serve), adminPage) }

type balanceForm struct {
	Balance  string `json:"balance"`
	Currency string `json:"currency"`
}

// statusForm has either a problem or all the other fields.
type statusForm struct {
	Charge     string              `json:"charge,omitzero"`
	StartCount string              `json:"start_count,omitzero"`
	Status     account.OrderStatus `json:"status,omitzero"`
	Remains    string              `json:"remains,omitzero"`
	*orders.Problem
}

// statusOf shows no charge, since an order is paid for in credit and not in money.
func statusOf(o account.OrderView) statusForm {
	return statusForm{Charge: "0.00000", StartCount: strconv.FormatInt(o.StartCount, 10), Status: o.Status, Remains: strconv.FormatInt(o.Remains(), 10)}
}

func (a API) serve(w http.ResponseWriter, r *http.Request, key string, fields orders.Fields) error {
	merchant, err := a.Models.Merchant(r.Context(), key)
	switch {
	case err != nil && domain.KindOf(err) == domain.Failed:
		return fmt.Errorf("%w: %w", orders.ErrAuth, err)
	case err != nil:
		return err
	case fields.Action() == "balance":
		return httpio.WriteJSON(w, http.StatusOK, balanceForm{strconv.FormatInt(merchant.Credit, 10), "credits"})
	case fields.Action() != "status":
		return errAction
	case fields.Get("order") != "":
		return a.status(r.Context(), w, merchant.ID, fields.Get("order"))
	case fields.Get("orders") != "":
		return a.statuses(r.Context(), w, merchant.ID, fields.Get("orders"))
	}
	return errNoOrder
}

func (a API) status(ctx context.Context, w http.ResponseWriter, merchant domain.AccountID, text string) error {
	number, valid := account.ParseOrderNumber(text)
	if !valid {
		return errOrder
	}
	found, err := a.Models.OrdersOf(ctx, merchant, []account.OrderNumber{number})
	if err != nil {
		return err
	} else if len(found) == 0 {
		return domain.ErrOrderNotFound
	}
	return httpio.WriteJSON(w, http.StatusOK, statusOf(found[0]))
}

func (a API) statuses(ctx context.Context, w http.ResponseWriter, merchant domain.AccountID, list string) error {
	_, notFound := orders.Describe(domain.ErrOrderNotFound)
	var numbers []account.OrderNumber
	reply := map[account.OrderNumber]statusForm{}
	for item := range strings.SplitSeq(list, ",") {
		number, valid := account.ParseOrderNumber(strings.TrimSpace(item))
		if _, listed := reply[number]; valid && !listed {
			numbers, reply[number] = append(numbers, number), statusForm{Problem: &notFound}
		}
		if len(numbers) > domain.MaxBatch {
			return errTooMany
		}
	}
	if len(numbers) == 0 {
		return errOrders
	}
	found, err := a.Models.OrdersOf(ctx, merchant, numbers)
	if err != nil {
		return err
	}
	for _, order := range found {
		reply[order.Number] = statusOf(order)
	}
	return httpio.WriteJSON(w, http.StatusOK, reply)
}
