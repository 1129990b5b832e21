package sqllog

import (
	"context"
	"errors"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"

	"keyledger/internal/store/sqldb"
)

// Both databases take a group of appends in the same steps: lock the head, pass over each append whose
// stream is not at its revision, and insert the rest in order. Each returns the indexes passed over.

// maxKnownLengths bounds [tips].
const maxKnownLengths = 20_000

// tips remembers the lengths of streams from one commit to the next. They hold for as long as the head is
// where that commit left it, since every other write moves the head.
type tips struct {
	head    int64
	lengths map[string]int64
}

func (l *Log) writePortably(ctx context.Context, group []*pending, known *tips) (refused []int64, err error) {
	err = l.db.Write(ctx, func(tx *sqldb.Tx) error {
		count := 0
		for _, p := range group {
			count += len(p.records)
		}
		position, err := reserve(tx, count)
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
				values = append(values, position, p.stream, p.revision+int64(j), r.ID[:], r.Type, r.Hash[:], string(r.Data))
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

// writePostgres does it all in one call of a function. Every round trip would be paid for by every
// request in the group, and would hold the head's lock against the other nodes.
func (l *Log) writePostgres(ctx context.Context, group []*pending) (refused []int64, err error) {
	var streams, types pq.StringArray
	var revisions, appends, steps, starts, sizes, stale pq.Int64Array
	size := 0
	for _, p := range group {
		size += p.size
	}
	packed := make([]byte, 0, size)
	var sent []int64
	seen := make(map[string]bool, len(group))
	for i, p := range group {
		// A second append to one stream is the rival of the first, or its repeat.
		if seen[p.stream] {
			refused = append(refused, int64(i))
			continue
		}
		seen[p.stream], sent, streams, revisions = true, append(sent, int64(i)), append(streams, p.stream), append(revisions, p.revision)
		for step := range p.records {
			r := &p.records[step]
			appends, steps, types = append(appends, int64(len(sent))), append(steps, int64(step)), append(types, r.Type)
			starts, sizes = append(starts, int64(len(packed))), append(sizes, int64(len(r.Data)))
			packed = append(append(append(packed, r.ID[:]...), r.Hash[:]...), r.Data...)
		}
	}
	// If a lost connection makes this run twice, the second run is refused, and is then seen to be a repeat.
	err = l.db.WriteAlone(ctx, func(tx *sqldb.Tx) error {
		_, err := tx.Get(&stale, `SELECT log_write(?, ?, ?, ?, ?, ?, ?, ?)`, streams, revisions, appends, steps, types, starts, sizes, packed)
		return err
	})
	for _, n := range stale {
		refused = append(refused, sent[n-1])
	}
	return refused, err
}
