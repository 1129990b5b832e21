package access

import (
	"context"
	"embed"
	"sync/atomic"
	"time"

	"keyledger/internal/store/sqldb"
)

//go:embed migrations/*.sql
var migrations embed.FS

// sweepEvery is also how long a row outlives its expiry, which covers nodes whose clocks differ.
const sweepEvery = time.Minute

// Store keeps the short-lived rows that all nodes share: used signatures, sessions and failed attempts.
type Store struct {
	db    *sqldb.DB
	clock func() time.Time
	swept atomic.Int64
}

// Open migrates the store's tables.
func Open(ctx context.Context, db *sqldb.DB, clock func() time.Time) (*Store, error) {
	return &Store{db: db, clock: clock}, db.Migrate(ctx, "access", migrations)
}

// write runs a transaction, and now and then clears out expired rows in it.
func (s *Store) write(ctx context.Context, fn func(*sqldb.Tx) error) error {
	return s.db.Write(ctx, func(tx *sqldb.Tx) error {
		if err := fn(tx); err != nil {
			return err
		}
		stale, last := s.clock().Add(-sweepEvery).UnixMicro(), s.swept.Load()
		if last > stale || !s.swept.CompareAndSwap(last, s.clock().UnixMicro()) {
			return nil
		}
		for _, table := range []string{"used_signatures", "sessions", "attempts"} {
			if err := tx.Exec(`DELETE FROM `+table+` WHERE expires_at < ?`, stale); err != nil {
				return err
			}
		}
		return nil
	})
}
