package native

import (
	"cmp"
	"net/http"

	"keyledger/commands"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

func (a API) reportProgress(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body struct {
		Delivered  *int64              `json:"delivered"`
		StartCount *int64              `json:"startCount"`
		Status     account.OrderStatus `json:"status"`
	}
	number, err := native.OrderNumber(r)
	if err := cmp.Or(err, readBody(r, &body)); err != nil {
		return err
	}
	order, err := a.Ledger.ReportProgress(r.Context(), by.Actor, number, commands.Progress(body))
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, native.OrderOf(order))
}
