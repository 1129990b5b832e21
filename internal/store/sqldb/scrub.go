package sqldb

import "context"

// Scrub empties SQLite's write-ahead log, where deleted rows outlive their deletion. It gives way to a
// long read, and then reports false. PostgreSQL leaves this to its vacuum.
func (db *DB) Scrub(ctx context.Context) (emptied bool, err error) {
	if db.Postgres() {
		return true, nil
	}
	if err := db.Intact(); err != nil {
		return false, err
	}
	// SQLite would not wait for another checkpoint.
	db.checkpoints.running.Lock()
	defer db.checkpoints.running.Unlock()
	conn, err := db.writers.Conn(ctx)
	if err != nil {
		return false, err
	}
	defer conn.Close()
	ctx = context.WithoutCancel(ctx)
	if _, err := conn.ExecContext(ctx, "PRAGMA busy_timeout = 250"); err != nil {
		return false, err
	}
	defer conn.ExecContext(ctx, "PRAGMA busy_timeout = 5000") //nolint:errcheck // It only sets a number.
	var busy, frames, copied int
	err = conn.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &frames, &copied)
	return err == nil && busy == 0, err
}
