package native

import (
	"net/http"

	"keyledger/domain"
	"keyledger/domain/settings"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

func (a API) setEndpoint(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	// The body may repeat the id, so that what was read can be put back.
	id := httpio.Var(r, "id")
	endpoint := settings.Endpoint{ID: id}
	if err := readBody(r, &endpoint); err != nil {
		return err
	}
	if endpoint.ID != id {
		return domain.InvalidField("id", "must be the one in the URL")
	}
	stored, err := a.Ledger.SetEndpoint(r.Context(), by.Actor, endpoint)
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, native.EndpointOf(stored))
}

func (a API) deleteEndpoint(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	return noContent(w, a.Ledger.DeleteEndpoint(r.Context(), by.Actor, httpio.Var(r, "id")))
}
