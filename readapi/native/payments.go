package native

import (
	"net/http"
	"time"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

type paymentForm struct {
	Revision int64        `json:"revision"`
	Amount   domain.Money `json:"amount"`
	Balance  domain.Money `json:"balance"`
	At       time.Time    `json:"at"`
	Actor    domain.Actor `json:"actor"`
	Reason   string       `json:"reason"`
}

func (a API) listPayments(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	_, paging, err := listQuery(r)
	if err != nil {
		return err
	}
	page, err := a.Models.Payments(r.Context(), domain.AccountID(httpio.Var(r, "id")), paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, func(p projections.Payment) paymentForm { return paymentForm(p) })
}
