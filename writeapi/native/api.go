// Package native serves the routes of /v1 that change something.
package native

import (
	"net/http"
	"slices"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/access"
	"keyledger/internal/catalog"
	"keyledger/internal/dialect/native"
	"keyledger/internal/httpio"
)

// API is what the routes work with.
type API struct {
	Ledger  *commands.Ledger
	Tokens  *access.Tokens
	Catalog *catalog.Catalog
	// Unpriced finds the usage that new prices may apply to.
	Unpriced commands.UnpricedUsage
}

// Routes returns the routes, with those that every customer's request waits on first.
func (a API) Routes() []httpio.Route {
	return slices.Concat(
		[]httpio.Route{a.route(http.MethodPost, "/v1/verify", a.verify, domain.Gateway)},
		a.gatewayRoutes(),
		[]httpio.Route{
			a.route(http.MethodPost, "/v1/usage", a.recordUsage, domain.Gateway),
			a.route(http.MethodPost, "/v1/holds/{id}/release", a.releaseHold, domain.Gateway),
		},
		a.accountRoutes(), a.keyRoutes(), a.tokenRoutes(), a.priceRoutes(), a.endpointRoutes(), a.orderRoutes(),
	)
}

func (a API) route(method, path string, serve native.Handler, others ...domain.Role) httpio.Route {
	return native.Route(a.Tokens, method, path, serve, others...)
}

func readBody(r *http.Request, body any) error { return httpio.ReadJSON(r, body, httpio.RefuseUnknown) }

// readNothing is for a route that takes no fields, where any that is sent would be ignored in silence.
func readNothing(r *http.Request) error { return readBody(r, &struct{}{}) }

func noContent(w http.ResponseWriter, err error) error {
	if err == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return err
}

type limitsBody struct {
	MonthlyQuota httpio.Optional[*int64]             `json:"monthlyQuota"`
	CostLimit    httpio.Optional[*domain.Money]      `json:"costLimit"`
	CostPeriod   httpio.Optional[domain.Period]      `json:"costPeriod"`
	Permissions  httpio.Optional[domain.Permissions] `json:"permissions"`
}

func (b limitsBody) patch() domain.LimitsPatch {
	return domain.LimitsPatch{
		MonthlyQuota: b.MonthlyQuota.Change(), CostLimit: b.CostLimit.Change(), CostPeriod: b.CostPeriod.Change(), Permissions: b.Permissions.Change(),
	}
}
