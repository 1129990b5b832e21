package sqllog

import (
	"context"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/jmoiron/sqlx"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/store/sqldb"
)

// indexRow is a row of log_runs.
type indexRow struct {
	stream       string
	lastRevision int64
	block        eventlog.Position
}

// tally is what is left of a span's row, and of its index rows, once its blocks have been set against them.
type tally struct {
	span
	// runs is a sum of hashes, whose seed nobody who edits the tables can know.
	runs uint64
}

// CheckPacking implements [eventlog.Packer].
func (l *Log) CheckPacking(ctx context.Context) error {
	return l.db.Read(ctx, func(tx *sqldb.Tx) error {
		if err := checkNoneHidden(tx); err != nil {
			return err
		}
		if err := checkStreamsEndInRows(tx); err != nil {
			return err
		}
		var spans []span
		if err := tx.Select(&spans, selectSpans+`ORDER BY start`); err != nil {
			return err
		}
		tallies, seed := make(map[eventlog.Position]*tally, len(spans)), maphash.MakeSeed()
		for _, s := range spans {
			tallies[s.Start] = &tally{span: s}
		}
		err := eachBlock(tx, func(b *block.Block) error {
			t := tallies[block.SpanStart(b.Position)]
			if t == nil || b.Reach > t.Reach {
				return span{Start: block.SpanStart(b.Position)}.errDamaged("log_spans")
			}
			t.Checksum -= int64(b.Checksum)
			for _, run := range b.Runs {
				t.runs += maphash.Comparable(seed, indexRow{run.Stream, run.Last, b.Position})
			}
			return ctx.Err()
		}, selectBlocks)
		if err != nil {
			return err
		}
		err = tx.Each(func(rows *sqlx.Rows) error {
			var row indexRow
			if err := rows.Scan(&row.stream, &row.lastRevision, (*int64)(&row.block)); err != nil {
				return err
			}
			t := tallies[block.SpanStart(row.block)]
			if t == nil {
				return span{Start: block.SpanStart(row.block)}.errDamaged("log_runs")
			}
			t.runs -= maphash.Comparable(seed, row)
			return ctx.Err()
		}, `SELECT stream, last_revision, block FROM log_runs`)
		if err != nil {
			return err
		}
		if i := slices.IndexFunc(spans, func(s span) bool { return tallies[s.Start].Checksum != int64(s.Reach) }); i >= 0 {
			return spans[i].errDamaged("log_spans")
		}
		if i := slices.IndexFunc(spans, func(s span) bool { return tallies[s.Start].runs != 0 }); i >= 0 {
			return spans[i].errDamaged("log_runs")
		}
		return nil
	})
}

// checkNoneHidden looks for events at positions that ReadAll never visits. A row there could stand in for a
// packed event, which the table's unique key no longer prevents.
func checkNoneHidden(tx *sqldb.Tx) error {
	var position eventlog.Position
	found, err := tx.Get(&position, `SELECT position FROM (
			SELECT min(position) AS position FROM log_events UNION ALL SELECT max(position) FROM log_events UNION ALL SELECT max(reach) FROM log_spans
		) ends WHERE position <= 0 OR position > (SELECT position FROM log_head) LIMIT 1`)
	if found {
		return fmt.Errorf("%w: an event has the position %d, which is outside the log", eventlog.ErrDamaged, position)
	}
	return err
}

// checkStreamsEndInRows looks for a stream that has lost its last row, and so would read as an empty one.
func checkStreamsEndInRows(tx *sqldb.Tx) error {
	var stream string
	found, err := tx.Get(&stream, `SELECT stream FROM (SELECT stream, max(last_revision) AS last_packed FROM log_runs GROUP BY stream) packed
		WHERE last_packed >= coalesce((SELECT max(revision) FROM log_events WHERE stream = packed.stream), -1) LIMIT 1`)
	if found {
		return fmt.Errorf("%w: the stream %q has packed events, and has lost those that followed them", eventlog.ErrDamaged, stream)
	}
	return err
}
