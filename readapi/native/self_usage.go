package native

import (
	"net/http"

	"keyledger/projections"
)

// ownUsage leaves out the operator's columns, which would reveal the markup.
func (s selfAPI) ownUsage(w http.ResponseWriter, r *http.Request, own share) error {
	q, err := s.readUsageRequest(r)
	if err != nil {
		return err
	}
	read := func(paging projections.Paging) (projections.Page[projections.UsageDay], error) {
		page, err := inTurn(r.Context(), own, func() (projections.Page[projections.UsageDay], error) {
			return s.Models.KeyUsage(r.Context(), own.key, q.from, q.to, paging)
		})
		own.countRows(len(page.Items))
		return page, err
	}
	if q.csv {
		w.Header().Set("Cache-Control", "no-store") // Every customer has this same URL.
	}
	return answerUsage(w, q, read, usageOf)
}
