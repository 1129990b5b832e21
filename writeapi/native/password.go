package native

import (
	"net/http"

	"keyledger/domain"
)

func (a API) resetPassword(r *http.Request, by domain.Actor, id domain.AccountID) (domain.AccountView, error) {
	var body struct {
		Password string `json:"password"`
	}
	if err := readBody(r, &body); err != nil {
		return domain.AccountView{}, err
	}
	return a.Ledger.ResetPassword(r.Context(), a.Sessions, by, id, body.Password)
}
