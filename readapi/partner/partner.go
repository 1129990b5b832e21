// Package partner serves the partner API's two queries.
package partner

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"

	"keyledger/domain"
	"keyledger/internal/web/dialect/partner"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

// API is what the routes work with.
type API struct {
	Models *projections.Models
	Secret string
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route {
	return []httpio.Route{
		partner.Route(a.Secret, "/partner/api-key/usage", a.summary),
		partner.Route(a.Secret, "/partner/api-key/usage-details", a.details),
	}
}

// dollars is money as this API shows it: a JSON number, rounded to six places from the exact sum.
type dollars domain.Money

func (d dollars) MarshalJSON() ([]byte, error) { return domain.Money(d).Round(6).MarshalText() }

// exactDollars is for a limit, which rounding could turn into the 0 that means none.
type exactDollars domain.Money

func (d exactDollars) MarshalJSON() ([]byte, error) { return domain.Money(d).MarshalText() }

func (a API) find(r *http.Request, params partner.Params) (projections.PartnerUsage, error) {
	id, name := params.Text("key_id"), params.Text("key_name")
	if id == "" && strings.TrimSpace(name) == "" {
		return projections.PartnerUsage{}, domain.InvalidField("key_name", "is required")
	}
	return a.Models.PartnerUsage(r.Context(), domain.KeyID(id), name)
}

type summary struct {
	KeyID          domain.KeyID `json:"keyId"`
	KeyName        string       `json:"keyName"`
	TotalCost      dollars      `json:"totalCost"`
	TotalCostLimit exactDollars `json:"totalCostLimit"`
}

func (a API) summary(r *http.Request, params partner.Params) (summary, error) {
	usage, err := a.find(r, params)
	limit := cmp.Or(usage.Key.Terms.CostLimit, &domain.Money{})
	return summary{usage.Key.ID, usage.Key.Name, dollars(usage.TotalCost), exactDollars(*limit)}, err
}

type stats struct {
	Requests          int64   `json:"requests"`
	InputTokens       int64   `json:"inputTokens"`
	OutputTokens      int64   `json:"outputTokens"`
	CacheCreateTokens int64   `json:"cacheCreateTokens"`
	CacheReadTokens   int64   `json:"cacheReadTokens"`
	TotalTokens       int64   `json:"totalTokens"`
	Cost              dollars `json:"cost"`
}

type modelStats struct {
	Model string `json:"model"`
	stats
}

type dayStats struct {
	Date domain.Day `json:"date"`
	stats
	Models []modelStats `json:"models"`
}

type details struct {
	KeyID      domain.KeyID `json:"keyId"`
	KeyName    string       `json:"keyName"`
	Period     string       `json:"period"`
	TotalStats stats        `json:"totalStats"`
	DailyUsage []dayStats   `json:"dailyUsage"`
	ModelStats []modelStats `json:"modelStats"`
}

func (a API) details(r *http.Request, params partner.Params) (details, error) {
	usage, err := a.find(r, params)
	reply := details{KeyID: usage.Key.ID, KeyName: usage.Key.Name, Period: "last_30_days"}
	reply.TotalStats, reply.ModelStats = sum(usage.Recent)
	for rest := usage.Recent; len(rest) > 0; {
		day, rows := dayStats{Date: rest[0].Day}, 1
		for rows < len(rest) && rest[rows].Day == day.Date {
			rows++
		}
		day.stats, day.Models = sum(rest[:rows])
		reply.DailyUsage, rest = append(reply.DailyUsage, day), rest[rows:]
	}
	return reply, err
}

// sum adds rows up, in all and by model, with the busiest model first.
func sum(rows []projections.UsageDay) (stats, []modelStats) {
	var total projections.UsageSum
	byModel := map[string]projections.UsageSum{}
	for _, row := range rows {
		total, byModel[row.Model] = total.Add(row.UsageSum), byModel[row.Model].Add(row.UsageSum)
	}
	var models []modelStats
	for _, model := range slices.Sorted(maps.Keys(byModel)) {
		models = append(models, modelStats{model, statsOf(byModel[model])})
	}
	slices.SortStableFunc(models, func(a, b modelStats) int { return cmp.Compare(b.Requests, a.Requests) })
	return statsOf(total), models
}

func statsOf(s projections.UsageSum) stats {
	return stats{s.Requests, s.InputTokens, s.OutputTokens, s.CacheCreateTokens, s.CacheReadTokens, s.Tokens(), dollars(s.Cost)}
}
