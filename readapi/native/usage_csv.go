package native

import (
	"encoding/csv"
	"fmt"
	"io"
	"net/http"
	"strings"
	"unicode"

	"keyledger/domain"
	"keyledger/projections"
)

// writeUsageCSV sends every row, since a spreadsheet cannot ask for the next page.
func writeUsageCSV(w http.ResponseWriter, read func(projections.Paging) (projections.Page[projections.UsageDay], error)) error {
	page, err := read(projections.Paging{Limit: domain.MaxBatch})
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="usage.csv"`)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	_, _ = io.WriteString(w, "day,model,requests,inputTokens,outputTokens,cacheCreateTokens,cacheReadTokens,cost,unpricedRequests\r\n")
	out := csv.NewWriter(w)
	out.UseCRLF = true
	for {
		for _, row := range page.Items {
			u, cost := usageOf(row), ""
			if u.Cost != nil {
				cost = u.Cost.String()
			}
			_ = out.Write([]string{
				string(u.Day), asText(u.Model), fmt.Sprint(u.Requests), fmt.Sprint(u.InputTokens), fmt.Sprint(u.OutputTokens),
				fmt.Sprint(u.CacheCreateTokens), fmt.Sprint(u.CacheReadTokens), cost, fmt.Sprint(u.UnpricedRequests),
			})
		}
		if out.Flush(); page.Next == "" || out.Error() != nil {
			return nil
		}
		if page, err = read(projections.Paging{After: page.Next, Limit: domain.MaxBatch}); err != nil {
			return err
		}
	}
}

// asText stops a spreadsheet from running a cell as a formula, also one that splits cells at semicolons.
func asText(cell string) string {
	parts := strings.Split(cell, ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeftFunc(part, mayBeTrimmed), "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

func mayBeTrimmed(r rune) bool { return r == '"' || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }
