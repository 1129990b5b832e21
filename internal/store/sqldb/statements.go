package sqldb

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"
)

const maxPrepared = 256

// preparing keeps each connection's statements prepared. That saves SQLite a compile, and PostgreSQL
// a round trip, on every call.
type preparing struct {
	driver.Connector
	// setup, if any, runs on each new connection.
	setup string
}

type fullConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.SessionResetter
	driver.Validator
}

type statement interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

type preparingConn struct {
	fullConn
	prepared map[string]statement
}

func (p preparing) Connect(ctx context.Context) (driver.Conn, error) {
	opened, err := p.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	conn := opened.(fullConn)
	if p.setup != "" {
		if _, err := conn.ExecContext(context.WithoutCancel(ctx), p.setup, nil); err != nil {
			return nil, errors.Join(err, conn.Close())
		}
	}
	return &preparingConn{conn, map[string]statement{}}, nil
}

func (c *preparingConn) statement(ctx context.Context, query string) (statement, error) {
	if known, ok := c.prepared[query]; ok {
		return known, nil
	}
	if len(c.prepared) >= maxPrepared {
		c.forget()
	}
	prepared, err := c.PrepareContext(ctx, query)
	if err != nil {
		return nil, err
	}
	c.prepared[query] = prepared.(statement)
	return c.prepared[query], nil
}

func (c *preparingConn) forget() {
	for _, known := range c.prepared {
		_ = known.Close() // It can only fail on a dead connection, which the next statement reports.
	}
	clear(c.prepared)
}

// CheckNamedValue lets [manyRows] through to ExecContext.
func (*preparingConn) CheckNamedValue(arg *driver.NamedValue) error {
	if _, many := arg.Value.(manyRows); many {
		return nil
	}
	return driver.ErrSkip
}

func (c *preparingConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if len(args) == 0 { // It may be a script, which cannot be prepared.
		return c.fullConn.ExecContext(ctx, query, nil)
	}
	prepared, err := c.statement(ctx, query)
	if err != nil {
		return nil, err
	}
	if rows, many := args[0].Value.(manyRows); many {
		return driver.ResultNoRows, rows.exec(ctx, prepared)
	}
	return prepared.ExecContext(ctx, args)
}

// manyRows is the only argument of a statement that is to run once for each row: see [Tx.ExecEach].
type manyRows struct {
	columns int
	values  []any
}

func (m manyRows) exec(ctx context.Context, prepared statement) (err error) {
	args := make([]driver.NamedValue, m.columns)
	for row := range slices.Chunk(m.values, m.columns) {
		for i, value := range row {
			args[i].Ordinal = i + 1
			if args[i].Value, err = driver.DefaultParameterConverter.ConvertValue(value); err != nil {
				return fmt.Errorf("parameter %d: %w", i+1, err)
			}
		}
		if _, err := prepared.ExecContext(ctx, args[:len(row)]); err != nil {
			return err
		}
	}
	return nil
}

func (c *preparingConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	prepared, err := c.statement(ctx, query)
	if err != nil {
		return nil, err
	}
	return prepared.QueryContext(ctx, args)
}

func (c *preparingConn) Close() error {
	c.forget()
	return c.fullConn.Close()
}
