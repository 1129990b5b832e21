package sqllog

import (
	"context"
	"slices"

	"github.com/lib/pq"

	"keyledger/internal/store/sqldb"
)

// writeCall has a group as the function log_write takes it.
type writeCall struct {
	// These have an item for each append, and sent has its index in the group.
	sent      []int64
	sure      pq.BoolArray
	streams   pq.StringArray
	revisions pq.Int64Array
	// These have one for each event.
	types                         pq.StringArray
	appends, steps, starts, sizes pq.Int64Array
	packed                        []byte
}

func newWriteCall(group []*pending, known *tips) (c writeCall, refused []int64) {
	size := 0
	for _, p := range group {
		size += p.size
	}
	c.packed = make([]byte, 0, size)
	seen := make(map[string]bool, len(group))
	for i, p := range group {
		// A second append to one stream is the rival of the first, or its repeat.
		if seen[p.stream] {
			refused = append(refused, int64(i))
			continue
		}
		length, remembered := known.lengths[p.stream]
		seen[p.stream], c.sent, c.sure = true, append(c.sent, int64(i)), append(c.sure, remembered && length == p.revision)
		c.streams, c.revisions = append(c.streams, p.stream), append(c.revisions, p.revision)
		for step := range p.records {
			r := &p.records[step]
			c.appends, c.steps, c.types = append(c.appends, int64(len(c.sent))), append(c.steps, int64(step)), append(c.types, r.Type)
			c.starts, c.sizes = append(c.starts, int64(len(c.packed))), append(c.sizes, int64(len(r.Data)))
			c.packed = append(append(append(c.packed, r.ID[:]...), r.Hash[:]...), r.Data...)
		}
	}
	return c, refused
}

// writePostgres does it all in one call of a function. Every round trip would be paid for by every
// request in the group, and would hold the head's lock against the other nodes.
func (l *Log) writePostgres(ctx context.Context, group []*pending, known *tips) ([]int64, error) {
	c, refused := newWriteCall(group, known)
	var outcome struct {
		Refused     pq.Int64Array
		Undisturbed bool
	}
	// If a lost connection makes this run twice, the second run is refused, and is then seen to be a repeat.
	err := l.db.WriteAlone(ctx, func(tx *sqldb.Tx) error {
		_, err := tx.Get(&outcome, `SELECT * FROM log_write(?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			known.lastID[:], c.sure, c.streams, c.revisions, c.appends, c.steps, c.types, c.starts, c.sizes, c.packed)
		return err
	})
	if err != nil {
		*known = tips{}
		return nil, err
	}
	if !outcome.Undisturbed || known.lengths == nil || len(known.lengths) > maxKnownLengths {
		known.lengths = map[string]int64{}
	}
	for n, i := range c.sent {
		if p := group[i]; slices.Contains(outcome.Refused, int64(n+1)) {
			refused = append(refused, i)
		} else if len(p.records) > 0 {
			known.lengths[p.stream], known.lastID = p.revision+int64(len(p.records)), p.records[len(p.records)-1].ID
		}
	}
	return refused, nil
}
