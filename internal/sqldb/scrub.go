package sqldb

import "context"

// TryScrub is [DB.Scrub] for a caller that will try again: it reports whether the write-ahead log was
// emptied, which it is not while another connection is reading from it.
func (db *DB) TryScrub(ctx context.Context) (emptied bool, err error) {
	if db.Postgres() {
		return true, nil
	}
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
