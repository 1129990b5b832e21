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

// operatorUsageForm adds what a customer must not see. KeyID is there in an account's usage.
type operatorUsageForm struct {
	KeyID domain.KeyID `json:"keyId,omitzero"`
	usageForm
	ListCost *domain.Money `json:"listCost"`
}

func listCostOf(u projections.UsageDay) *domain.Money {
	return costOrNull(u.ListCost, u.Requests, u.UnpricedRequests)
}

func (a API) keyUsage(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	q, err := a.readUsageRequest(r)
	if err != nil {
		return err
	}
	return answerUsage(w, q, func(paging projections.Paging) (projections.Page[projections.UsageDay], error) {
		return a.Models.KeyUsage(r.Context(), domain.KeyID(httpio.Var(r, "id")), q.from, q.to, paging)
	}, func(u projections.UsageDay) operatorUsageForm {
		return operatorUsageForm{"", usageOf(u), listCostOf(u)}
	}, listCostColumn)
}

func (a API) accountUsage(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	q, err := a.readUsageRequest(r)
	if err != nil {
		return err
	}
	return answerUsage(w, q, func(paging projections.Paging) (projections.Page[projections.UsageDay], error) {
		return a.Models.AccountUsage(r.Context(), domain.AccountID(httpio.Var(r, "id")), q.from, q.to, paging)
	}, func(u projections.UsageDay) operatorUsageForm {
		return operatorUsageForm{u.KeyID, usageOf(u), listCostOf(u)}
	}, keyIDColumn, listCostColumn)
}

// usageRequest is what a caller asks of a report on usage.
type usageRequest struct {
	from, to domain.Day
	csv      bool
	paging   projections.Paging
}

func (a API) readUsageRequest(r *http.Request) (usageRequest, error) {
	query, paging, queryErr := listQuery(r, "from", "to", "format")
	csv, formatErr := wantsCSV(query)
	from, fromErr := a.day(r.Context(), query, "from")
	to, toErr := a.day(r.Context(), query, "to")
	err := cmp.Or(queryErr, formatErr, fromErr, toErr)
	if err == nil && to != "" && to < from {
		err = domain.InvalidField("to", "must not be before from")
	}
	return usageRequest{from, to, csv, paging}, err
}

// answerUsage sends one page as JSON, or all the rows as CSV with any more columns that are given.
func answerUsage[Form any](w http.ResponseWriter, q usageRequest, read pager[projections.UsageDay], form func(projections.UsageDay) Form, more ...usageColumn) error {
	if q.csv {
		return writeUsageCSV(w, read, more...)
	}
	page, err := read(q.paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, form)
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
