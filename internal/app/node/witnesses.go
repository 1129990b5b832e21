package node

import (
	"context"
	"time"

	"keyledger/internal/store/catalog"
	"keyledger/internal/store/sqldb"
)

// Witnesses returns what this machine's clock can be checked against: its uptime, and PostgreSQL's clock.
// SQLite has none of its own.
func (stores *Stores) Witnesses() catalog.Witnesses {
	start := time.Now()
	witnesses := catalog.Witnesses{Uptime: func() time.Duration { return time.Since(start) }}
	if stores.Views.Postgres() {
		witnesses.Store = stores.databaseTime
	}
	return witnesses
}

func (stores *Stores) databaseTime(ctx context.Context) (time.Time, error) {
	type answer struct {
		now time.Time
		err error
	}
	// A statement cannot be interrupted, and no command should wait for a frozen server's time.
	answered := make(chan answer, 1)
	go func() {
		var a answer
		a.err = stores.Views.Query(ctx, func(tx *sqldb.Tx) error {
			_, err := tx.Get(&a.now, `SELECT clock_timestamp()`)
			return err
		})
		answered <- a
	}()
	select {
	case a := <-answered:
		return a.now, a.err
	case <-ctx.Done():
		return time.Time{}, ctx.Err()
	}
}
