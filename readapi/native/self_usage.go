package native

import (
	"net/http"

	"keyledger/domain"
	"keyledger/internal/store/throttle"
	"keyledger/projections"
)

// ownUsage leaves out the operator's columns, which would reveal the markup.
func (s selfAPI) ownUsage(w http.ResponseWriter, r *http.Request, key domain.KeyID) error {
	q, err := s.readUsageRequest(r)
	if err != nil {
		return err
	}
	keyID, accountID := string(key), string(key.Account())
	read := func(paging projections.Paging) (page projections.Page[projections.UsageDay], err error) {
		release, err := s.queries.Await(r.Context(), accountID)
		if err != nil {
			return page, err
		}
		defer release()
		// A whole burst is let in before any of its rows are counted, so each request's first page looks again.
		if paging.After == q.paging.After && s.reads.Overdraft(keyID, accountID) > 0 {
			return page, throttle.ErrOwnReads
		}
		page, err = s.Models.KeyUsage(r.Context(), key, q.from, q.to, paging)
		s.reads.Charge(int64(len(page.Items)/throttle.RowsPerRead), keyID, accountID)
		return page, err
	}
	if q.csv {
		w.Header().Set("Cache-Control", "no-store") // Every customer has this same URL.
	}
	return answerUsage(w, q, read, usageOf)
}
