package sqldb

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"time"

	"github.com/lib/pq"
)

// idleTime is how long a connection is kept with no use, so that a burst does not fill a pooler for good.
const idleTime = time.Minute

// Pool says how many connections each kind of work may have. [DB.Listen] takes one more, and a migration two.
type Pool struct {
	// Reads includes Lookups, which [DB.Read] leaves to [DB.Query].
	Reads, Lookups int
	Writes         int
}

// Patience is how long PostgreSQL may take over one statement.
type Patience time.Duration

const (
	// Serving keeps the wait on a frozen server short enough to answer a request.
	Serving = Patience(5 * time.Second)
	// Maintaining is for migrations, and for commands that go over a whole ledger.
	Maintaining = Patience(time.Hour)
)

// silence gives the server time to report its own timeout.
func (p Patience) silence() time.Duration { return time.Duration(p) + time.Second }

type postgres struct {
	url    string
	config pq.Config
}

// OpenPostgres connects to a postgres:// URL, with a few connections.
func OpenPostgres(ctx context.Context, address string, patience Patience) (*DB, error) {
	return OpenPostgresPool(ctx, address, patience, Pool{Reads: 8, Lookups: 2, Writes: 4})
}

// OpenPostgresPool is [OpenPostgres] with a pool of a given size.
func OpenPostgresPool(ctx context.Context, address string, patience Patience, size Pool) (*DB, error) {
	// The parser's own error would quote the URL, password and all.
	parsed, err := url.Parse(address)
	if err != nil || (parsed.Scheme != "postgres" && parsed.Scheme != "postgresql") {
		return nil, errors.New("a PostgreSQL URL looks like postgres://USER:PASSWORD@HOST:5432/DATABASE, with special characters %-escaped")
	}
	config, err := pq.NewConfig(address)
	if err != nil {
		return nil, fmt.Errorf("read the PostgreSQL URL: %w", err)
	}
	config.BinaryParameters = true // Bytes then go as they are, and not in hex.
	db := (&postgres{address, config}).open(patience, size)
	if err = checkSessions(ctx, postgresConnector{config, Serving, "SELECT 1"}); err == nil {
		err = db.checkEncoding(ctx)
	}
	if errors.Is(err, pq.ErrSSLNotSupported) {
		err = fmt.Errorf("%w; if the connection needs no TLS, add ?sslmode=disable to the URL", err)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("connect to PostgreSQL at %s%s: %w", parsed.Host, parsed.Path, err), db.Close())
	}
	return db, nil
}

// open makes no connection yet.
func (p *postgres) open(patience Patience, size Pool) *DB {
	limit := time.Duration(patience)
	// A frozen node must not keep its locks, and a commit must reach the disk whatever the server's default.
	setup := fmt.Sprintf(`SET statement_timeout = %d; SET idle_in_transaction_session_timeout = %d; SET jit = off;
		SET default_transaction_isolation = 'read committed';
		SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`,
		limit.Milliseconds(), 2*limit.Milliseconds())
	connector := preparing{Connector: postgresConnector{p.config, patience, setup}}
	// Writers have a pool of their own, so that a flood of reads cannot keep a commit waiting.
	db := newDB(pool(connector, "postgres", size.Reads), pool(connector, "postgres", size.Writes), size.Lookups)
	db.readers.SetConnMaxIdleTime(idleTime)
	db.writers.SetConnMaxIdleTime(idleTime)
	db.postgres = p
	return db
}

// checkEncoding refuses a database in which one customer's name could stop the projector.
func (db *DB) checkEncoding(ctx context.Context) error {
	var encoding string
	err := db.Query(ctx, func(tx *Tx) error {
		_, err := tx.Get(&encoding, `SELECT current_setting('server_encoding')`)
		return err
	})
	if err == nil && encoding != "UTF8" {
		return fmt.Errorf("the database's encoding is %s; create one with ENCODING 'UTF8'", encoding)
	}
	return err
}

// connectionLost tells a connection that had already died from a server that is slow or says no.
func connectionLost(err error) bool {
	if failure, ok := errors.AsType[*pq.Error](err); ok {
		return failure.Fatal()
	}
	if failure, ok := errors.AsType[net.Error](err); ok {
		return !failure.Timeout()
	}
	return errors.Is(err, driver.ErrBadConn) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

// Notify wakes the processes that [DB.Listen] on a channel. It is a hint, and may be lost.
func (db *DB) Notify(ctx context.Context, channel string) error {
	if !db.Postgres() {
		return nil
	}
	// Every waiting query sends these, so they take the queries' turns.
	return db.inTurn(ctx, func() error {
		return db.Query(ctx, func(tx *Tx) error { return tx.Exec(`SELECT pg_notify(?, '')`, channel) })
	})
}

// Listen calls wake for each [DB.Notify] on a channel, until ctx ends. On SQLite it returns at once.
func (db *DB) Listen(ctx context.Context, channel string, wake func()) {
	if !db.Postgres() {
		return
	}
	listener := pq.NewListener(db.postgres.url, 100*time.Millisecond, 5*time.Second, nil)
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	if listener.Listen(channel) != nil {
		return
	}
	for range listener.Notify {
		wake()
	}
}
