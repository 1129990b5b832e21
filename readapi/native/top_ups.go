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

type topUpForm struct {
	Revision int64        `json:"revision"`
	Amount   int64        `json:"amount"`
	Balance  int64        `json:"balance"`
	At       time.Time    `json:"at"`
	Actor    domain.Actor `json:"actor"`
	Reason   string       `json:"reason"`
}

func (a API) listTopUps(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	_, paging, err := listQuery(r)
	if err != nil {
		return err
	}
	page, err := a.Models.TopUps(r.Context(), domain.AccountID(httpio.Var(r, "id")), paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, func(topUp projections.TopUp) topUpForm { return topUpForm(topUp) })
}
