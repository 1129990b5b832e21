package approval

import (
	"cmp"
	"math"
	"net/http"
	"strconv"
	"time"

	"keyledger/domain"
	"keyledger/internal/web/dialect/approval"
	"keyledger/projections"
)

const anyStatus approval.Status = -99

const (
	defaultLimit = 20
	// lastSecond ends the year 9999. A start after it is in milliseconds.
	lastSecond = 253402300799
)

type listQuery struct {
	Start  *int64           `json:"start"`
	End    *int64           `json:"end"`
	Page   int64            `json:"page"`
	Limit  int64            `json:"limit"`
	Status *approval.Status `json:"status"`
}

func (q listQuery) filter() (filter projections.ApplicationFilter, err error) {
	switch {
	case q.Start == nil:
		return filter, domain.InvalidField("start", "is required")
	case q.End == nil:
		return filter, domain.InvalidField("end", "is required")
	case *q.Start < 0 || *q.Start > lastSecond:
		return filter, domain.InvalidField("start", "must be a time in seconds since 1970")
	case *q.End < 0:
		return filter, domain.InvalidField("end", "must be a time in seconds since 1970")
	case q.Page < 0 || q.Page > math.MaxInt32:
		return filter, domain.InvalidField("page", "must be from 1 to %d", math.MaxInt32)
	case q.Limit < 0 || q.Limit > domain.MaxBatch:
		return filter, domain.InvalidField("limit", "must be from 1 to %d", domain.MaxBatch)
	}
	if q.Status != nil && *q.Status != anyStatus {
		var known bool
		if filter.Status, known = q.Status.Domain(); !known {
			return filter, domain.InvalidField("status", "must be -1, 0, 1 or, for all, -99")
		}
	}
	filter.From, filter.Before = time.Unix(*q.Start, 0), time.Unix(min(*q.End, lastSecond)+1, 0)
	// Typed clients send 0 for a number that they have not set.
	filter.Limit = cmp.Or(q.Limit, defaultLimit)
	filter.Offset = (cmp.Or(q.Page, 1) - 1) * filter.Limit
	return filter, nil
}

type listedKey struct {
	APIKey string `json:"apiKey"`
	keyInfo
	CreatedAt string `json:"createdAt"`
}

func (a API) list(header http.Header, r *http.Request) ([]listedKey, error) {
	var query listQuery
	if _, err := a.gate().Operator(r, &query); err != nil {
		return nil, err
	}
	filter, err := query.filter()
	if err != nil {
		return nil, err
	}
	views, total, err := a.Models.Applications(r.Context(), filter)
	if err != nil {
		return nil, err
	}
	header.Set("X-Total-Count", strconv.FormatInt(total, 10))
	keys := make([]listedKey, len(views))
	for i, view := range views {
		keys[i] = listedKey{view.AccessKey, infoOf(view), view.CreatedAt.Format(time.RFC3339)}
	}
	return keys, nil
}
