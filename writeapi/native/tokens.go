package native

import (
	"net/http"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

func (a API) issueToken(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body struct {
		Name string      `json:"name"`
		Role domain.Role `json:"role"`
	}
	if err := readBody(r, &body); err != nil {
		return err
	}
	token, secret, err := a.Ledger.IssueToken(r.Context(), by.Actor, body.Name, body.Role)
	if err != nil {
		return err
	}
	form := native.TokenOf(token)
	form.Token = secret
	return httpio.WriteJSON(w, http.StatusCreated, form)
}

func (a API) revokeToken(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	return noContent(w, a.Ledger.RevokeToken(r.Context(), by.Actor, httpio.Var(r, "id")))
}
