package native

import (
	"cmp"
	"net/http"
	"strings"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

// Together these bound the rows that one call reads.
const (
	maxActivityIDs  = 100
	maxActivityDays = 366
)

type ownActivityForm struct {
	ID string `json:"id"`
	activityForm
	Days []activeDayForm `json:"days"`
}

func (a API) activity(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, queryErr := native.Query(r, "ids", "from", "to")
	from, fromErr := a.day(r.Context(), query, "from")
	to, toErr := a.day(r.Context(), query, "to")
	now, nowErr := a.Catalog.Now(r.Context())
	ids, idsErr := ownerIDs(query.Get("ids"))
	if err := cmp.Or(queryErr, idsErr, fromErr, toErr, nowErr); err != nil {
		return err
	}
	to = cmp.Or(to, now.Day)
	if from = cmp.Or(from, domain.Day(to.Month()+"-01")); to < from || from <= to.AddDays(-maxActivityDays) {
		return domain.InvalidField("from", "must begin a range of 1 to %d days that ends with to", maxActivityDays)
	}
	all, err := a.Models.Activity(r.Context(), ids, from, to)
	if err != nil {
		return err
	}
	return native.WriteList(w, all, "", func(own projections.OwnActivity) ownActivityForm {
		form := ownActivityForm{ID: own.ID, activityForm: activityForm(own.Total)}
		for _, day := range own.Days {
			form.Days = append(form.Days, activeDayForm{day.Day, activityForm(day.Activity)})
		}
		return form
	})
}

func ownerIDs(list string) ([]string, error) {
	ids := strings.SplitN(list, ",", maxActivityIDs+1)
	if list == "" || len(ids) > maxActivityIDs {
		return nil, domain.InvalidField("ids", "must be from 1 to %d ids of keys or accounts, with commas between them", maxActivityIDs)
	}
	for _, id := range ids {
		if !domain.KeyID(id).Valid() && !domain.AccountID(id).Valid() {
			return nil, domain.InvalidField("ids", "has %q, which is not the id of a key or an account", strictjson.Shorten(id))
		}
	}
	return ids, nil
}

type warnedForm struct {
	Day       domain.Day       `json:"day"`
	Model     string           `json:"model"`
	AccountID domain.AccountID `json:"accountId"`
	KeyID     domain.KeyID     `json:"keyId"`
	Records   int64            `json:"records"`
}

func (a API) listWarned(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, queryErr := native.Query(r, "limit")
	limit, limitErr := httpio.Int(query, "limit", defaultPageSize, 1, domain.MaxBatch)
	if err := cmp.Or(queryErr, limitErr); err != nil {
		return err
	}
	rows, err := a.Models.LatestWarned(r.Context(), int(limit))
	if err != nil {
		return err
	}
	return native.WriteList(w, rows, "", func(row projections.WarnedUsage) warnedForm {
		return warnedForm{row.Day, row.Model, row.KeyID.Account(), row.KeyID, row.Records}
	})
}
