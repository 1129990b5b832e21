package engine

import (
	"slices"

	"keyledger/internal/store/sqldb"
)

// Queue collects rows, so that many are written with one statement. Its zero value is empty.
type Queue struct {
	inserts queued[sqldb.Bulk]
	changes queued[sqldb.Change]
}

type (
	queued[Statement any]  []rowsFor[Statement]
	rowsFor[Statement any] struct {
		statement *Statement
		values    []any
	}
)

// Insert queues a new row.
func (q *Queue) Insert(bulk *sqldb.Bulk, values ...any) { q.inserts.add(bulk, values) }

// Change queues the update or the deletion of a row.
func (q *Queue) Change(change *sqldb.Change, values ...any) { q.changes.add(change, values) }

// Flush empties the queue: the inserts and then the changes, each in the order of their first rows.
func (q *Queue) Flush(tx *sqldb.Tx) error {
	defer func() { *q = Queue{} }()
	if err := q.inserts.send(tx.Insert); err != nil {
		return err
	}
	return q.changes.send(tx.Apply)
}

func (q *queued[Statement]) add(statement *Statement, values []any) {
	i := slices.IndexFunc(*q, func(rows rowsFor[Statement]) bool { return rows.statement == statement })
	if i < 0 {
		i, *q = len(*q), append(*q, rowsFor[Statement]{statement: statement})
	}
	(*q)[i].values = append((*q)[i].values, values...)
}

func (q queued[Statement]) send(write func(Statement, []any) error) error {
	for _, rows := range q {
		if err := write(*rows.statement, rows.values); err != nil {
			return err
		}
	}
	return nil
}
