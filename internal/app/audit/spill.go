package audit

import (
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"os"
	"slices"
)

const (
	buckets    = 256
	blockBytes = 16 << 10
	wordBytes  = 8
)

// fingerprint stands for a name. Its seeds are random, so no history can be made to collide.
type fingerprint [2]uint64

// note is what a [spill] keeps: a fingerprint, a stream's number, a revision, and then any other words.
type note []uint64

func (n note) name() fingerprint { return fingerprint(n[:2]) }
func (n note) stream() uint32    { return uint32(n[2]) }
func (n note) revision() int64   { return int64(n[3]) }
func (n note) rest() []uint64    { return n[noteWords:] }

// noteWords is how many words every note starts with.
const noteWords = 4

// spill brings together the notes on each name in a history of any length. It sorts notes into buckets
// by fingerprint, keeps all but the last block of each in a temporary file, and at the end looks through
// one bucket at a time.
type spill struct {
	// words is the length of each note.
	words   int
	seeds   [2]maphash.Seed
	buckets [buckets]struct {
		last    []byte
		spilled []int64
	}
	file *os.File
	size int64
	err  error
}

func newSpill(moreWords int) *spill {
	return &spill{words: noteWords + moreWords, seeds: [...]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}}
}

func fingerprintOf[Name comparable](s *spill, name Name) fingerprint {
	return fingerprint{maphash.Comparable(s.seeds[0], name), maphash.Comparable(s.seeds[1], name)}
}

// fullBlock is the size of as many whole notes as fit in a block.
func (s *spill) fullBlock() int { return blockBytes - blockBytes%(s.words*wordBytes) }

func (s *spill) keep(n note) {
	b := &s.buckets[n[0]%buckets]
	for _, word := range n {
		b.last = binary.LittleEndian.AppendUint64(b.last, word)
	}
	if len(b.last) == s.fullBlock() {
		b.spilled = append(b.spilled, s.size)
		s.write(b.last)
		b.last = b.last[:0]
	}
}

func (s *spill) write(block []byte) {
	if s.file == nil && s.err == nil {
		if s.file, s.err = os.CreateTemp("", "keyledger-audit-"); s.err == nil {
			_ = os.Remove(s.file.Name()) // Where an open file cannot be removed, close does it.
		}
	}
	if s.err == nil {
		_, s.err = s.file.Write(block)
		s.size += int64(len(block))
	}
}

// eachName calls visit with the notes on each name, by stream and then by revision.
func (s *spill) eachName(visit func([]note)) error {
	var (
		words note
		notes []note
	)
	block := make([]byte, s.fullBlock())
	for i := range s.buckets {
		words = words[:0]
		for _, offset := range s.buckets[i].spilled {
			if s.err == nil {
				_, s.err = s.file.ReadAt(block, offset)
			}
			words = appendWords(words, block)
		}
		if s.err != nil {
			return fmt.Errorf("keep notes on the history in a temporary file: %w", s.err)
		}
		words = appendWords(words, s.buckets[i].last)
		notes = slices.AppendSeq(notes[:0], slices.Chunk(words, s.words))
		slices.SortFunc(notes, slices.Compare)
		for first, next := 0, 1; first < len(notes); next++ {
			if next == len(notes) || notes[next].name() != notes[first].name() {
				visit(notes[first:next])
				first = next
			}
		}
	}
	return nil
}

func appendWords(words note, block []byte) note {
	for word := range slices.Chunk(block, wordBytes) {
		words = append(words, binary.LittleEndian.Uint64(word))
	}
	return words
}

func (s *spill) close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}
