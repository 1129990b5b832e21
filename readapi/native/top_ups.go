package native

import (
	"context"
	"net/http"
	"time"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

// adjustmentForm is an operator's change to a balance: of credit in units, or of funds in dollars.
type adjustmentForm[Amount int64 | domain.Money] struct {
	Revision int64        `json:"revision"`
	Amount   Amount       `json:"amount"`
	Balance  Amount       `json:"balance"`
	At       time.Time    `json:"at"`
	Actor    domain.Actor `json:"actor"`
	Reason   string       `json:"reason"`
}

func (a API) listTopUps(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	return listOfAccount(w, r, a.Models.TopUps, func(t projections.TopUp) adjustmentForm[int64] { return adjustmentForm[int64](t) })
}

func (a API) listPayments(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	return listOfAccount(w, r, a.Models.Payments, func(p projections.Payment) adjustmentForm[domain.Money] { return adjustmentForm[domain.Money](p) })
}

func listOfAccount[T, Form any](w http.ResponseWriter, r *http.Request,
	list func(context.Context, domain.AccountID, projections.Paging) (projections.Page[T], error), form func(T) Form,
) error {
	_, paging, err := listQuery(r)
	if err != nil {
		return err
	}
	page, err := list(r.Context(), domain.AccountID(httpio.Var(r, "id")), paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, form)
}
