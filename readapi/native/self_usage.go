package native

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"net/http"

	"keyledger/domain"
	"keyledger/internal/web/dialect/native"
	"keyledger/projections"
)

// ownUsageForm is apart from the operator's form, which may tell the markup.
type ownUsageForm struct {
	Day               domain.Day    `json:"day"`
	Model             string        `json:"model"`
	Requests          int64         `json:"requests"`
	InputTokens       int64         `json:"inputTokens"`
	OutputTokens      int64         `json:"outputTokens"`
	CacheCreateTokens int64         `json:"cacheCreateTokens"`
	CacheReadTokens   int64         `json:"cacheReadTokens"`
	Cost              *domain.Money `json:"cost"`
	UnpricedRequests  int64         `json:"unpricedRequests"`
}

const ownUsageHeading = "day,model,requests,inputTokens,outputTokens,cacheCreateTokens,cacheReadTokens,cost,unpricedRequests\r\n"

func ownUsageOf(u projections.UsageDay) ownUsageForm {
	cost := costOrNull(u.Cost, u.Requests, u.UnpricedRequests)
	return ownUsageForm{u.Day, u.Model, u.Requests, u.InputTokens, u.OutputTokens, u.CacheCreateTokens, u.CacheReadTokens, cost, u.UnpricedRequests}
}

func (u ownUsageForm) cells() []string {
	cells := []string{string(u.Day), asText(u.Model)}
	for _, count := range [...]int64{u.Requests, u.InputTokens, u.OutputTokens, u.CacheCreateTokens, u.CacheReadTokens} {
		cells = append(cells, fmt.Sprint(count))
	}
	cost := ""
	if u.Cost != nil {
		cost = u.Cost.String()
	}
	return append(cells, cost, fmt.Sprint(u.UnpricedRequests))
}

type ownUsagePage = projections.Page[projections.UsageDay]

func (s selfAPI) ownUsage(w http.ResponseWriter, r *http.Request, own share) error {
	query, paging, queryErr := listQuery(r, "from", "to", "format")
	format, formatErr := native.OneOf(query, "format", "json", "csv")
	from, fromErr := s.day(r.Context(), query, "from")
	to, toErr := s.day(r.Context(), query, "to")
	switch err := cmp.Or(queryErr, formatErr, fromErr, toErr); {
	case err != nil:
		return err
	case to != "" && to < from:
		return domain.InvalidField("to", "must not be before from")
	case format == "csv" && query.Get("after")+query.Get("limit") != "":
		return domain.InvalidField("format", "csv gives every row, and takes no after or limit; narrow it with from and to")
	case format == "csv":
		paging.Limit = domain.MaxBatch
	}
	read := func(after string) (ownUsagePage, error) {
		page, err := inTurn(r.Context(), own, func() (ownUsagePage, error) {
			return s.Models.KeyUsage(r.Context(), own.key, from, to, projections.Paging{After: after, Limit: paging.Limit})
		})
		own.countRows(len(page.Items))
		return page, err
	}
	page, err := read(paging.After)
	if err != nil {
		return err
	} else if format == "csv" {
		return writeOwnUsageCSV(w, page, read)
	}
	return native.WriteList(w, page.Items, page.Next, ownUsageOf)
}

// writeOwnUsageCSV sends a page and all that follow it.
func writeOwnUsageCSV(w http.ResponseWriter, page ownUsagePage, read func(after string) (ownUsagePage, error)) (err error) {
	header := w.Header()
	header.Set("Content-Type", "text/csv; charset=utf-8")
	header.Set("Content-Disposition", `attachment; filename="usage.csv"`)
	header.Set("X-Content-Type-Options", "nosniff")
	// Every customer has this same URL.
	header.Set("Cache-Control", "no-store")
	_, _ = io.WriteString(w, ownUsageHeading)
	out := csv.NewWriter(w)
	out.UseCRLF = true
	for ; err == nil; page, err = read(page.Next) {
		for _, row := range page.Items {
			_ = out.Write(ownUsageOf(row).cells())
		}
		if out.Flush(); page.Next == "" || out.Error() != nil {
			break
		}
	}
	return err
}
