// Package block is the packed form of events. It keeps every byte of any record, and saves room on those
// of the history, whose envelopes repeat their ids and whose hashes can be worked out again.
//
// The form is frozen. A block is:
//
//	1                 the version
//	length, noise     what does not compress. For each event: its position less that of the one before,
//	                  its id, and its hash unless that follows from the one before.
//	a zstd frame      for each run: its stream, its first revision and its number of events. After that,
//	                  for each of those: its flags, its type and its data.
//	a CRC-32C         of all the above, lowest byte first
//
// Numbers are varints, and each text comes after its length.
package block

import (
	"crypto/sha256"
	"encoding/hex"
	"hash/crc32"
	"strconv"

	"keyledger/internal/store/eventlog"
)

const (
	// MaxEvents is small, so that reading one event of a block takes little longer than reading a row.
	MaxEvents = 128
	// MaxEventBytes bounds an event's stream, type and data together, and so the memory that a span takes.
	MaxEventBytes = 2048
	// MaxBytes is more than any block has, compressed or not.
	MaxBytes = MaxEvents * (MaxEventBytes + 256)
	// Span is the length of the stretches that the positions are cut into. A block's events are all of one span.
	Span eventlog.Position = 1 << 16

	version = 1
)

// An event's flags.
const (
	// hashFollows means that the hash is the SHA-256 of the hash before it in its run, and its data.
	hashFollows = 1 << iota
	// openingCut means that the data has lost its start, which is what appendOpening writes.
	openingCut
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// SpanStart returns the last position before the span that holds a position.
func SpanStart(position eventlog.Position) eventlog.Position { return (position - 1) / Span * Span }

// Fits reports whether a block can hold an event.
func Fits(e *eventlog.Stored) bool {
	return e.Position > 0 && e.Revision >= 0 && len(e.Stream)+len(e.Type)+len(e.Data) <= MaxEventBytes
}

// appendOpening writes how the event's envelope would begin. It and follow are this form's own, so that no
// change to the history's format can change what a block says.
func appendOpening(text []byte, e *eventlog.Stored) []byte {
	text = append(text, `{"id":"`...)
	for _, part := range [...][]byte{e.ID[:4], e.ID[4:6], e.ID[6:8], e.ID[8:10]} {
		text = append(hex.AppendEncode(text, part), '-')
	}
	text = append(append(hex.AppendEncode(text, e.ID[10:]), `","stream":"`...), e.Stream...)
	text = strconv.AppendInt(append(text, `","revision":`...), e.Revision, 10)
	return append(append(text, `,"type":"`...), e.Type...)
}

func follow(previous eventlog.Hash, data []byte) (next eventlog.Hash) {
	digest := sha256.New()
	digest.Write(previous[:])
	digest.Write(data)
	digest.Sum(next[:0])
	return next
}
