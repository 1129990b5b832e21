package sqllog

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"

	"keyledger/internal/store/sqldb"
)

// The first release refuses a log with a migration that it does not know. So the tables for packing are a
// part of the schema of their own, and the log's second migration waits until packing begins. That can be
// under a running node, and renames a column, which is why no statement here but the packer's names it.
var (
	//go:embed migrations/001_log.sql
	releasedMigrations embed.FS
	//go:embed migrations/*.sql
	migrations embed.FS
	//go:embed packing/migrations/*.sql
	packingFolder embed.FS
)

func (l *Log) migrate(ctx context.Context) error {
	err := l.db.Migrate(ctx, "log", releasedMigrations)
	if errors.Is(err, sqldb.ErrNewerSchema) {
		err = l.db.Migrate(ctx, "log", migrations)
	}
	if err != nil {
		return err
	}
	packingMigrations, err := fs.Sub(packingFolder, "packing")
	if err != nil {
		return err
	}
	if err := l.db.Migrate(ctx, "log_packing", packingMigrations); err != nil {
		return err
	}
	// A node writes to its log as it starts, so no node of the first release is using an empty one.
	if head, err := l.Head(ctx); err != nil || head > 0 {
		return err
	}
	return l.beginPacking(ctx)
}

// beginPacking shuts the first release out, for good.
func (l *Log) beginPacking(ctx context.Context) error {
	if begun, err := l.packingBegun(ctx); err != nil || begun {
		return err
	}
	err := l.db.Migrate(ctx, "log", migrations)
	if pq.As(err, pqerror.LockNotAvailable) != nil {
		return fmt.Errorf("the first packing must have the table log_events to itself for a moment, and a dump or a long query is using it; try again later: %w", err)
	}
	return err
}

func (l *Log) packingBegun(ctx context.Context) (bool, error) {
	var version int
	if _, err := l.get(ctx, &version, `SELECT max(version_id) FROM log_migrations`); err != nil {
		return false, fmt.Errorf("read the log's version: %w", err)
	}
	return version > 1, nil
}
