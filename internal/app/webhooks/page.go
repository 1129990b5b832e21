package webhooks

import (
	"bytes"
	"encoding/hex"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/settings"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
)

const idPrefix = "msg_"

// causesMessage has the types of event that can cause a message, each with text that the event must contain.
// Nothing else is decoded, so admissions and priced usage cost next to nothing.
var causesMessage = map[string][]byte{
	new(account.ThresholdCrossed).EventType():     nil,
	new(account.KeyIssued).EventType():            nil,
	new(account.KeyApproved).EventType():          nil,
	new(account.KeyEnabled).EventType():           nil,
	new(account.KeyDisabled).EventType():          nil,
	new(account.KeyReturnedToPending).EventType(): nil,
	new(account.KeyRotated).EventType():           nil,
	new(account.KeyDeleted).EventType():           nil,
	new(account.OrderPlaced).EventType():          nil,
	new(account.OrderClosed).EventType():          nil,
	new(price.PricesFlagged).EventType():          nil,
	new(account.UsageRecorded).EventType():        []byte(`"cost":null`),
}

// place is an event, with its position in this log.
type place struct {
	ref      settings.EventRef
	position eventlog.Position
}

func placeOf(stored *eventlog.Stored) place {
	return place{settings.EventRef{Stream: stored.Stream, Revision: stored.Revision, ID: stored.ID.String()}, stored.Position}
}

// notice is a message, ready for any webhook that wants it.
type notice struct {
	place
	kind settings.MessageType
	id   string
	body []byte
	at   time.Time
	// day is set if the notice shares its id with others of that day, of which only the first is sent.
	day domain.Day
	// passed means that a replay does not send it again, but still takes it for the first of its day.
	passed bool
}

// page has the messages that a stretch of the log causes. It is immutable.
type page struct {
	end     eventlog.Position
	notices []notice
	// last is the last event that progress can refer to. Progress notes are left out, or writing one would
	// be new progress to note.
	last place
}

// readPage takes the events of a page up to a position.
func readPage(vault *seal.Vault, events []eventlog.Stored, end eventlog.Position) (*page, error) {
	p := &page{end: end}
	var last *eventlog.Stored
	for i := range events {
		stored := &events[i]
		if stored.Position > end || !history.Chained(stored.Stream) || history.NotesProgress(stored.Stream) {
			continue
		}
		last = stored
		if needed, causes := causesMessage[stored.Type]; causes && bytes.Contains(stored.Data, needed) {
			if err := p.add(vault, stored); err != nil {
				return nil, err
			}
		}
	}
	if last != nil {
		p.last = placeOf(last)
	}
	return p, nil
}

func (p *page) add(vault *seal.Vault, stored *eventlog.Stored) error {
	event, err := history.Decode(stored)
	if err != nil {
		return err
	}
	account, _ := history.AccountOf(stored.Stream)
	for _, c := range contentsOf(account, event.Data) {
		// An id follows from the history alone, so it is the same on every try, node and replay.
		n := notice{place: placeOf(stored), kind: c.kind, id: idPrefix + hex.EncodeToString(event.ID[:]), at: event.At}
		if c.kind == settings.UnpricedMessage {
			n.id, n.day = idPrefix+vault.Digest("unpriced message", string(account), c.model, string(event.Day)), event.Day
		}
		if n.body, err = c.encode(event.At); err != nil {
			return err
		}
		p.notices = append(p.notices, n)
	}
	return nil
}
