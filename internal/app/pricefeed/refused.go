package pricefeed

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"keyledger/commands"
	"keyledger/domain/price"
	"keyledger/internal/store/sqldb"
)

// forgetAfter takes a misspelled name off the list, once nobody asks for it.
const forgetAfter = 7 * 24 * time.Hour

// saveRefused adds this node's tally to that of all nodes. If the store fails, that much of the count is lost.
func (s *Service) saveRefused(ctx context.Context) error {
	refused, now := s.config.Ledger.TakeRefusedCalls(), s.config.Clock()
	if len(refused) == 0 {
		return nil
	}
	return s.write(ctx, func(tx *sqldb.Tx) error {
		if tx.Postgres() { // Nodes would lock the same rows in different orders.
			if err := tx.Exec(`LOCK TABLE refused_calls IN EXCLUSIVE MODE`); err != nil {
				return err
			}
		}
		for account, models := range refused {
			for model, calls := range models {
				err := tx.Exec(`INSERT INTO refused_calls VALUES (?, ?, ?, ?, ?, ?)
					ON CONFLICT (account_id, prefix, model, mode)
					DO UPDATE SET calls = refused_calls.calls + excluded.calls, last_at = excluded.last_at`,
					account, model.Prefix, model.Model, model.Mode, calls, now.UnixMicro())
				if err != nil {
					return err
				}
			}
		}
		if err := trimRefused(tx, now); err != nil {
			return err
		}
		return tx.Exec(`UPDATE price_fetches SET wanted = 1 WHERE wanted = 0`)
	})
}

// trimRefused keeps each account's latest models. If all those are too many, the accounts with the most give way.
func trimRefused(tx *sqldb.Tx, now time.Time) error {
	return tx.Exec(`DELETE FROM refused_calls WHERE (account_id, prefix, model, mode) NOT IN (
		SELECT account_id, prefix, model, mode FROM (
			SELECT *, row_number() OVER (PARTITION BY account_id ORDER BY last_at DESC, calls DESC) AS place
			FROM refused_calls WHERE last_at > ?
		) AS placed WHERE place <= ? ORDER BY place, last_at DESC LIMIT ?)`,
		now.Add(-forgetAfter).UnixMicro(), commands.MaxRefusedPerAccount, commands.MaxRefused)
}

// Refused returns the models that were refused lately and still lack a price or a rate, with the most calls first.
func (s *Service) Refused(ctx context.Context) ([]price.Refused, error) {
	prices, err := s.config.Catalog.Prices.Current(ctx)
	if err != nil {
		return nil, err
	}
	var rows []struct {
		Prefix, Model, Mode string
		Calls               int64
	}
	err = s.config.DB.Query(ctx, func(tx *sqldb.Tx) error {
		rows = nil
		since := s.config.Clock().Add(-forgetAfter).UnixMicro()
		return tx.Select(&rows, `SELECT prefix, model, mode, calls FROM refused_calls WHERE last_at > ?`, since)
	})
	byModel := map[string]price.Refused{}
	for _, row := range rows {
		mode, lacks := prices.StillLacks(row.Prefix, price.Lack{Model: row.Model, Mode: row.Mode})
		if !lacks {
			continue
		}
		sum := byModel[row.Model]
		if at, listed := slices.BinarySearch(sum.Modes, mode); mode != "" && !listed {
			sum.Modes = slices.Insert(sum.Modes, at, mode)
		}
		byModel[row.Model] = price.Refused{Model: row.Model, Modes: sum.Modes, Calls: sum.Calls + row.Calls}
	}
	return slices.SortedFunc(maps.Values(byModel), func(a, b price.Refused) int {
		return cmp.Or(cmp.Compare(b.Calls, a.Calls), cmp.Compare(a.Model, b.Model))
	}), err
}
