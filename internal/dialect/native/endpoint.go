package native

import "keyledger/domain"

// Endpoint is an endpoint as /v1 shows it.
type Endpoint struct {
	ID       string           `json:"id"`
	Path     *string          `json:"path"`
	Resource *string          `json:"resource"`
	Action   *string          `json:"action"`
	Credits  int64            `json:"credits"`
	Upstream *domain.Upstream `json:"upstream"`
}

// EndpointOf returns the /v1 form of an endpoint.
func EndpointOf(e domain.Endpoint) Endpoint {
	return Endpoint{e.ID, OrNull(e.Path), OrNull(e.Resource), OrNull(e.Action), e.Credits, e.Upstream}
}
