package esdblog

import (
	"strconv"
	"strings"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"github.com/go-json-experiment/json"

	"keyledger/internal/store/eventlog"
)

// names is the prefix that tells one ledger's streams from all else on a server.
type names string

// generationMark comes before the number of times that a stream has been erased. A tombstone is for
// good, so a name that is used afresh goes on in another of the server's streams.
const generationMark = "~"

func (n names) onServer(stream string, generation int) string {
	if generation == 0 && !strings.Contains(stream, generationMark) {
		return string(n) + stream
	}
	return string(n) + stream + generationMark + strconv.Itoa(generation)
}

type metadata struct {
	Hash eventlog.Hash `json:"hash"`
}

func encode(record eventlog.Record) esdb.EventData {
	text, _ := json.Marshal(metadata{record.Hash}) // It always encodes.
	return esdb.EventData{EventID: record.ID, EventType: record.Type, ContentType: esdb.ContentTypeJson, Data: record.Data, Metadata: text}
}

// decode returns an event, which has only its position unless it is the ledger's.
func (n names) decode(event *esdb.RecordedEvent) (stored eventlog.Stored, ours bool) {
	stored.Position = positionAt(event.Position.Commit)
	stream, ours := strings.CutPrefix(event.StreamID, string(n))
	if !ours || strings.HasPrefix(event.EventType, "$") { // A tombstone is an event of the stream that it ends.
		return stored, false
	}
	if mark := strings.LastIndex(stream, generationMark); mark >= 0 {
		stream = stream[:mark]
	}
	// What another program has put in one of these streams is passed on with no hash. The readers of
	// the chain then refuse it, and can say where it is.
	var found metadata
	if json.Unmarshal(event.UserMetadata, &found) != nil {
		found = metadata{}
	}
	stored.Record = eventlog.Record{ID: event.EventID, Type: event.EventType, Data: event.Data, Hash: found.Hash}
	stored.Stream, stored.Revision = stream, int64(event.EventNumber)
	return stored, true
}

// positionAt adds one, since the server's first event is at offset 0, and position 0 is before every event.
func positionAt(commit uint64) eventlog.Position { return eventlog.Position(commit + 1) }

// offset is the server's name for a position. An event's two offsets differ only in another program's
// transaction, all of which this then stands for.
func offset(position eventlog.Position) esdb.AllPosition {
	if position <= 0 {
		return esdb.Start{}
	}
	return esdb.Position{Commit: uint64(position - 1), Prepare: uint64(position - 1)}
}
