package native

import (
	"net/http"

	"keyledger/domain/upstream"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

func (a API) listUpstreams(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	_, paging, err := listQuery(r)
	if err != nil {
		return err
	}
	upstreams, err := a.Catalog.Upstreams.Current(r.Context())
	if err != nil {
		return err
	}
	form := func(id string) native.ProxyUpstream { return native.ProxyUpstreamOf(upstreams.Get(id)) }
	return writeSorted(w, paging, upstreams.IDs(), func(id string) string { return id }, form)
}

func (a API) getUpstream(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	upstreams, err := a.Catalog.Upstreams.Current(r.Context())
	if err != nil {
		return err
	}
	target := upstreams.Get(httpio.Var(r, "id"))
	if target == nil {
		return upstream.ErrUpstreamNotFound
	}
	return httpio.WriteJSON(w, http.StatusOK, native.ProxyUpstreamOf(target))
}
