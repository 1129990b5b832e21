package sqllog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/store/sqldb"
)

const whereFrom = `WHERE stream = ? AND revision >= ? ORDER BY revision LIMIT ?`

var errGap = errors.New("some of the events are not rows")

// Read implements [eventlog.Log].
func (l *Log) Read(ctx context.Context, stream string, from int64, limit int) (events []eventlog.Stored, err error) {
	from = max(from, 0)
	// A stream ends with a row, so rows with no gap before or among them are the whole answer.
	err = l.db.Query(ctx, func(tx *sqldb.Tx) error {
		events = nil
		return eachEvent(tx, func(e *eventlog.Stored) error {
			if e.Revision != from+int64(len(events)) {
				return errGap
			}
			events = append(events, *e)
			return nil
		}, selectEvents(tx, whereFrom), stream, from, limit)
	})
	if errors.Is(err, errGap) {
		err = l.db.Read(ctx, func(tx *sqldb.Tx) error {
			events, err = readWithBlocks(tx, stream, from, limit)
			return err
		})
	}
	if err != nil {
		return nil, fmt.Errorf("read the log: %w", err)
	}
	return events, nil
}

// selectStreamBlocks finds the runs that end within some revisions, and the one that goes on past them.
var selectStreamBlocks = `SELECT block, (SELECT ` + blockData + ` FROM log_blocks WHERE position = block) FROM (
		SELECT block FROM log_runs WHERE stream = ? AND last_revision >= ? AND last_revision < ?
		UNION SELECT block FROM (SELECT block FROM log_runs WHERE stream = ? AND last_revision >= ? ORDER BY last_revision LIMIT 1) straddling
	) wanted`

// readWithBlocks fills the place of an event that is lost with a later row. Its caller then sees a gap, and
// not a stream that ends early.
func readWithBlocks(tx *sqldb.Tx, stream string, from int64, limit int) (events []eventlog.Stored, err error) {
	last := from + min(int64(limit)-1, math.MaxInt64-from)
	err = eachBlock(tx, func(b *block.Block) error {
		for _, run := range b.Runs {
			if run.Stream != stream || run.Last < from {
				continue
			}
			for e := range run.Events() {
				if e.Revision > last {
					break
				} else if e.Revision >= from {
					events = append(events, e)
				}
			}
		}
		return nil
	}, selectStreamBlocks, stream, from, last, stream, last)
	if err == nil && len(events) < limit {
		var rows []eventlog.Stored
		rows, err = scanEvents(tx, whereFrom, stream, from, limit-len(events))
		events = append(events, rows...)
	}
	slices.SortFunc(events, func(a, b eventlog.Stored) int { return cmp.Compare(a.Revision, b.Revision) })
	return events[:min(len(events), limit)], err
}
