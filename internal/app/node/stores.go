package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/esdblog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/sqldb"
)

// Storage says where a ledger is kept.
type Storage struct {
	// Data is the folder for whatever is in SQLite.
	Data string
	// DB is the PostgreSQL URL of the read models, or empty for SQLite.
	DB string
	// Log is the URL of the event log, or empty for the same place as the read models.
	Log string
	// DBConnections is the most that a process opens to PostgreSQL, or zero for the default.
	DBConnections int
}

// Embedded reports whether everything is in the data folder.
func (s Storage) Embedded() bool { return s.DB == "" && s.Log == "" }

// Stores is an open [Storage].
type Stores struct {
	Log eventlog.Log
	// Views holds all that can be built again from the log, and the short-lived rows.
	Views *sqldb.DB

	// logDB is nil unless the log is in SQL.
	logDB  *sqldb.DB
	pools  pools
	opened []io.Closer
}

// Open connects to the stores, and creates or migrates the log.
func (s Storage) Open(ctx context.Context, patience sqldb.Patience) (*Stores, error) {
	pools, err := s.pools()
	if err != nil {
		return nil, err
	}
	stores := &Stores{pools: pools}
	if stores.Views, err = s.openViews(ctx, patience, pools.views); err == nil {
		stores.opened = append(stores.opened, stores.Views)
		err = stores.openLog(ctx, s, patience)
	}
	if err != nil {
		return nil, errors.Join(err, stores.Close())
	}
	return stores, nil
}

func (s Storage) openViews(ctx context.Context, patience sqldb.Patience, pool sqldb.Pool) (*sqldb.DB, error) {
	if s.DB != "" {
		db, err := sqldb.OpenPostgresPool(ctx, s.DB, patience, pool)
		if err != nil {
			return nil, fmt.Errorf("--db: %w", err)
		}
		return db, nil
	}
	if err := os.MkdirAll(s.Data, 0o700); err != nil {
		return nil, fmt.Errorf("--data: %w", err)
	}
	return sqldb.OpenSQLite(ctx, filepath.Join(s.Data, "views.db"), sqldb.Disposable)
}

func (stores *Stores) openLog(ctx context.Context, s Storage, patience sqldb.Patience) (err error) {
	var db *sqldb.DB
	switch scheme, _, _ := strings.Cut(s.Log, "://"); {
	case s.Embedded():
		db, err = sqldb.OpenSQLite(ctx, filepath.Join(s.Data, "events.db"), sqldb.Synced)
	case s.Log == "":
		// The log has connections of its own, so that a commit never waits behind the read side.
		db, err = sqldb.OpenPostgresPool(ctx, s.DB, patience, stores.pools.log)
	case scheme == "postgres" || scheme == "postgresql":
		db, err = sqldb.OpenPostgresPool(ctx, s.Log, patience, stores.pools.log)
	case scheme == "esdb" || scheme == "esdb+discover":
		return stores.keepLog(esdblog.Open(ctx, s.Log))
	default:
		return errors.New("--log must start with esdb://, esdb+discover:// or postgres://")
	}
	if err != nil {
		return fmt.Errorf("open the log: %w", err)
	}
	stores.logDB, stores.opened = db, append(stores.opened, db)
	return stores.keepLog(sqllog.Open(ctx, db))
}

func (stores *Stores) keepLog(log eventlog.Log, err error) error {
	if err != nil {
		return fmt.Errorf("open the log: %w", err)
	}
	stores.Log, stores.opened = log, append(stores.opened, log)
	return nil
}

// queryLog is the log as the read side is given it.
func (stores *Stores) queryLog() eventlog.Log { return eventlog.Ration(stores.Log, stores.pools.pages) }

// Close closes the stores.
func (stores *Stores) Close() (err error) {
	for _, store := range slices.Backward(stores.opened) {
		err = errors.Join(err, store.Close())
	}
	return err
}
