package native

import (
	"cmp"
	"context"
	"net/http"
	"net/url"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

type usageForm struct {
	Day               domain.Day `json:"day"`
	Model             string     `json:"model"`
	Requests          int64      `json:"requests"`
	InputTokens       int64      `json:"inputTokens"`
	OutputTokens      int64      `json:"outputTokens"`
	CacheCreateTokens int64      `json:"cacheCreateTokens"`
	CacheReadTokens   int64      `json:"cacheReadTokens"`
	// Cost is null, not zero, when none of the requests had a price.
	Cost             *domain.Money `json:"cost"`
	UnpricedRequests int64         `json:"unpricedRequests"`
}

func usageOf(u projections.UsageDay) usageForm {
	cost := costOrNull(u.Cost, u.Requests, u.UnpricedRequests)
	return usageForm{u.Day, u.Model, u.Requests, u.InputTokens, u.OutputTokens, u.CacheCreateTokens, u.CacheReadTokens, cost, u.UnpricedRequests}
}

// costOrNull keeps usage of which nothing had a price from looking free.
func costOrNull(cost domain.Money, requests, unpriced int64) *domain.Money {
	if unpriced > 0 && unpriced >= requests && cost.Sign() == 0 {
		return nil
	}
	return &cost
}

func (a API) keyUsage(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, paging, queryErr := listQuery(r, "from", "to", "format")
	format, formatErr := native.OneOf(query, "format", "json", "csv")
	from, fromErr := a.day(r.Context(), query, "from")
	to, toErr := a.day(r.Context(), query, "to")
	if err := cmp.Or(queryErr, formatErr, fromErr, toErr); err != nil {
		return err
	}
	if to != "" && to < from {
		return domain.InvalidField("to", "must not be before from")
	}
	if format == "csv" && (query.Get("after") != "" || query.Get("limit") != "") {
		return domain.InvalidField("format", "csv gives every row, and takes no after or limit; narrow it with from and to")
	}
	read := func(paging projections.Paging) (projections.Page[projections.UsageDay], error) {
		return a.Models.KeyUsage(r.Context(), domain.KeyID(httpio.Var(r, "id")), from, to, paging)
	}
	if format == "csv" {
		return writeUsageCSV(w, read)
	}
	page, err := read(paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, usageOf)
}

// day reads a date, or a time that stands for its day in the ledger's zone.
func (a API) day(ctx context.Context, query url.Values, name string) (domain.Day, error) {
	if day := domain.Day(query.Get(name)); day == "" || day.Valid() {
		return day, nil
	}
	at, valid := parseTime(query.Get(name))
	if !valid {
		return "", domain.InvalidField(name, "must be a date such as 2026-01-31, or an RFC 3339 time")
	}
	calendar, err := a.Catalog.Calendar(ctx)
	return calendar.At(at).Day, err
}
