// Package native serves the routes of /v1 that change something.
package native

import (
	"net/http"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/forwarded"
	"keyledger/internal/web/httpio"
)

// API is what the routes work with.
type API struct {
	Ledger *commands.Ledger
	Tokens *access.Tokens
	// Unpriced finds the usage that new prices may apply to.
	Unpriced  commands.UnpricedUsage
	Sessions  commands.Sessions
	Webhooks  native.Webhooks
	PriceFeed native.PriceFeed
}

// Routes returns the routes, with those that every customer's request waits on first.
func (a API) Routes() []httpio.Route {
	return []httpio.Route{
		a.route(http.MethodPost, "/v1/verify", a.verify, domain.Gateway),
		// Forward auth checks its own token: Authorization, and a browser's Origin, are the customer's there.
		{Path: forwarded.Route, Subtree: true, Serve: a.forwardAuth, Fail: failGateway},
		a.route(http.MethodPost, "/v1/usage", a.recordUsage, domain.Gateway),
		a.route(http.MethodPost, "/v1/usage/find", a.findUsage, domain.Gateway),
		a.route(http.MethodPost, "/v1/holds/{id}/release", a.releaseHold, domain.Gateway),
		a.route(http.MethodPost, "/v1/orders/{id}/progress", a.reportProgress, domain.Gateway),

		a.route(http.MethodPost, "/v1/accounts", a.openAccount),
		a.route(http.MethodPatch, "/v1/accounts/{id}", onAccount(a.changeAccount)),
		a.route(http.MethodPost, "/v1/accounts/{id}/credit", onAccount(a.adjustCredit)),
		a.route(http.MethodPost, "/v1/accounts/{id}/funds", onAccount(a.adjustFunds)),
		a.route(http.MethodPost, "/v1/accounts/{id}/disable", onAccount(a.switchAccount(false))),
		a.route(http.MethodPost, "/v1/accounts/{id}/enable", onAccount(a.switchAccount(true))),
		a.route(http.MethodPost, "/v1/accounts/{id}/erase", onAccount(a.eraseAccount)),
		a.route(http.MethodPost, "/v1/accounts/{id}/password", onAccount(a.resetPassword)),

		a.route(http.MethodPost, "/v1/accounts/{id}/keys", a.issueKey),
		a.route(http.MethodPatch, "/v1/keys/{id}", a.changeKey),
		a.route(http.MethodDelete, "/v1/keys/{id}", a.deleteKey),
		a.route(http.MethodPost, "/v1/keys/{id}/disable", a.switchKey(false)),
		a.route(http.MethodPost, "/v1/keys/{id}/enable", a.switchKey(true)),
		a.route(http.MethodPost, "/v1/keys/{id}/rotate", a.rotateKey),
		a.route(http.MethodGet, "/v1/outlook", a.outlook, domain.Auditor),

		a.route(http.MethodPost, "/v1/tokens", a.issueToken),
		a.route(http.MethodDelete, "/v1/tokens/{id}", a.revokeToken),
		a.route(http.MethodPut, "/v1/prices", a.importPrices),
		a.route(http.MethodPut, "/v1/prices/own", a.setOwnPrices),
		a.route(http.MethodPost, "/v1/usage/void", a.voidUsage),
		a.route(http.MethodPost, "/v1/prices/apply", a.applyPrices),
		a.route(http.MethodPost, "/v1/prices/fetch", a.fetchPrices),
		a.route(http.MethodPost, "/v1/prices/pending/accept", a.acceptPrices),
		a.route(http.MethodPut, "/v1/upstreams/{id}", a.setUpstream),
		a.route(http.MethodDelete, "/v1/upstreams/{id}", a.deleteUpstream),
		a.route(http.MethodPut, "/v1/endpoints/{id}", a.setEndpoint),
		a.route(http.MethodDelete, "/v1/endpoints/{id}", a.deleteEndpoint),

		a.route(http.MethodPut, "/v1/webhooks/{id}", a.onWebhook(a.setWebhook)),
		a.route(http.MethodDelete, "/v1/webhooks/{id}", a.deleteWebhook),
		a.route(http.MethodPost, "/v1/webhooks/{id}/rotate", a.onWebhook(a.rotateWebhook)),
		a.route(http.MethodPost, "/v1/webhooks/{id}/replay", a.onWebhook(a.replayWebhook)),
		a.route(http.MethodPost, "/v1/webhooks/{id}/test", a.testWebhook),
	}
}

func (a API) route(method, path string, serve native.Handler, others ...domain.Role) httpio.Route {
	return native.Route(a.Tokens, method, path, serve, others...)
}

func readBody(r *http.Request, body any) error {
	return httpio.ReadJSON(r, body, strictjson.RefuseUnknown)
}

// readNothing is for a route that takes no fields, where any that is sent would be ignored in silence.
func readNothing(r *http.Request) error { return readBody(r, &struct{}{}) }

func noContent(w http.ResponseWriter, err error) error {
	if err == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return err
}

type limitsBody struct {
	MonthlyQuota httpio.Optional[*int64]              `json:"monthlyQuota"`
	CostLimit    httpio.Optional[*domain.Money]       `json:"costLimit"`
	CostPeriod   httpio.Optional[account.Period]      `json:"costPeriod"`
	Permissions  httpio.Optional[account.Permissions] `json:"permissions"`
	AlertAt      httpio.Optional[account.AlertAt]     `json:"alertAt"`
}

func (b limitsBody) patch() account.LimitsPatch {
	return account.LimitsPatch{
		MonthlyQuota: b.MonthlyQuota.Change(), CostLimit: b.CostLimit.Change(), CostPeriod: b.CostPeriod.Change(), Permissions: b.Permissions.Change(),
		AlertAt: b.AlertAt.Change(),
	}
}
