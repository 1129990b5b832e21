package native

import (
	"cmp"
	"net/http"

	"keyledger/domain"
	"keyledger/domain/upstream"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

// setUpstream takes all that a GET shows, so that a reply can be edited and sent back.
func (a API) setUpstream(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body struct {
		native.ProxyUpstream
		Credential *string `json:"credential"`
	}
	id := httpio.Var(r, "id")
	switch err := readBody(r, &body); {
	case err != nil:
		return err
	case body.ID != "" && body.ID != id:
		return domain.InvalidField("id", "must be the one in the path")
	case body.TimeoutSeconds != nil && *body.TimeoutSeconds == 0:
		return domain.InvalidField("timeoutSeconds", "must be from 1 to %d", upstream.MaxCallSeconds)
	}
	set, err := a.Ledger.SetUpstream(r.Context(), by.Actor, upstream.Upstream{
		ID: id, API: body.API, URL: body.URL, Resource: body.Resource, PricePrefix: *cmp.Or(body.PricePrefix, new("")),
		MaxHold: body.MaxHold, TimeoutSeconds: *cmp.Or(body.TimeoutSeconds, new(int64)),
		AllowStoredObjects: body.AllowStoredObjects, AllowHostedTools: body.AllowHostedTools, OmitStreamOptions: body.OmitStreamOptions,
	}, body.Credential)
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, native.ProxyUpstreamOf(&set))
}

func (a API) deleteUpstream(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	return noContent(w, a.Ledger.DeleteUpstream(r.Context(), by.Actor, httpio.Var(r, "id")))
}
