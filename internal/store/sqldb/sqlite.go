package sqldb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"sync"

	"github.com/jmoiron/sqlx"
	"modernc.org/sqlite"

	"keyledger/domain"
)

// Durability says what a commit on SQLite waits for.
type Durability string

const (
	// Synced commits are on disk when they return.
	Synced Durability = "FULL"
	// Disposable commits survive the process, but the last few may not survive the machine.
	Disposable Durability = "NORMAL"
)

// One of the connections that are kept for look-ups may be making a checkpoint.
const sqliteReaders, sqliteLookups = 12, 4

// writerSettings checkpoint seldom, so that a page which keeps changing is copied once. A commit that
// splits a page scans the whole cache, so the log, which commits a thousand times a second, has one that fits
// in the processor's own. Changed pages may outgrow it, or a large transaction would write each many times.
var writerSettings = map[Durability]string{
	Synced:     "PRAGMA cache_size = -512; PRAGMA cache_spill = 1024; PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 16000",
	Disposable: "PRAGMA cache_size = -32768; PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 8000",
}

// OpenSQLite opens a database file, and creates it, for its owner alone, if it is missing.
func OpenSQLite(ctx context.Context, path string, durability Durability) (*DB, error) {
	setUpSQLite()
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if err := createPrivate(path); err != nil {
		return nil, err
	}
	settings := url.Values{"mode": {"rw"}, "_txlock": {"immediate"}, "_pragma": {
		"busy_timeout(5000)", "journal_mode(WAL)", "synchronous(" + string(durability) + ")",
		// Erased rows must not linger in free pages, nor the WAL keep the size of its worst day.
		"secure_delete(ON)", "journal_size_limit(67108864)",
		// On macOS a plain sync stops at the drive's cache.
		"fullfsync(ON)",
	}}
	connector, err := sqlite.NewConnector((&url.URL{Scheme: "file", OmitHost: true, Path: filepath.ToSlash(path), RawQuery: settings.Encode()}).String())
	if err != nil {
		return nil, err
	}
	held, err := filesAt(path, durability)
	if err != nil {
		return nil, err
	}
	same := sameFiles{connector, held}
	db := newDB(pool(preparing{Connector: same}, "sqlite", sqliteReaders), pool(preparing{same, writerSettings[durability]}, "sqlite", 1), sqliteLookups)
	db.files = held
	if err = db.pin(ctx); err == nil {
		err = held.hold()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open %s: %w", path, err), db.Close())
	}
	return db, nil
}

// pin has the writer read, after which it keeps the write-ahead log open, and so in place.
func (db *DB) pin(ctx context.Context) error {
	_, err := db.writers.ExecContext(context.WithoutCancel(ctx), `SELECT count(*) FROM sqlite_schema`)
	return err
}

// createPrivate never opens a file that exists: closing it would drop this process's locks on it.
func createPrivate(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, os.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return file.Close()
}

func pool(connector driver.Connector, name string, size int) *sqlx.DB {
	db := sqlx.NewDb(sql.OpenDB(connector), name)
	db.SetMaxOpenConns(size)
	db.SetMaxIdleConns(size)
	return db
}

var setUpSQLite = sync.OnceFunc(func() {
	// It is as durable as fsync, and skips the file's timestamps. Where it is unavailable, fsync stays.
	_, _ = sqlite.Fdatasync(true)
	registerMoney()
	followTempDir()
})

// registerMoney gives SQLite exact sums of money, which it keeps as text since its own numbers round.
// The migrations give PostgreSQL the same two names. No stored view may use them.
func registerMoney() {
	sqlite.MustRegisterDeterministicScalarFunction("money_add", 2, func(_ *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
		var sum moneySum
		return sum.result(sum.Step(nil, args))
	})
	sqlite.MustRegisterFunction("money_sum", &sqlite.FunctionImpl{
		NArgs: 1, Deterministic: true,
		MakeAggregate: func(sqlite.FunctionContext) (sqlite.AggregateFunction, error) { return &moneySum{}, nil },
	})
}

type moneySum struct{ total domain.Money }

func (s *moneySum) Step(_ *sqlite.FunctionContext, args []driver.Value) error {
	for _, arg := range args {
		var amount domain.Money
		if err := amount.Scan(arg); err != nil {
			return fmt.Errorf("the stored amount %v %w", arg, err)
		}
		s.total = s.total.Add(amount)
	}
	return nil
}

func (s *moneySum) result(err error) (driver.Value, error)                    { return s.total.String(), err }
func (s *moneySum) WindowValue(*sqlite.FunctionContext) (driver.Value, error) { return s.result(nil) }
func (s *moneySum) Final(*sqlite.FunctionContext)                             {}

func (s *moneySum) WindowInverse(*sqlite.FunctionContext, []driver.Value) error {
	return errors.New("money_sum is not a window function")
}
