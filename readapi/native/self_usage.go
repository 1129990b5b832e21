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
		return inTurn(r.Context(), own, func() (page projections.Page[projections.UsageDay], err error) {
			now, err := s.Catalog.Now(r.Context())
			if err != nil {
				return page, err
			}
			// A whole burst is let in before any of its rows are counted, so each request's first page looks again.
			if paging.After == q.paging.After && own.overdrawn(now.Time) {
				return page, errPastShare
			}
			page, err = s.Models.KeyUsage(r.Context(), own.key, q.from, q.to, paging)
			own.countRows(len(page.Items), now.Time)
			return page, err
		})
	}
	if q.csv {
		w.Header().Set("Cache-Control", "no-store") // Every customer has this same URL.
	}
	return answerUsage(w, q, read, usageOf)
}
