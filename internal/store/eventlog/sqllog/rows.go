package sqllog

import (
	"context"
	"database/sql"
	"strings"

	"github.com/jmoiron/sqlx"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

// These statements take the columns of log_events by their order, since one changes its name: see schema.go.

const eventColumns = 7

// postgresRows are a few sizes of statement, since PostgreSQL pays for each round trip and for preparing each size.
var postgresRows = [...]int{256, 16, 4, 1}

// insertEvents writes rows whose values are laid end to end. An event's data is given as bytes.
func insertEvents(tx *sqldb.Tx, values []any) error {
	if !tx.Postgres() {
		return tx.ExecEach(`INSERT INTO log_events VALUES (?,?,?,?,?,?,CAST(? AS TEXT))`, eventColumns, values)
	}
	const row = `(?,?,?,?,?,?,convert_from(?, 'UTF8'))`
	for _, rows := range postgresRows {
		for size := rows * eventColumns; len(values) >= size; values = values[size:] {
			if err := tx.Exec(`INSERT INTO log_events VALUES `+row+strings.Repeat(","+row, rows-1), values[:size]...); err != nil {
				return err
			}
		}
	}
	return nil
}

func selectEvents(tx *sqldb.Tx, where string) string {
	if tx.Postgres() { // It refuses to run a prepared statement whose result has changed its names.
		return `SELECT * FROM log_events e (position, stream, revision, id, type, hash, data) ` + where
	}
	return `SELECT * FROM log_events ` + where
}

func scanEvents(tx *sqldb.Tx, where string, args ...any) (events []eventlog.Stored, err error) {
	err = eachEvent(tx, func(e *eventlog.Stored) error {
		events = append(events, *e)
		return nil
	}, selectEvents(tx, where), args...)
	return events, err
}

func eachEvent(tx *sqldb.Tx, visit func(*eventlog.Stored) error, query string, args ...any) error {
	var e eventlog.Stored
	var id, hash sql.RawBytes
	into := []any{(*int64)(&e.Position), &e.Stream, &e.Revision, &id, &e.Type, &hash, &e.Data}
	return tx.Each(func(rows *sqlx.Rows) error {
		e.Record = eventlog.Record{}
		if err := rows.Scan(into...); err != nil {
			return err
		}
		copy(e.ID[:], id)
		copy(e.Hash[:], hash)
		return visit(&e)
	}, query, args...)
}

func (l *Log) get(ctx context.Context, dest any, query string, args ...any) (found bool, err error) {
	err = l.db.Query(ctx, func(tx *sqldb.Tx) error {
		found, err = tx.Get(dest, query, args...)
		return err
	})
	return found, err
}
