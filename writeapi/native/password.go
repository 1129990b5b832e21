package native

import (
	"net/http"

	"keyledger/domain"
	"keyledger/domain/account"
)

func (a API) resetPassword(r *http.Request, by domain.Actor, id domain.AccountID) (account.View, error) {
	var body struct {
		Password string `json:"password"`
	}
	if err := readBody(r, &body); err != nil {
		return account.View{}, err
	}
	return a.Ledger.ResetPassword(r.Context(), a.Sessions, by, id, body.Password)
}
