package sqllog

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/store/sqldb"
)

// span is a row of log_spans. A span's events are sorted by stream before they are cut into blocks, so a
// reader of one stream needs few of those, and a reader of the whole log needs them all at once.
type span struct {
	// Its packed events lie after Start, and no further than Reach.
	Start eventlog.Position `db:"start"`
	Reach eventlog.Position `db:"reach"`
	// Checksum is the sum of Reach and its blocks' checksums, and so changes whenever they do.
	Checksum int64 `db:"checksum"`
}

const selectSpans = `SELECT start, reach, checksum FROM log_spans `

func (s span) errDamaged(what string) error {
	return fmt.Errorf("%w: the blocks after position %d do not agree with %s", eventlog.ErrDamaged, s.Start, what)
}

func errTaken(position eventlog.Position) error {
	return fmt.Errorf("%w: two events have the position %d", eventlog.ErrDamaged, position)
}

// unpack returns the span's packed events, in the order of their positions.
func (s span) unpack(tx *sqldb.Tx) ([]eventlog.Stored, error) {
	if s.Start < 0 || s.Reach <= s.Start || block.SpanStart(s.Reach) != s.Start {
		return nil, s.errDamaged("log_spans")
	}
	slots, checksum := make([]eventlog.Stored, s.Reach-s.Start), int64(s.Reach)
	err := eachBlock(tx, func(b *block.Block) error {
		if checksum += int64(b.Checksum); b.Reach > s.Reach {
			return s.errDamaged("log_spans")
		}
		for _, run := range b.Runs {
			for e := range run.Events() {
				slot := &slots[e.Position-s.Start-1]
				if slot.Position != 0 {
					return errTaken(e.Position)
				}
				*slot = e
			}
		}
		return nil
	}, selectBlocks+`WHERE position > ? AND position <= ?`, s.Start, s.Reach)
	if err == nil && checksum != s.Checksum {
		err = s.errDamaged("log_spans")
	}
	return slices.DeleteFunc(slots, func(e eventlog.Stored) bool { return e.Position == 0 }), err
}

const (
	maxUnpackedSpans = 4
	// keepUnpacked frees the memory of a span whose reader stopped half-way.
	keepUnpacked = 30 * time.Second
)

// unpackedSpans keeps the spans that readers are in the middle of, from one page to the next.
type unpackedSpans struct {
	mu   sync.Mutex
	kept []unpackedSpan
}

type unpackedSpan struct {
	span
	events []eventlog.Stored
}

func (u *unpackedSpans) events(tx *sqldb.Tx, s span) ([]eventlog.Stored, error) {
	if events, found := u.find(s); found {
		return events, nil
	}
	events, err := s.unpack(tx)
	if err != nil {
		return nil, err
	}
	u.drop(s.Start)
	time.AfterFunc(keepUnpacked, func() { u.drop(s.Start) })
	u.mu.Lock()
	defer u.mu.Unlock()
	if len(u.kept) == maxUnpackedSpans {
		u.kept = slices.Delete(u.kept, 0, 1)
	}
	u.kept = append(u.kept, unpackedSpan{s, events})
	return events, nil
}

func (u *unpackedSpans) find(s span) ([]eventlog.Stored, bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, kept := range u.kept {
		if kept.span == s {
			return kept.events, true
		}
	}
	return nil, false
}

func (u *unpackedSpans) drop(start eventlog.Position) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.kept = slices.DeleteFunc(u.kept, func(kept unpackedSpan) bool { return kept.Start == start })
}
