package projections

import (
	"context"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

var (
	levelsModel = model{project: projectLevels, tables: []string{"levels"}}
	writeLevel  = &sqldb.Bulk{
		Into: "levels (account_id, name, monthly_quota, rate_per_minute, max_time_range, permissions)",
		OnConflict: `ON CONFLICT (account_id, name) DO UPDATE SET monthly_quota = excluded.monthly_quota,
			rate_per_minute = excluded.rate_per_minute, max_time_range = excluded.max_time_range, permissions = excluded.permissions`,
	}
	deleteLevel = &sqldb.Change{Table: "levels", Where: "account_id, name"}
)

func projectLevels(b *batch) error {
	type levelID struct {
		account domain.AccountID
		name    string
	}
	latest := map[levelID]*account.LevelSet{}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *account.LevelSet:
			latest[levelID{e.Account, data.Name}] = data
		case *account.LevelDeleted:
			latest[levelID{e.Account, data.Name}] = nil
		}
	}
	for id, level := range latest {
		if level == nil {
			b.change(deleteLevel, id.account, id.name)
			continue
		}
		var permissions *string
		if level.Permissions != nil {
			permissions = new(b.encode(level.Permissions))
		}
		b.insert(writeLevel, id.account, id.name, level.MonthlyQuota, level.RatePerMinute, level.MaxTimeRange, permissions)
	}
	return nil
}

type levelRow struct {
	Name          string
	MonthlyQuota  *int64 `db:"monthly_quota"`
	RatePerMinute *int64 `db:"rate_per_minute"`
	MaxTimeRange  *int64 `db:"max_time_range"`
	Permissions   []byte
}

func (row levelRow) limits() account.Level {
	return account.Level{MonthlyQuota: row.MonthlyQuota, RatePerMinute: row.RatePerMinute, MaxTimeRange: row.MaxTimeRange}
}

// LevelNames returns the names of a distributor's levels, in the order of their bytes.
func (m *Models) LevelNames(ctx context.Context, account domain.AccountID) (names []string, err error) {
	err = m.read(ctx, func(r reader) error {
		return r.Select(&names, `SELECT name FROM levels WHERE account_id = ? ORDER BY name`, account)
	})
	return names, err
}

// Level returns one of a distributor's levels.
func (m *Models) Level(ctx context.Context, account domain.AccountID, name string) (level account.Level, err error) {
	err = m.read(ctx, func(r reader) error {
		var row levelRow
		found, err := r.Get(&row, `SELECT monthly_quota, rate_per_minute, max_time_range, permissions FROM levels WHERE account_id = ? AND name = ?`, account, name)
		if err == nil && !found {
			return domain.ErrLevelNotFound
		}
		if level = row.limits(); err != nil || row.Permissions == nil {
			return err
		}
		return json.Unmarshal(row.Permissions, &level.Permissions)
	})
	return level, err
}

// fillFromLevels gives a distributor's keys the rate and time range that hold for them now.
func (r reader) fillFromLevels(accountID domain.AccountID, keys []account.KeyView) error {
	var rows []levelRow
	if err := r.Select(&rows, `SELECT name, rate_per_minute, max_time_range FROM levels WHERE account_id = ?`, accountID); err != nil {
		return err
	}
	levels := make(map[string]account.Level, len(rows))
	for _, row := range rows {
		levels[row.Name] = row.limits()
	}
	for i, key := range keys {
		keys[i].Terms = levels[key.Terms.Level].Fill(key.Terms)
	}
	return nil
}
