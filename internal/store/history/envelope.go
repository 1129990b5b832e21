// Package history is the stored format: the envelope around each event, the hash chain through each
// stream, and the names of the streams.
package history

import (
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
)

// MaxCommandBytes is the most that one command's events may hold, by [eventlog.Size].
const MaxCommandBytes = 900 << 10

// ErrNewerEvent means that an event's type or version is not known to this release.
var ErrNewerEvent = errors.New("it was written by a newer Keyledger; upgrade this one")

// UsageScope is what comes before a usage record's id in its event's idempotency key.
const UsageScope = "usage:"

// Idempotency marks the event that a repeated request is answered from.
type Idempotency struct {
	// Key starts with its scope, so that one text used for two purposes is two keys.
	Key string `json:"key"`
	// Input is a keyed hash of what was asked.
	Input string `json:"input,omitzero"`
}

// Envelope is what is stored, and hashed, for each event.
type Envelope struct {
	ID       uuid.UUID `json:"id"`
	Stream   string    `json:"stream"`
	Revision int64     `json:"revision"`
	Type     string    `json:"type"`
	Version  int       `json:"version"`
	At       time.Time `json:"at"`
	// Day is that of At in the ledger's zone, so that a replay needs no zone.
	Day         domain.Day   `json:"day"`
	Actor       domain.Actor `json:"actor"`
	Idempotency Idempotency  `json:"idempotency,omitzero"`
	// End marks the last event of a command. A reader that stops anywhere else has half of one.
	End  bool         `json:"end"`
	Data domain.Event `json:"data"`
}

// Moment returns when the event happened.
func (e *Envelope) Moment() domain.Moment { return domain.Moment{Time: e.At, Day: e.Day} }

// Event is an event as read from the log.
type Event struct {
	Envelope
	Hash     eventlog.Hash
	Position eventlog.Position
}

// Decode reads a stored event of a [Chained] stream. It does not check the hash: see [Tip.Follow].
func Decode(stored *eventlog.Stored) (*Event, error) {
	event := &Event{Hash: stored.Hash, Position: stored.Position}
	if err := event.decode(stored); err != nil {
		return nil, fmt.Errorf("stream %s, revision %d (%s): %w", stored.Stream, stored.Revision, stored.Type, err)
	}
	return event, nil
}

// DecodeAll decodes the events of a page that are part of the history, and leaves out the rest.
func DecodeAll(page []eventlog.Stored) ([]*Event, error) {
	events := make([]*Event, 0, len(page))
	for i := range page {
		if !Chained(page[i].Stream) {
			continue
		}
		event, err := Decode(&page[i])
		if err != nil {
			return nil, err
		}
		events = append(events, event)
	}
	return events, nil
}

func (e *Event) decode(stored *eventlog.Stored) error {
	if e.Data = NewEvent(stored.Type); e.Data == nil {
		return ErrNewerEvent
	}
	err := json.Unmarshal(stored.Data, &e.Envelope)
	_, ofAccount := e.Data.(account.Event)
	_, inAccount := AccountOf(stored.Stream)
	switch {
	case e.Version > VersionOf(e.Data):
		return ErrNewerEvent
	case err != nil:
		return err
	case e.ID != stored.ID || e.Stream != stored.Stream || e.Revision != stored.Revision || e.Type != stored.Type:
		return errors.New("the envelope is that of another event")
	case e.Data == nil || ofAccount != inAccount || len(e.Day) != len(time.DateOnly):
		return errors.New("the envelope is malformed")
	}
	return nil
}

// Evolve folds an event of its stream into an account.
func (e *Event) Evolve(state *account.Account) {
	account.Evolve(state, e.Data.(account.Event), e.Moment())
}
