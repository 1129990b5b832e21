package projections

import (
	"cmp"
	"context"
	"encoding/base64"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

var (
	usageModel = model{project: projectUsage, tables: []string{"usage_days"}}
	addUsage   = &sqldb.Bulk{
		Into:       "usage_days (key_id, day, model, account_id, warned_records, " + usageColumns + ")",
		OnConflict: "ON CONFLICT (key_id, day, model) DO UPDATE SET warned_records = usage_days.warned_records + excluded.warned_records, " + addedUsage("usage_days"),
	}
	dropUsage = &sqldb.Change{Table: "usage_days", Where: "key_id, day, model", Only: noUsage("usage_days")}
)

// UsageDay is a key's usage of one model on one day.
type UsageDay struct {
	KeyID domain.KeyID `db:"key_id"`
	Day   domain.Day
	Model string
	UsageSum
}

func projectUsage(b *batch) error {
	type rowID struct {
		key   domain.KeyID
		day   domain.Day
		model string
	}
	type row struct {
		UsageSum
		warned int64
	}
	rows := map[rowID]row{}
	b.eachLine(func(_ engine.Event, line account.UsageLine) {
		id := rowID{line.KeyID, line.Day, line.Model}
		rows[id] = row{rows[id].Add(sumOf(line)), rows[id].warned + line.Warned}
	})
	for id, row := range rows {
		b.insert(addUsage, row.appendValues(id.key, id.day, id.model, id.key.Account(), row.warned)...)
		// Voids that leave nothing leave no row.
		if row.Requests <= 0 {
			b.change(dropUsage, id.key, id.day, id.model)
		}
	}
	return nil
}

const selectUsage = `SELECT key_id, day, model, ` + usageCounts + `, cost, coalesce(list_cost, cost) AS list_cost FROM usage_days`

// KeyUsage lists a key's usage by day and model, from one day to another inclusive; an empty day leaves
// that end open. A deleted key's usage can still be read, since it may still have to be billed.
func (m *Models) KeyUsage(ctx context.Context, id domain.KeyID, from, to domain.Day, paging Paging) (page Page[UsageDay], err error) {
	afterDay, afterModel, err := usageCursor(paging)
	if err != nil {
		return page, err
	}
	err = m.read(ctx, func(r reader) error {
		if known, err := r.Get(new(int), `SELECT 1 FROM keys WHERE id = ?`, id); !known {
			return cmp.Or(err, error(domain.ErrKeyNotFound))
		}
		var c conditions
		c.add("key_id = ? AND (day, model) > (?, ?)", id, afterDay, afterModel)
		page, err = r.usage(c, from, to, "day, model", paging.Limit, func(row UsageDay) string { return row.Model })
		return err
	})
	return page, err
}

// AccountUsage is [Models.KeyUsage] for all of an account's keys, by day, model and key.
func (m *Models) AccountUsage(ctx context.Context, id domain.AccountID, from, to domain.Day, paging Paging) (page Page[UsageDay], err error) {
	afterDay, rest, err := usageCursor(paging)
	if err != nil {
		return page, err
	}
	afterKey, afterModel, _ := strings.Cut(rest, " ")
	err = m.read(ctx, func(r reader) error {
		if err := r.hasAccount(id); err != nil {
			return err
		}
		var c conditions
		c.add("account_id = ? AND (day, model, key_id) > (?, ?, ?)", id, afterDay, afterModel, afterKey)
		page, err = r.usage(c, from, to, "day, model, key_id", paging.Limit, func(row UsageDay) string { return string(row.KeyID) + " " + row.Model })
		return err
	})
	return page, err
}

// usageCursor returns the day that a page starts in, and the place within that day.
func usageCursor(paging Paging) (day, place string, err error) {
	cursor, err := base64.RawURLEncoding.DecodeString(paging.After)
	day, place, _ = strings.Cut(string(cursor), " ")
	if err != nil || (paging.After != "" && !domain.Day(day).Valid()) || domain.CheckText("after", place, domain.MaxText) != nil {
		return "", "", errBadCursor
	}
	return day, place, nil
}

func (r reader) usage(c conditions, from, to domain.Day, order string, limit int, place func(UsageDay) string) (Page[UsageDay], error) {
	c.addIf("day >= ?", string(from))
	c.addIf("day <= ?", string(to))
	var rows []UsageDay
	if err := r.Select(&rows, selectUsage+c.where()+` ORDER BY `+order+` LIMIT ?`, append(c.args, limit+1)...); err != nil {
		return Page[UsageDay]{}, err
	}
	return pageOf(rows, limit, func(row UsageDay) string {
		return base64.RawURLEncoding.EncodeToString([]byte(string(row.Day) + " " + place(row)))
	}, func(row UsageDay) (UsageDay, error) { return row, nil })
}
