// Package distributor serves the routes of the distributor API that only read.
package distributor

import (
	"net/http"

	"keyledger/internal/auth/access"
	"keyledger/internal/store/catalog"
	"keyledger/internal/web/dialect/distributor"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

// API is what the routes work with.
type API struct {
	Models  *projections.Models
	Catalog *catalog.Catalog
	Access  *access.Store
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route {
	gate := distributor.Gate{Signers: a.Models, Access: a.Access, Catalog: a.Catalog}
	return []httpio.Route{
		gate.Route(http.MethodGet, "/info", distributor.Returning(a.info)),
		gate.Route(http.MethodGet, "/quota", distributor.Returning(a.quota)),
		gate.Route(http.MethodGet, "/levels", distributor.Returning(a.levelNames)),
		gate.Route(http.MethodGet, "/levels/{level}", distributor.Returning(a.level)),
		gate.Route(http.MethodGet, "/sub-keys", distributor.Returning(a.list)),
		gate.Route(http.MethodGet, "/sub-keys/stats", distributor.Returning(a.stats)),
		gate.Route(http.MethodGet, "/sub-keys/export", a.export),
		gate.Route(http.MethodGet, "/sub-keys/{access_key}", distributor.Returning(a.detail)),
	}
}

type infoForm struct {
	AccessKey     string `json:"access_key"`
	Name          string `json:"name"`
	Level         string `json:"level"`
	MaxSubKeys    int64  `json:"max_sub_keys"`
	SubKeyCount   int64  `json:"sub_key_count"`
	MaxTotalQuota int64  `json:"max_total_quota"`
}

func (a API) info(call distributor.Call) (infoForm, error) {
	account, err := a.Models.Account(call.Context(), call.Account())
	terms := account.Terms
	return infoForm{call.AccessKey, account.Name, terms.Level, distributor.OrZero(terms.MaxKeys), account.KeyCount, distributor.OrZero(terms.MonthlyQuota)}, err
}

type quotaForm struct {
	Total     int64 `json:"max_total_quota"`
	Allocated int64 `json:"allocated_quota"`
	Available int64 `json:"available_quota"`
	Used      int64 `json:"used_quota"`
	Remaining int64 `json:"remaining_quota"`
}

func (a API) quota(call distributor.Call) (quotaForm, error) {
	q, err := a.Models.Reconciliation(call.Context(), call.Account())
	return quotaForm{distributor.OrZero(q.Total), q.Allocated, distributor.OrZero(q.Available()), q.Used, distributor.OrZero(q.Remaining())}, err
}

type statsForm struct {
	Keys      int64 `json:"total_sub_keys"`
	Active    int64 `json:"active_sub_keys"`
	Disabled  int64 `json:"disabled_sub_keys"`
	Total     int64 `json:"total_quota"`
	Used      int64 `json:"used_quota"`
	Remaining int64 `json:"remaining_quota"`
}

func (a API) stats(call distributor.Call) (statsForm, error) {
	s, err := a.Models.SubKeyStats(call.Context(), call.Account())
	return statsForm{s.Active + s.Disabled, s.Active, s.Disabled, distributor.OrZero(s.Quota.Total), s.Quota.Used, distributor.OrZero(s.Quota.Remaining())}, err
}

func (a API) levelNames(call distributor.Call) ([]string, error) {
	return a.Models.LevelNames(call.Context(), call.Account())
}

func (a API) level(call distributor.Call) (distributor.Level, error) {
	level, err := a.Models.Level(call.Context(), call.Account(), call.Level())
	return distributor.LevelOf(level), err
}
