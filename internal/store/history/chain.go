package history

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
)

// ErrBrokenChain means that an event does not follow from the one before it.
var ErrBrokenChain = errors.New("the hash chain is broken")

// Tip is how far a stream has been read or written. The zero value is an empty stream.
type Tip struct {
	Length int64
	Hash   eventlog.Hash
}

// TipOf returns the tip of a stream that ends with this event.
func TipOf(last eventlog.Stored) Tip { return Tip{last.Revision + 1, last.Hash} }

// next is SHA-256 over the 32 bytes of the previous hash, then the envelope's exact bytes.
func (t Tip) next(envelope []byte) Tip {
	digest := sha256.New()
	digest.Write(t.Hash[:])
	digest.Write(envelope)
	digest.Sum(t.Hash[:0])
	return Tip{t.Length + 1, t.Hash}
}

// Follow moves the tip over the next event of its stream, if that event bears it out.
func (t *Tip) Follow(stored *eventlog.Stored) error {
	next := t.next(stored.Data)
	switch {
	case stored.Revision != t.Length:
		return fmt.Errorf("stream %s: %w: revision %d stands where %d should", stored.Stream, ErrBrokenChain, stored.Revision, t.Length)
	case stored.Hash != next.Hash:
		return fmt.Errorf("stream %s, revision %d: %w: the event does not match its hash", stored.Stream, stored.Revision, ErrBrokenChain)
	}
	*t = next
	return nil
}

// Cause is what the events of one command have in common.
type Cause struct {
	At    domain.Moment
	Actor domain.Actor
	// Idempotency goes on the first event.
	Idempotency Idempotency
}

// Encode adds one command's events to records and moves the tip over them, or does neither.
func (t *Tip) Encode(records []eventlog.Record, stream string, cause Cause, events []domain.Event) ([]eventlog.Record, error) {
	tip, before := *t, len(records)
	for i, event := range events {
		envelope := Envelope{
			ID: NewID(), Stream: stream, Revision: tip.Length, Type: event.EventType(), Version: VersionOf(event),
			At: cause.At.Time.UTC(), Day: cause.At.Day, Actor: cause.Actor, End: i == len(events)-1, Data: event,
		}
		if i == 0 {
			envelope.Idempotency = cause.Idempotency
		}
		data, err := json.Marshal(&envelope, json.Deterministic(true))
		if err != nil {
			return records[:before], fmt.Errorf("encode %s: %w", envelope.Type, err)
		}
		tip = tip.next(data)
		records = append(records, eventlog.Record{ID: envelope.ID, Type: envelope.Type, Data: data, Hash: tip.Hash})
	}
	if eventlog.Size(records[before:]) > MaxCommandBytes {
		return records[:before], domain.InvalidField("", "the change is larger than %d KiB; send it in parts", MaxCommandBytes>>10)
	}
	*t = tip
	return records, nil
}

// NewID returns a random event id.
func NewID() uuid.UUID {
	var id uuid.UUID
	rand.Read(id[:])
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80
	return id
}

const replayPage = 1000

// Replay reads a stream from the tip to its end, checks the chain, and calls apply for each event
// with the tip moved over it.
func (t *Tip) Replay(ctx context.Context, log eventlog.Log, stream string, apply func(*Event) error) error {
	for {
		page, err := log.Read(ctx, stream, t.Length, replayPage)
		if err != nil {
			return err
		}
		for i := range page {
			event, err := Decode(&page[i])
			if err != nil {
				return err
			}
			if err := t.Follow(&page[i]); err != nil {
				return err
			}
			if err := apply(event); err != nil {
				return err
			}
		}
		if len(page) < replayPage {
			return nil
		}
	}
}

// IsLast reports whether the stream ends at the tip.
func (t Tip) IsLast(ctx context.Context, log eventlog.Log, stream string) (bool, error) {
	last, found, err := log.Last(ctx, stream)
	if err != nil || !found {
		return err == nil && t == Tip{}, err
	}
	return t == TipOf(last), nil
}

// BorneOut reports whether the stream passes through the tip. After an older backup has been
// restored, it may not.
func (t Tip) BorneOut(ctx context.Context, log eventlog.Log, stream string) (bool, error) {
	if t.Length == 0 {
		return true, nil
	}
	there, err := log.Read(ctx, stream, t.Length-1, 1)
	return len(there) == 1 && t == TipOf(there[0]), err
}
