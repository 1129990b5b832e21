package sqldb

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"
)

var (
	errPoolMode = errors.New("a connection pooler shares one server session between connections; " +
		"Keyledger needs its own for prepared statements, settings and LISTEN, so set pool_mode = session in PgBouncer, or connect directly")
	errPoolFull = errors.New("no connection is free; raise default_pool_size and max_client_conn in PgBouncer, or max_connections in PostgreSQL, " +
		"to the sum of every node's --db-connections, or lower that")
)

// checkSessions refuses a pooler in transaction or statement mode, before any setting is left on a session
// that is not ours. There two connections take turns on one server process, or one moves between several.
func checkSessions(ctx context.Context, connector driver.Connector) error {
	var conns [2]driver.Conn
	for i := range conns {
		conn, err := connector.Connect(ctx)
		if err != nil {
			return err
		}
		defer conn.Close()
		conns[i] = conn
	}
	var processes [len(conns)]driver.Value
	for _, i := range []int{0, 1, 1, 0, 0} {
		process, err := backendOf(context.WithoutCancel(ctx), conns[i])
		if err != nil {
			return err
		}
		if process == processes[1-i] || (processes[i] != nil && process != processes[i]) {
			return errPoolMode
		}
		processes[i] = process
	}
	return nil
}

// backendOf prepares nothing, so it works through any pooler.
func backendOf(ctx context.Context, conn driver.Conn) (driver.Value, error) {
	rows, err := conn.(driver.QueryerContext).QueryContext(ctx, `SELECT pg_backend_pid()`, nil)
	if err != nil {
		return nil, err
	}
	row := make([]driver.Value, 1)
	err = errors.Join(rows.Next(row), rows.Close())
	return row[0], err
}

// explain adds the cause to an error that comes of how a pooler is set up, or of having too many connections.
func explain(err error) error {
	switch code := postgresCode(err); {
	case errors.Is(err, errPoolFull):
	case code == "26000" || code == "42P05": // A prepared statement is missing, or is another connection's.
		return fmt.Errorf("%w: %w", err, errPoolMode)
	case code == "53300", code == "08P01" && (strings.Contains(err.Error(), "no more connections") || strings.Contains(err.Error(), "query_wait_timeout")):
		return fmt.Errorf("%w: %w", err, errPoolFull)
	}
	return err
}
