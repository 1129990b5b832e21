package sqllog

import (
	"context"
	"maps"
	"slices"
	"time"
	"unicode/utf8"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

// choosePage is how many rows, or streams, the packer asks about at once.
const choosePage = 1000

// choose returns the rows of a span that are to be packed, by stream and revision.
//
// It leaves each stream's last event. So Append and Last need never look at a block, nor need a Read that
// finds no row.
func (p *packer) choose(ctx context.Context, start, end eventlog.Position) (chosen []eventlog.Stored, err error) {
	old, err := p.oldRows(ctx, start, end)
	if err != nil {
		return nil, err
	}
	for streams := range slices.Chunk(slices.Sorted(maps.Keys(old)), choosePage) {
		lengths := make(map[string]int64, len(streams))
		if err := p.log.db.Query(ctx, func(tx *sqldb.Tx) error { return readLengths(tx, lengths, streams) }); err != nil {
			return nil, err
		}
		for _, stream := range streams {
			chosen = append(chosen, slices.DeleteFunc(old[stream], func(e eventlog.Stored) bool { return e.Revision >= lengths[stream]-1 })...)
		}
	}
	return chosen, nil
}

// oldRows leaves out data keys and claims, which erasure must be able to destroy, and any row that a block
// could not keep as it is.
func (p *packer) oldRows(ctx context.Context, after, end eventlog.Position) (map[string][]eventlog.Stored, error) {
	old, cutoff := map[string][]eventlog.Stored{}, p.Now.Add(-p.OlderThan)
	for {
		began := time.Now()
		rows, err := p.log.events(ctx, `WHERE position > ? AND position <= ? AND octet_length(data) <= ? ORDER BY position LIMIT ?`,
			after, end, block.MaxEventBytes, choosePage)
		if err != nil {
			return nil, err
		}
		for _, e := range rows {
			if !history.Chained(e.Stream) || !block.Fits(&e) || !utf8.ValidString(e.Stream) {
				continue
			}
			// An event that a wrong clock has dated in the future says nothing about those after it.
			if at := history.DateOf(&e); !at.After(cutoff) {
				old[e.Stream] = append(old[e.Stream], e)
			} else if p.Unattended && !at.After(p.Now) {
				return nil, errTooSoon
			}
		}
		if p.Unattended {
			p.pace.worked(began)
			err = p.pace.rest(ctx)
		}
		if err != nil || len(rows) < choosePage {
			return old, err
		}
		after = rows[len(rows)-1].Position
	}
}
