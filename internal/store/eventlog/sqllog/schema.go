package sqllog

import (
	"context"
	"embed"
	"fmt"
	"io/fs"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"
)

// The tables for packing are a part of the schema of their own, since stores have recorded them as one.
var (
	//go:embed migrations/*.sql
	migrations embed.FS
	//go:embed packing/migrations/*.sql
	packingFolder embed.FS
)

func (l *Log) migrate(ctx context.Context) error {
	err := l.db.Migrate(ctx, "log", migrations)
	if pq.As(err, pqerror.LockNotAvailable) != nil {
		return fmt.Errorf("the upgrade must have the table log_events to itself for a moment, "+
			"and a dump or a long query is using it; try again later: %w", err)
	} else if err != nil {
		return err
	}
	packingMigrations, err := fs.Sub(packingFolder, "packing")
	if err != nil {
		return err
	}
	return l.db.Migrate(ctx, "log_packing", packingMigrations)
}
