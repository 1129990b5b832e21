package projections

import (
	"context"

	"keyledger/domain"
)

const (
	overviewDays = 30
	// maxUnpricedModels bounds a list whose names customers choose.
	maxUnpricedModels = 20
)

// Activity is the requests admitted and the money spent, by someone or in some period.
type Activity struct {
	Requests int64
	Cost     domain.Money
}

func (a Activity) add(other Activity) Activity {
	return Activity{a.Requests + other.Requests, a.Cost.Add(other.Cost)}
}

// ActiveDay is one day of the whole ledger.
type ActiveDay struct {
	Day domain.Day
	Activity
}

// Overview is the whole ledger at a glance.
type Overview struct {
	// Days are the last 30, oldest first and with none left out. Total is their sum.
	Days  []ActiveDay
	Total Activity

	WaitingApplications int64
	UnpricedRecords     int64
	UnpricedModels      []UnpricedModel
	// WarnedRecords counts those whose cost may be wrong, and WarnedModels are those with the most of them.
	WarnedRecords int64
	WarnedModels  []UnpricedModel
	Rankings
}

// Overview returns the overview, all from one moment.
func (m *Models) Overview(ctx context.Context) (o Overview, err error) {
	err = m.read(ctx, func(r reader) error {
		first := r.now.Day.AddDays(1 - overviewDays)
		if o.Days, o.Total, err = r.ledgerDays(first); err != nil {
			return err
		}
		if _, err := r.Get(&o.WaitingApplications, `SELECT count(*) FROM keys WHERE kind = 'pair' AND status = 'pending'`); err != nil {
			return err
		}
		if o.UnpricedRecords, o.UnpricedModels, err = r.inDoubt("unpriced_requests"); err != nil {
			return err
		}
		if o.WarnedRecords, o.WarnedModels, err = r.inDoubt("warned_records"); err != nil {
			return err
		}
		o.Rankings, err = r.rankings(first, maxRankedRows)
		return err
	})
	return o, err
}

func (r reader) ledgerDays(first domain.Day) (days []ActiveDay, total Activity, err error) {
	var rows []ActiveDay
	err = r.Select(&rows, `SELECT day, requests, cost FROM meters WHERE owner_id = ? AND day BETWEEN ? AND ? ORDER BY day`, ledgerOwner, first, r.now.Day)
	for day := first; day <= r.now.Day; day = day.AddDays(1) {
		active := ActiveDay{Day: day}
		if len(rows) > 0 && rows[0].Day == day {
			active, rows = rows[0], rows[1:]
		}
		days, total = append(days, active), total.add(active.Activity)
	}
	return days, total, err
}

// inDoubt sums a column of usage_days that counts unpriced or warned records, in total and for the models with the most.
func (r reader) inDoubt(column string) (total int64, models []UnpricedModel, err error) {
	from := ` FROM usage_days WHERE ` + column + ` > 0`
	if _, err = r.Get(&total, `SELECT coalesce(sum(`+column+`), 0)`+from); err == nil {
		err = r.Select(&models, `SELECT model, sum(`+column+`) AS records`+from+` GROUP BY model ORDER BY records DESC, model LIMIT ?`, maxUnpricedModels)
	}
	return total, models, err
}
