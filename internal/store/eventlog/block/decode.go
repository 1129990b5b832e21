package block

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/google/uuid"
	"github.com/klauspost/compress/zstd"

	"keyledger/internal/store/eventlog"
)

var decompressor = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderMaxMemory(MaxBytes))
})

// Block is a block that has been checked and taken apart. Its events are put together only when asked for.
type Block struct {
	// Position is that of its first event, and Reach the highest of any.
	Position, Reach eventlog.Position
	Checksum        uint32
	Runs            []Run

	noise, plain []byte
	entries      []entry
}

// Run is events that follow each other in one stream.
type Run struct {
	Stream string
	// First and Last are revisions.
	First, Last int64
	entries     []entry
}

type entry struct {
	position             eventlog.Position
	flags                byte
	id, hash, kind, data []byte
}

// Decode reads the block that is stored under a position. Whatever the bytes, it takes little time and
// memory. It does not keep them.
func Decode(position eventlog.Position, data []byte) (*Block, error) {
	b := &Block{}
	if err := b.Load(position, data); err != nil {
		return nil, err
	}
	return b, nil
}

// Load is [Decode] into the memory of the block that b was. That block's events stay good, but not its runs.
func (b *Block) Load(position eventlog.Position, data []byte) error {
	b.Position, b.Reach, b.Runs = position, 0, b.Runs[:0]
	if err := b.decode(data); err != nil {
		return fmt.Errorf("%w: the block at position %d: %w", eventlog.ErrDamaged, position, err)
	}
	return nil
}

func (b *Block) decode(data []byte) error {
	if len(data) <= crc32.Size {
		return errors.New("it is missing, or of an impossible size")
	}
	data, checksum := data[:len(data)-crc32.Size], data[len(data)-crc32.Size:]
	if b.Checksum = crc32.Checksum(data, castagnoli); b.Checksum != binary.LittleEndian.Uint32(checksum) {
		return errors.New("it does not match its checksum")
	} else if data[0] != version {
		return fmt.Errorf("it has the unknown version %d", data[0])
	}
	decoder, err := decompressor()
	if err != nil {
		return err
	}
	outer := reader{rest: data[1:]}
	b.noise = append(b.noise[:0], outer.text()...)
	b.plain, err = decoder.DecodeAll(outer.rest, b.plain[:0])
	if err == nil && (outer.failed || !b.parse(&reader{rest: b.noise}, &reader{rest: b.plain})) {
		err = errors.New("it is malformed, or belongs elsewhere")
	}
	return err
}

func (b *Block) parse(noise, plain *reader) bool {
	b.entries = slices.Grow(b.entries, MaxEvents)
	entries := b.entries
	var position eventlog.Position
	for len(plain.rest) > 0 {
		stream, first, count := string(plain.text()), plain.number(math.MaxInt64-MaxEvents), plain.number(MaxEvents-int64(len(entries)))
		for i := range count {
			position += eventlog.Position(noise.difference())
			e := entry{position: position, id: noise.bytes(len(uuid.UUID{})), flags: byte(plain.number(hashFollows | openingCut))}
			if e.flags&hashFollows == 0 {
				e.hash = noise.bytes(len(eventlog.Hash{}))
			} else if i == 0 {
				return false
			}
			e.kind, e.data = plain.text(), plain.text()
			if position <= 0 || SpanStart(position) != SpanStart(b.Position) || len(stream)+len(e.kind)+len(e.data) > MaxEventBytes {
				return false
			}
			entries, b.Reach = append(entries, e), max(b.Reach, position)
		}
		if count == 0 {
			return false
		}
		b.Runs = append(b.Runs, Run{stream, first, first + count - 1, entries[len(entries)-int(count):]})
	}
	return !noise.failed && !plain.failed && len(noise.rest) == 0 && len(entries) > 0 && entries[0].position == b.Position
}

// Events returns the run's events, in order.
func (r Run) Events() iter.Seq[eventlog.Stored] {
	return func(yield func(eventlog.Stored) bool) {
		var room [256]byte
		e := eventlog.Stored{Stream: r.Stream}
		for i, entry := range r.entries {
			e.Position, e.Revision, e.ID = entry.position, r.First+int64(i), uuid.UUID(entry.id)
			if e.Type != string(entry.kind) {
				e.Type = string(entry.kind)
			}
			opening := room[:0]
			if entry.flags&openingCut != 0 {
				opening = appendOpening(opening, &e)
			}
			e.Data = append(append(make([]byte, 0, len(opening)+len(entry.data)), opening...), entry.data...)
			if entry.flags&hashFollows != 0 {
				e.Hash = follow(e.Hash, e.Data)
			} else {
				e.Hash = eventlog.Hash(entry.hash)
			}
			if !yield(e) {
				return
			}
		}
	}
}

// Events returns all the block's events, as they were given to [Encode].
func (b *Block) Events() (events []eventlog.Stored) {
	for _, run := range b.Runs {
		events = slices.AppendSeq(events, run.Events())
	}
	return events
}

// reader gives only zeros once it has failed.
type reader struct {
	rest   []byte
	failed bool
}

func (r *reader) bytes(n int) (taken []byte) {
	if r.failed = r.failed || n < 0 || n > len(r.rest); r.failed {
		r.rest = nil
		return nil
	}
	taken, r.rest = r.rest[:n], r.rest[n:]
	return taken
}

func (r *reader) number(most int64) int64 {
	value, size := binary.Uvarint(r.rest)
	if r.failed = r.failed || size == 0 || value > uint64(most); r.bytes(size) == nil {
		return 0
	}
	return int64(value)
}

func (r *reader) difference() int64 {
	value, size := binary.Varint(r.rest)
	if r.failed = r.failed || size == 0; r.bytes(size) == nil {
		return 0
	}
	return value
}

func (r *reader) text() []byte { return r.bytes(int(r.number(MaxBytes))) }
