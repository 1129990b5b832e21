package projections

import (
	"context"

	"keyledger/domain"
	"keyledger/internal/store/sqldb"
)

// OwnActivity is what a key or an account did in some days. Days leaves out those on which it did nothing.
type OwnActivity struct {
	ID    string
	Days  []ActiveDay
	Total Activity
}

// Activity returns that of each of some keys or accounts, from one day to another inclusive.
func (m *Models) Activity(ctx context.Context, ids []string, from, to domain.Day) ([]OwnActivity, error) {
	var rows []struct {
		Owner string
		ActiveDay
	}
	err := m.read(ctx, func(r reader) error {
		return r.Select(&rows, `SELECT owner_id AS owner, day, requests, cost FROM meters
			WHERE owner_id IN (SELECT value FROM `+r.ListTable()+`) AND day BETWEEN ? AND ? ORDER BY owner_id, day`, sqldb.List(ids), from, to)
	})
	days := map[string][]ActiveDay{}
	for _, row := range rows {
		days[row.Owner] = append(days[row.Owner], row.ActiveDay)
	}
	all := make([]OwnActivity, len(ids))
	for i, id := range ids {
		all[i] = OwnActivity{ID: id, Days: days[id]}
		for _, day := range days[id] {
			all[i].Total = all[i].Total.add(day.Activity)
		}
	}
	return all, err
}

// WarnedUsage counts the records of one key, model and day whose cost may be wrong.
type WarnedUsage struct {
	KeyID   domain.KeyID `db:"key_id"`
	Day     domain.Day
	Model   string
	Records int64
}

// LatestWarned returns up to limit of those, newest first.
func (m *Models) LatestWarned(ctx context.Context, limit int) (rows []WarnedUsage, err error) {
	err = m.read(ctx, func(r reader) error {
		// Sorting by an expression keeps the database on the index of warned rows, and off that of all days.
		return r.Select(&rows, `SELECT key_id, day, model, warned_records AS records FROM usage_days WHERE warned_records > 0
			ORDER BY day || '' DESC, model, key_id LIMIT ?`, limit)
	})
	return rows, err
}
