package sqllog

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jmoiron/sqlx"

	"keyledger/internal/store/sqldb"
)

// Both databases take a group of appends in the same steps: lock the head, pass over each append whose
// stream is not at its revision, and insert the rest in order. Each returns the indexes passed over.

// maxKnownLengths bounds [tips].
const maxKnownLengths = 20_000

// tips remembers the lengths of streams from one commit to the next. They hold for as long as the head is
// where that commit left it, since every other write moves the head.
type tips struct {
	head int64
	// lastID stands for the head on PostgreSQL, which can be taken back to a backup under a running node, and
	// then come to the same position by other events.
	lastID  uuid.UUID
	lengths map[string]int64
}

func (l *Log) writePortably(ctx context.Context, group []*pending, known *tips) (refused []int64, err error) {
	err = l.db.Write(ctx, func(tx *sqldb.Tx) error {
		count := 0
		for _, p := range group {
			count += len(p.records)
		}
		position, err := reserveAfter(tx, known.head, count)
		if err != nil {
			return err
		}
		if known.head != position || known.lengths == nil || len(known.lengths) > maxKnownLengths {
			known.lengths = map[string]int64{}
		}
		lengths := known.lengths
		if err := addLengths(tx, lengths, group); err != nil {
			return err
		}
		known.head = position + int64(count)
		values := make([]any, 0, eventColumns*count)
		for i, p := range group {
			if lengths[p.stream] != p.revision {
				refused = append(refused, int64(i))
				continue
			}
			for j := range p.records {
				r := &p.records[j]
				position++
				values = append(values, position, p.stream, p.revision+int64(j), r.ID[:], r.Type, r.Hash[:], r.Data)
			}
			lengths[p.stream] += int64(len(p.records))
		}
		return insertEvents(tx, values)
	})
	if err != nil {
		known.lengths = nil
	}
	return refused, err
}

// reserveAfter is reserve. On SQLite it takes one statement, if the head is where it is thought to be.
func reserveAfter(tx *sqldb.Tx, head int64, count int) (int64, error) {
	if !tx.Postgres() {
		moved, err := tx.Changed(`UPDATE OR FAIL log_head SET position = ? WHERE position = ?`, head+int64(count), head)
		if err != nil || moved == 1 {
			return head, err
		}
	}
	return reserve(tx, count)
}

// reserve locks the head, moves it on by count and returns where it was.
func reserve(tx *sqldb.Tx, count int) (int64, error) {
	// RETURNING would have SQLite build a temporary table for each commit.
	if err := tx.Exec(`UPDATE log_head SET position = position + ?`, count); err != nil {
		return 0, err
	}
	var head int64
	found, err := tx.Get(&head, `SELECT position FROM log_head`)
	if err == nil && !found {
		err = errors.New("the table log_head has lost its row")
	}
	return head - int64(count), err
}

// addLengths looks up those of the group's streams that are not in lengths.
func addLengths(tx *sqldb.Tx, lengths map[string]int64, group []*pending) error {
	var streams []string
	for _, p := range group {
		if _, known := lengths[p.stream]; !known {
			streams = append(streams, p.stream)
		}
	}
	if len(streams) == 0 {
		return nil
	}
	return readLengths(tx, lengths, streams)
}

func readLengths(tx *sqldb.Tx, lengths map[string]int64, streams []string) error {
	return tx.Each(func(rows *sqlx.Rows) error {
		var stream string
		var length int64
		err := rows.Scan(&stream, &length)
		lengths[stream] = length
		return err
	}, `SELECT value, coalesce((SELECT max(revision) + 1 FROM log_events WHERE stream = value), 0) FROM `+tx.ListTable(), sqldb.List(streams))
}
