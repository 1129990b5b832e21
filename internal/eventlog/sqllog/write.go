package sqllog

import (
	"context"
	"errors"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"

	"keyledger/internal/sqldb"
)

// Both databases take a group of appends in the same steps: lock the head, pass over each append whose
// stream is not at its revision, and insert the rest in order. Each returns the indexes passed over.

var insertEvents = sqldb.Bulk{Into: "log_events (position, stream, revision, id, type, hash, data)"}

func (l *Log) writePortably(ctx context.Context, group []*pending) (refused []int64, err error) {
	err = l.db.Write(ctx, func(tx *sqldb.Tx) error {
		count := 0
		for _, p := range group {
			count += len(p.records)
		}
		position, err := reserve(tx, count)
		if err != nil {
			return err
		}
		lengths, err := streamLengths(tx, group)
		if err != nil {
			return err
		}
		values := make([]any, 0, 7*count)
		for i, p := range group {
			if lengths[p.stream] != p.revision {
				refused = append(refused, int64(i))
				continue
			}
			for j := range p.records {
				r := &p.records[j]
				position++
				values = append(values, position, p.stream, p.revision+int64(j), r.ID[:], r.Type, r.Hash[:], string(r.Data))
			}
			lengths[p.stream] += int64(len(p.records))
		}
		return tx.Insert(insertEvents, values)
	})
	return refused, err
}

// reserve locks the head, moves it on by count and returns where it was.
func reserve(tx *sqldb.Tx, count int) (int64, error) {
	var head int64
	found, err := tx.Get(&head, `UPDATE log_head SET position = position + ? RETURNING position`, count)
	if err == nil && !found {
		err = errors.New("the table log_head has lost its row")
	}
	return head - int64(count), err
}

func streamLengths(tx *sqldb.Tx, group []*pending) (map[string]int64, error) {
	streams := make([]string, len(group))
	for i, p := range group {
		streams[i] = p.stream
	}
	lengths := make(map[string]int64, len(group))
	return lengths, tx.Each(func(rows *sqlx.Rows) error {
		var stream string
		var length int64
		err := rows.Scan(&stream, &length)
		lengths[stream] = length
		return err
	}, `SELECT value, coalesce((SELECT max(revision) + 1 FROM log_events WHERE stream = value), 0) FROM `+tx.ListTable(), sqldb.List(streams))
}

// writePostgres does it all in one call of a function. Every round trip would be paid for by every
// request in the group, and would hold the head's lock against the other nodes.
func (l *Log) writePostgres(ctx context.Context, group []*pending) (refused []int64, err error) {
	var streams, types pq.StringArray
	var revisions, counts, sizes pq.Int64Array
	var packed []byte
	for _, p := range group {
		streams, revisions, counts = append(streams, p.stream), append(revisions, p.revision), append(counts, int64(len(p.records)))
		for i := range p.records {
			r := &p.records[i]
			types, sizes = append(types, r.Type), append(sizes, int64(len(r.Data)))
			packed = append(append(append(packed, r.ID[:]...), r.Hash[:]...), r.Data...)
		}
	}
	// If a lost connection makes this run twice, the second run is refused, and is then seen to be a repeat.
	err = l.db.WriteAlone(ctx, func(tx *sqldb.Tx) error {
		_, err := tx.Get((*pq.Int64Array)(&refused), `SELECT log_append(?, ?, ?, ?, ?, ?)`, streams, revisions, counts, types, sizes, packed)
		return err
	})
	return refused, err
}
