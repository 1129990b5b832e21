package native

import (
	"net/http"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

func (a API) listEndpoints(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	_, paging, err := listQuery(r)
	if err != nil {
		return err
	}
	endpoints, err := a.Catalog.Endpoints.Current(r.Context())
	if err != nil {
		return err
	}
	return writeSorted(w, paging, endpoints.IDs(), func(id string) string { return id }, func(id string) native.Endpoint {
		endpoint, _ := endpoints.Get(id)
		return native.EndpointOf(endpoint)
	})
}

func (a API) getEndpoint(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	endpoints, err := a.Catalog.Endpoints.Current(r.Context())
	if err != nil {
		return err
	}
	endpoint, found := endpoints.Get(httpio.Var(r, "id"))
	if !found {
		return domain.ErrEndpointNotFound
	}
	return httpio.WriteJSON(w, http.StatusOK, native.EndpointOf(endpoint))
}
