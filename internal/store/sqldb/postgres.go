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

const maxConnections = 12

// Patience is how long PostgreSQL may take over one statement.
type Patience time.Duration

const (
	// Serving keeps the wait on a frozen server short enough to answer a request.
	Serving = Patience(5 * time.Second)
	// Maintaining is for migrations, and for commands that go over a whole ledger.
	Maintaining = Patience(time.Hour)
)

type postgres struct{ url string }

// OpenPostgres connects to a postgres:// URL.
func OpenPostgres(ctx context.Context, address string, patience Patience) (*DB, error) {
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
	connector, err := pq.NewConnectorConfig(config)
	if err != nil {
		return nil, fmt.Errorf("read the PostgreSQL URL: %w", err)
	}
	limit := time.Duration(patience)
	connector.Dialer(dialer{silence: limit + time.Second})
	// A frozen node must not keep its locks, and a commit must reach the disk whatever the server's default.
	setup := fmt.Sprintf(`SET statement_timeout = %d; SET idle_in_transaction_session_timeout = %d; SET jit = off;
		SET default_transaction_isolation = 'read committed';
		SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`,
		limit.Milliseconds(), 2*limit.Milliseconds())
	// Writers have a pool of their own, so that a flood of reads cannot keep a commit waiting.
	db := &DB{
		readers:  pool(preparing{connector, setup}, "postgres", maxConnections),
		writers:  pool(preparing{connector, setup}, "postgres", maxConnections/2),
		postgres: &postgres{address},
	}
	if err := db.checkEncoding(ctx); err != nil {
		if errors.Is(err, pq.ErrSSLNotSupported) {
			err = fmt.Errorf("%w; if the connection needs no TLS, add ?sslmode=disable to the URL", err)
		}
		return nil, errors.Join(fmt.Errorf("connect to PostgreSQL at %s%s: %w", parsed.Host, parsed.Path, err), db.Close())
	}
	return db, nil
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

// dialer makes connections that give up on a silent server, which no context can make lib/pq do.
type dialer struct{ silence time.Duration }

func (d dialer) Dial(network, address string) (net.Conn, error) {
	return d.DialTimeout(network, address, time.Duration(Serving))
}

func (d dialer) DialTimeout(network, address string, timeout time.Duration) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: timeout}).Dial(network, address)
	if err != nil {
		return nil, err
	}
	return &impatientConn{Conn: conn, silence: d.silence}, nil
}

type impatientConn struct {
	net.Conn
	silence time.Duration
}

func (c *impatientConn) Read(p []byte) (int, error) {
	_ = c.SetReadDeadline(time.Now().Add(c.silence)) // It fails only when closed, as Read then does.
	return c.giveUp(c.Conn.Read(p))
}

func (c *impatientConn) Write(p []byte) (int, error) {
	_ = c.SetWriteDeadline(time.Now().Add(c.silence))
	return c.giveUp(c.Conn.Write(p))
}

// giveUp closes the connection on an error, so that cleaning up does not wait all over again.
func (c *impatientConn) giveUp(n int, err error) (int, error) {
	if err != nil {
		_ = c.Close()
	}
	return n, err
}

// Notify wakes the processes that [DB.Listen] on a channel. It is a hint, and may be lost.
func (db *DB) Notify(ctx context.Context, channel string) error {
	if !db.Postgres() {
		return nil
	}
	return db.Query(ctx, func(tx *Tx) error { return tx.Exec(`SELECT pg_notify(?, '')`, channel) })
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
