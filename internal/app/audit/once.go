package audit

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"os"
	"slices"
)

// unique is a kind of name that may be used only once.
type unique uint32

const (
	idempotencyKey unique = iota
	orderNumber
	pricedUsage
	holdID
)

func (u unique) String() string {
	return [...]string{"idempotency key", "order number", "usage id", "hold id"}[u]
}

// use is one event's use of a name, which it knows by a 128-bit fingerprint.
type use struct {
	print    [2]uint64
	kind     unique
	stream   uint32
	revision int64
}

const (
	useBytes   = 32
	buckets    = 256
	blockBytes = 512 * useBytes
)

// onceSet finds names that are used twice in a history of any length. It sorts uses into buckets by
// fingerprint, keeps all but the last block of each in a temporary file, and at the end looks through
// one bucket at a time.
type onceSet struct {
	seeds   [2]maphash.Seed
	buckets [buckets]struct {
		last    []byte
		spilled []int64
	}
	file *os.File
	size int64
	err  error
}

func newOnceSet() *onceSet {
	return &onceSet{seeds: [...]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}}
}

func (s *onceSet) add(kind unique, scope, name string, stream uint32, revision int64) {
	type key struct {
		kind        unique
		scope, name string
	}
	high, low := maphash.Comparable(s.seeds[0], key{kind, scope, name}), maphash.Comparable(s.seeds[1], key{kind, scope, name})
	b := &s.buckets[high%buckets]
	for _, word := range [...]uint64{high, low, uint64(kind)<<32 | uint64(stream), uint64(revision)} {
		b.last = binary.LittleEndian.AppendUint64(b.last, word)
	}
	if len(b.last) == blockBytes {
		b.spilled = append(b.spilled, s.size)
		s.spill(b.last)
		b.last = b.last[:0]
	}
}

func (s *onceSet) spill(block []byte) {
	if s.file == nil && s.err == nil {
		if s.file, s.err = os.CreateTemp("", "keyledger-audit-"); s.err == nil {
			_ = os.Remove(s.file.Name()) // Where an open file cannot be removed, close does it.
		}
	}
	if s.err == nil {
		_, s.err = s.file.Write(block)
		s.size += blockBytes
	}
}

// repeats calls found for each use of a name but its first.
func (s *onceSet) repeats(found func(first, again use)) error {
	var uses []use
	block := make([]byte, blockBytes)
	for i := range s.buckets {
		uses = uses[:0]
		for _, offset := range s.buckets[i].spilled {
			if s.err == nil {
				_, s.err = s.file.ReadAt(block, offset)
			}
			uses = appendUses(uses, block)
		}
		if s.err != nil {
			return fmt.Errorf("keep the idempotency keys in a temporary file: %w", s.err)
		}
		uses = appendUses(uses, s.buckets[i].last)
		slices.SortFunc(uses, func(a, b use) int {
			return cmp.Or(slices.Compare(a.print[:], b.print[:]), cmp.Compare(a.stream, b.stream), cmp.Compare(a.revision, b.revision))
		})
		for first, next := 0, 1; next < len(uses); next++ {
			if uses[next].print == uses[first].print {
				found(uses[first], uses[next])
			} else {
				first = next
			}
		}
	}
	return nil
}

func appendUses(uses []use, block []byte) []use {
	for record := range slices.Chunk(block, useBytes) {
		word := func(i int) uint64 { return binary.LittleEndian.Uint64(record[8*i:]) }
		uses = append(uses, use{[2]uint64{word(0), word(1)}, unique(word(2) >> 32), uint32(word(2)), int64(word(3))})
	}
	return uses
}

func (s *onceSet) close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}
