// Package eventlog is the port to the event log. It asks no more of a store than EventStoreDB can do:
// an atomic append to one stream at an expected revision, and one order across all streams.
package eventlog

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
)

// MaxAppendBytes is the most that one append may hold, by [Record.Size]. It is EventStoreDB's limit,
// and holds on every store so that a history can move between them.
const MaxAppendBytes = 1 << 20

// Errors after which nothing has been written.
var (
	ErrConflict = errors.New("the stream is not at the expected revision")
	ErrTooLarge = errors.New("the append is larger than 1 MiB")
)

// Position orders events across streams. Positions rise in commit order, have gaps and differ from
// store to store. Zero is before every event.
type Position int64

// Hash links an event to those before it in its stream.
type Hash [sha256.Size]byte

func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// MarshalText writes the hash in lower-case hex.
func (h Hash) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h[:]), nil }

// UnmarshalText reads what MarshalText wrote.
func (h *Hash) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(h)) {
		return fmt.Errorf("a hash has 64 hex digits, not %d", len(text))
	}
	_, err := hex.Decode(h[:], text)
	return err
}

// Record is an event to append. The log keeps every byte of it.
type Record struct {
	ID   uuid.UUID
	Type string
	// Data is JSON.
	Data []byte
	Hash Hash
}

// Size returns what the record counts towards [MaxAppendBytes], with room for an adapter's metadata.
func (r Record) Size() int { return len(r.Data) + 2*len(r.Type) + 128 }

// Size returns the sum of the records' sizes.
func Size(records []Record) int {
	size := 0
	for _, record := range records {
		size += record.Size()
	}
	return size
}

// Stored is a record in the log. A stream's revisions count from 0.
type Stored struct {
	Record
	Stream   string
	Revision int64
	Position Position
}

// Page is a stretch of the whole log.
type Page struct {
	Events []Stored
	// End is where the next page starts. It may lie beyond the last event, past erased or foreign ones.
	End Position
	// Cut means that the page ended for want of room, and more may follow at once.
	Cut bool
}

// Log is an event log. Every read sees every append that was acknowledged before it began, with the one
// exception that [Confirmer] describes. After ErrConflict, it also sees the write that caused that.
type Log interface {
	// Append adds records, the first of which gets the given revision, and returns once they are on
	// disk. After an error other than ErrConflict and ErrTooLarge the outcome is unknown, and the same
	// call is safe to repeat: if the records are already there, it succeeds and writes nothing.
	Append(ctx context.Context, stream string, revision int64, records []Record) error
	// Read returns up to limit events of a stream, from a revision on. A missing stream is empty.
	Read(ctx context.Context, stream string, from int64, limit int) ([]Stored, error)
	// Last returns the last event of a stream, if it has one.
	Last(ctx context.Context, stream string) (last Stored, found bool, err error)
	// Erase destroys a stream whose last event has the given id, and otherwise returns ErrConflict.
	// The name can then be used afresh. Erasing a missing stream succeeds. ReadAll and Subscribe
	// may go on showing the erased events for a time.
	Erase(ctx context.Context, stream string, last uuid.UUID) error
	// Head returns a position at or after that of every acknowledged event.
	Head(ctx context.Context) (Position, error)
	// ReadAll returns up to limit events after a position. Its End moves on unless the log ends there.
	ReadAll(ctx context.Context, after Position, limit int) (Page, error)
	// Subscribe follows the log from after a position. It does no I/O until the first Next.
	Subscribe(after Position) Subscription
	Close() error
}

// Subscription follows the log. It is for one goroutine.
type Subscription interface {
	// Next waits until the log has moved on, then returns up to limit events, or none if only End has
	// moved. End reaches every position that Head has returned. After any error, the next call
	// resumes where the last page ended.
	Next(ctx context.Context, limit int) (Page, error)
	Close()
}

// AppendSurely repeats an append whose outcome is unknown, for a short while, to learn what happened.
func AppendSurely(ctx context.Context, log Log, stream string, revision int64, records []Record) error {
	const attempts = 4
	for attempt := 1; ; attempt++ {
		err := log.Append(ctx, stream, revision, records)
		if err == nil || errors.Is(err, ErrConflict) || errors.Is(err, ErrTooLarge) || attempt == attempts {
			return err
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(time.Duration(attempt-1) * 25 * time.Millisecond):
		}
	}
}
