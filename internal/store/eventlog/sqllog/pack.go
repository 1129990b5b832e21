package sqllog

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/lib/pq"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/store/sqldb"
)

const (
	// moveEvents is how many events one transaction packs. On SQLite, appends wait for it.
	moveEvents = 4 * block.MaxEvents
	// maxAttempts is more than the transactions in which another packer can get ahead within one span.
	maxAttempts = 2 * int(block.Span) / moveEvents
)

var (
	errOvertaken = errors.New("the rows changed while they were being packed")
	errTooSoon   = errors.New("the span has events that are not old yet")
)

// packer is one pass over the log. It keeps no note of its progress: what is left to pack is what is still in rows.
type packer struct {
	eventlog.Packing
	log    *Log
	packed eventlog.Packed
	pace   pace
}

// Pack implements [eventlog.Packer].
func (l *Log) Pack(ctx context.Context, packing eventlog.Packing) (eventlog.Packed, error) {
	p := packer{Packing: packing, log: l, pace: paceOf(packing, l.db)}
	err := p.pass(ctx)
	// If another packer is at work, one that nobody waits for leaves the rest to it.
	if err != nil && !errors.Is(err, errTooSoon) && (!p.Unattended || !errors.Is(err, errOvertaken)) {
		return p.packed, fmt.Errorf("pack the log: %w", err)
	}
	return p.packed, nil
}

func (p *packer) pass(ctx context.Context) error {
	head, err := p.log.Head(ctx)
	if err != nil {
		return err
	}
	if p.Unattended {
		head -= head % block.Span
	}
	for end := eventlog.Position(0); end < head; {
		var next eventlog.Position
		if found, err := p.log.get(ctx, &next, `SELECT position FROM log_events WHERE position > ? ORDER BY position LIMIT 1`, end); !found || next > head {
			return err
		}
		start := block.SpanStart(next)
		end = start + min(block.Span, head-start)
		err = p.packSpan(ctx, start, end)
		for attempt := 1; errors.Is(err, errOvertaken) && !p.Unattended && attempt < maxAttempts; attempt++ {
			err = p.packSpan(ctx, start, end)
		}
		if err != nil {
			return err
		}
		if p.Progress != nil {
			p.Progress(end)
		}
	}
	return nil
}

func (p *packer) packSpan(ctx context.Context, start, end eventlog.Position) error {
	events, err := p.choose(ctx, start, end)
	if err != nil || (p.Unattended && len(events) < block.MaxEvents) {
		return err
	}
	for some := range slices.Chunk(events, moveEvents) {
		if err := p.move(ctx, some); err != nil {
			return err
		}
	}
	return nil
}

// move puts blocks in the place of rows in one transaction, so that every snapshot has each event just once.
func (p *packer) move(ctx context.Context, events []eventlog.Stored) error {
	began := time.Now()
	var blocks []newBlock
	var size int64
	for some := range slices.Chunk(events, block.MaxEvents) {
		b, err := makeBlock(some)
		if err != nil {
			return err
		}
		blocks, size = append(blocks, b), size+int64(len(b.data))
	}
	if p.Unattended {
		p.pace.worked(began)
	}
	if err := p.pace.rest(ctx); err != nil {
		return err
	}
	defer p.pace.worked(time.Now())
	err := p.log.db.Write(ctx, func(tx *sqldb.Tx) error {
		if err := lockBlocks(tx); err != nil {
			return err
		}
		if err := deleteRows(tx, events); err != nil {
			return err
		}
		return addBlocks(tx, blocks...)
	})
	if err != nil {
		return err
	}
	p.packed.Events, p.packed.Bytes = p.packed.Events+int64(len(events)), p.packed.Bytes+size
	return nil
}

// deleteRows fails unless the rows were still there, and still these events to the byte.
func deleteRows(tx *sqldb.Tx, events []eventlog.Stored) error {
	left := make(map[eventlog.Position]*eventlog.Stored, len(events))
	positions := make([]string, len(events))
	for i := range events {
		left[events[i].Position], positions[i] = &events[i], strconv.FormatInt(int64(events[i].Position), 10)
	}
	among, list := `IN (SELECT CAST(value AS INTEGER) FROM json_each(?))`, any(sqldb.List(positions))
	if tx.Postgres() {
		among, list = `= ANY (?::BIGINT[])`, pq.StringArray(positions)
	}
	err := eachEvent(tx, func(row *eventlog.Stored) error {
		if same(*row, *left[row.Position]) {
			delete(left, row.Position)
		}
		return nil
	}, `DELETE FROM log_events WHERE position `+among+` RETURNING *`, list)
	if err == nil && len(left) > 0 {
		return errOvertaken
	}
	return err
}
