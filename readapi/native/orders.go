package native

import (
	"cmp"
	"net/http"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

func (a API) listOrders(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, paging, queryErr := listQuery(r, "status", "account", "order")
	status, statusErr := native.OneOf(query, "status",
		account.OrderPending, account.OrderInProgress, account.OrderCompleted, account.OrderPartial, account.OrderCanceled)
	order, orderErr := native.OneOf(query, "order", "oldest", "newest")
	if err := cmp.Or(queryErr, statusErr, orderErr); err != nil {
		return err
	}
	filter := projections.OrderFilter{Account: domain.AccountID(query.Get("account")), Status: status, Newest: order == "newest"}
	page, err := a.Models.Orders(r.Context(), filter, paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, native.OrderOf)
}

func (a API) getOrder(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	_, queryErr := native.Query(r)
	number, numberErr := native.OrderNumber(r)
	if err := cmp.Or(queryErr, numberErr); err != nil {
		return err
	}
	order, err := a.Models.Order(r.Context(), number)
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, native.OrderOf(order))
}
