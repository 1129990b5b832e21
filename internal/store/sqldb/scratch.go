package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"strings"

	"modernc.org/sqlite"
)

// OpenScratch opens an empty SQLite database that only its one connection can reach. SQLite spills it
// to a temporary file with no name, so nothing is left of it however the process ends. It has no
// journal: after a failed write it is good only for closing.
func OpenScratch(ctx context.Context) (*DB, error) {
	setUpSQLite()
	connector, err := sqlite.NewConnector("file:")
	if err != nil {
		return nil, err
	}
	only := pool(preparing{connector, "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -32768"}, "sqlite", 1)
	if err := only.PingContext(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("open a scratch database: %w", err), only.Close())
	}
	return newDB(only, only, 0), nil
}

// startingTempDir is the one that SQLite knows of, since it has its own copy of the environment.
var startingTempDir = os.TempDir()

// followTempDir tells SQLite if the process has chosen another temporary folder.
func followTempDir() {
	if os.TempDir() == startingTempDir {
		return
	}
	if db, err := sql.Open("sqlite", ":memory:"); err == nil {
		defer db.Close()
		// If this fails, SQLite goes on looking in its usual places.
		_, _ = db.ExecContext(context.Background(), "PRAGMA temp_store_directory = '"+strings.ReplaceAll(os.TempDir(), "'", "''")+"'")
	}
}
