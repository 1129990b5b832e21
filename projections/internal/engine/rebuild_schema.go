package engine

import (
	"context"
	"fmt"

	"keyledger/internal/store/sqldb"
)

// restoreSchema makes the read models' tables afresh if one has been dropped or has lost a column. They
// are then empty at checkpoint zero, so a query waits, as it does on a new database.
func (r *Replica) restoreSchema(ctx context.Context) (restored bool, err error) {
	broken, err := r.brokenTables(ctx)
	if err != nil || len(broken) == 0 {
		return false, err
	}
	// The replica has all that the migrations make, and nothing else.
	var objects []struct{ Type, Name string }
	err = r.Read(ctx, func(tx *sqldb.Tx) error {
		return tx.Select(&objects, `SELECT type, name FROM sqlite_schema
			WHERE type IN ('view', 'table') AND name NOT LIKE 'sqlite%' ORDER BY type DESC`)
	})
	if err != nil {
		return false, err
	}
	err = r.live.DB.Write(ctx, func(tx *sqldb.Tx) error {
		end, script := ";", ""
		if tx.Postgres() {
			end, script = " CASCADE;", "DROP ROUTINE IF EXISTS money_add, money_sum CASCADE;"
		}
		for _, object := range objects {
			script += "DROP " + object.Type + " IF EXISTS " + object.Name + end
		}
		return tx.Exec(script)
	})
	if err != nil {
		return false, fmt.Errorf("drop the read models, to restore %v: %w", broken, err)
	}
	return true, r.live.migrate(ctx)
}
