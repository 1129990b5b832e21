package sqldb

import (
	"context"
	"database/sql"
	"errors"

	"github.com/go-json-experiment/json"
	"github.com/jmoiron/sqlx"
)

// Tx runs statements on one connection.
type Tx struct {
	ctx  context.Context
	conn conn
	db   *DB
}

type conn interface {
	sqlx.QueryerContext
	sqlx.ExecerContext
}

type watchedConn struct {
	conn
	watch func(statement string) error
}

// Watched returns the same transaction, with each statement shown first to watch, which may refuse it.
func (tx *Tx) Watched(watch func(statement string) error) *Tx {
	watched := *tx
	watched.conn = watchedConn{tx.conn, watch}
	return &watched
}

// Postgres reports whether the database is PostgreSQL.
func (tx *Tx) Postgres() bool { return tx.db.Postgres() }

// run hands a statement, as this database spells it, to send.
func (tx *Tx) run(query string, send func(query string) error) error {
	if watched, ok := tx.conn.(watchedConn); ok {
		if err := watched.watch(query); err != nil {
			return err
		}
	}
	if tx.Postgres() {
		query = sqlx.Rebind(sqlx.DOLLAR, query)
	}
	return send(query)
}

// Exec runs a statement.
func (tx *Tx) Exec(query string, args ...any) error {
	return tx.run(query, func(query string) error {
		_, err := tx.conn.ExecContext(tx.ctx, query, args...)
		return err
	})
}

// ExecEach runs a statement once for each row, and stops at the first error. The rows' values are laid end
// to end. It is how SQLite is given many rows: a statement for several would copy each page that it changes
// to a journal, and an Exec for each would spend as long in database/sql as in SQLite.
func (tx *Tx) ExecEach(query string, columns int, values []any) error {
	return tx.Exec(query, manyRows{columns, values})
}

// Changed runs a statement and returns how many rows it changed.
func (tx *Tx) Changed(query string, args ...any) (rows int64, err error) {
	err = tx.run(query, func(query string) error {
		result, err := tx.conn.ExecContext(tx.ctx, query, args...)
		if err == nil {
			rows, err = result.RowsAffected()
		}
		return err
	})
	return rows, err
}

// Get scans the first row into dest, and reports whether there was one.
func (tx *Tx) Get(dest any, query string, args ...any) (found bool, err error) {
	err = tx.run(query, func(query string) error { return sqlx.GetContext(tx.ctx, tx.conn, dest, query, args...) })
	if errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	return err == nil, err
}

// Select scans every row into the slice that dest points to.
func (tx *Tx) Select(dest any, query string, args ...any) error {
	return tx.run(query, func(query string) error { return sqlx.SelectContext(tx.ctx, tx.conn, dest, query, args...) })
}

// Each calls scan for every row, holding only one in memory. scan must not use the transaction.
func (tx *Tx) Each(scan func(*sqlx.Rows) error, query string, args ...any) error {
	return tx.run(query, func(query string) error {
		rows, err := tx.conn.QueryxContext(tx.ctx, query, args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		for rows.Next() {
			if err := scan(rows); err != nil {
				return err
			}
		}
		return rows.Err()
	})
}

// ListTable is SQL for a table with the text column "value", whose rows come from one [List] parameter.
func (tx *Tx) ListTable() string {
	if tx.Postgres() {
		return "json_array_elements_text(?::json)"
	}
	return "json_each(?)"
}

// List makes one parameter of any number of strings, for [Tx.ListTable].
func List[S ~string](values []S) string {
	text, _ := json.Marshal(values) // Only invalid UTF-8 fails, and the statement then fails too.
	return string(text)
}
