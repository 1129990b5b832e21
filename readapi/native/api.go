// Package native serves the routes of /v1 that only read.
package native

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/store/catalog"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

const defaultPageSize = 100

// API is what the routes work with.
type API struct {
	Models  *projections.Models
	Tokens  *access.Tokens
	Catalog *catalog.Catalog
	Clock   func() time.Time

	Webhooks  native.Webhooks
	PriceFeed native.PriceFeed
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route {
	return append([]httpio.Route{
		a.route("/v1/accounts", a.listAccounts),
		a.route("/v1/accounts/{id}", a.getAccount),
		a.route("/v1/accounts/{id}/keys", a.listKeys),
		a.route("/v1/accounts/{id}/quota", a.getQuota),
		a.route("/v1/accounts/{id}/top-ups", a.listTopUps),
		a.route("/v1/accounts/{id}/payments", a.listPayments),
		a.route("/v1/accounts/{id}/usage", a.accountUsage),
		a.route("/v1/accounts/{id}/statements/{month}", a.getStatement),
		a.route("/v1/statements/{month}", a.listStatements),
		a.route("/v1/keys", a.listKeys),
		a.route("/v1/keys/{id}", a.getKey),
		a.route("/v1/keys/{id}/usage", a.keyUsage),
		native.Route(a.Tokens, http.MethodPost, "/v1/keys/find", a.findKey, domain.Auditor),
		a.route("/v1/applications", a.listApplications),
		a.route("/v1/orders", a.listOrders, domain.Gateway),
		a.route("/v1/orders/{id}", a.getOrder, domain.Gateway),
		a.route("/v1/events", a.listEvents),

		a.route("/v1/tokens", a.listTokens),
		a.route("/v1/prices", a.listPrices),
		a.route("/v1/prices/own", a.listOwnPrices),
		a.route("/v1/prices/unpriced", a.listUnpriced),
		a.route("/v1/prices/warned", a.listWarned),
		a.route("/v1/prices/status", a.priceStatus),
		a.route("/v1/prices/pending", a.listPending),
		a.route("/v1/prices/refused", a.listRefused),
		a.route("/v1/upstreams", a.listUpstreams),
		a.route("/v1/upstreams/{id}", a.getUpstream),
		a.route("/v1/endpoints", a.listEndpoints),
		a.route("/v1/endpoints/{id}", a.getEndpoint),
		a.route("/v1/webhooks", a.listWebhooks),
		a.route("/v1/webhooks/{id}", a.getWebhook),

		a.route("/v1/me", a.me),
		a.route("/v1/lag", a.lag),
		a.route("/v1/overview", a.overview),
		a.route("/v1/activity", a.activity),
	}, a.selfRoutes()...)
}

// route returns a route for admins and auditors, and for the other roles given.
func (a API) route(path string, serve native.Handler, others ...domain.Role) httpio.Route {
	return native.Route(a.Tokens, http.MethodGet, path, serve, append(others, domain.Auditor)...)
}

// listQuery reads a list's filters and paging.
func listQuery(r *http.Request, filters ...string) (url.Values, projections.Paging, error) {
	query, err := native.Query(r, append(filters, "after", "limit")...)
	if err != nil {
		return nil, projections.Paging{}, err
	}
	limit, err := httpio.Int(query, "limit", defaultPageSize, 1, domain.MaxBatch)
	return query, projections.Paging{After: query.Get("after"), Limit: int(limit)}, err
}

// writeSorted answers with one page of a list that is in memory, in the order of its items' names.
func writeSorted[T, Item any](w http.ResponseWriter, paging projections.Paging, items []T, name func(T) string, form func(T) Item) error {
	start, found := slices.BinarySearchFunc(items, paging.After, func(item T, after string) int { return strings.Compare(name(item), after) })
	if found {
		start++
	}
	next := ""
	if items = items[start:]; len(items) > paging.Limit {
		items = items[:paging.Limit]
		next = name(items[paging.Limit-1])
	}
	return native.WriteList(w, items, next, form)
}

// parseTime reads an RFC 3339 time from a query, where an offset's plus sign often arrives as a space.
func parseTime(text string) (time.Time, bool) {
	t, err := time.Parse(time.RFC3339Nano, strings.ReplaceAll(text, " ", "+"))
	return t, err == nil
}
