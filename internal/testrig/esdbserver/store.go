package esdbserver

import (
	"cmp"
	"crypto/rand"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/shared"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"google.golang.org/protobuf/proto"
)

type (
	event    = streams.ReadResp_ReadEvent_RecordedEvent
	proposal = streams.AppendReq_ProposedMessage
)

const tombstoneType = "$streamDeleted"

// store is the log. Events never change, and its slices are only added to or replaced, so a reader can
// keep one after it has let go of the lock.
type store struct {
	all     []*event
	streams map[string][]*event
	// tombstones has the offset of each.
	tombstones map[string]uint64
	// offsets has every one that was given out, and end is the next.
	offsets map[uint64]bool
	end     uint64
	// committed is the offset before which events can be read.
	committed uint64
	appends   int
	// grown is closed when a subscriber may have more to see.
	grown chan struct{}
}

func newStore() store {
	return store{streams: map[string][]*event{}, tombstones: map[string]uint64{}, offsets: map[uint64]bool{}, grown: make(chan struct{})}
}

func (s *store) add(stream string, p *proposal) *event {
	e := &event{
		Id: p.GetId(), StreamIdentifier: &shared.StreamIdentifier{StreamName: []byte(stream)}, StreamRevision: uint64(len(s.streams[stream])),
		PreparePosition: s.end, CommitPosition: s.end, Data: p.GetData(), CustomMetadata: p.GetCustomMetadata(),
		Metadata: map[string]string{
			"type": p.GetMetadata()["type"], "content-type": p.GetMetadata()["content-type"], "created": strconv.FormatInt(time.Now().UnixNano()/100, 10),
		},
	}
	s.offsets[s.end] = true
	s.end += uint64(97 + len(stream) + len(e.Data) + len(e.CustomMetadata))
	s.all, s.streams[stream] = append(s.all, e), append(s.streams[stream], e)
	return e
}

func (s *store) commit(end uint64) {
	s.committed = max(s.committed, end)
	s.wake()
}

func (s *store) wake() {
	close(s.grown)
	s.grown = make(chan struct{})
}

// stream returns a stream as it was before an offset.
func (s *store) stream(name string, horizon uint64) (events []*event, deleted bool) {
	if at, found := s.tombstones[name]; found && at < horizon {
		return nil, true
	}
	return before(s.streams[name], horizon), false
}

func madeUp(eventType, data string) *proposal {
	return &proposal{
		Id: &shared.UUID{Value: &shared.UUID_String_{String_: rand.Text()}}, Data: []byte(data),
		Metadata: map[string]string{"type": eventType, "content-type": "application/json"},
	}
}

// isRepeat reports whether the events are in a stream already, from a revision on.
func isRepeat(have []*event, revision uint64, proposals []*proposal) bool {
	end := revision + uint64(len(proposals))
	return len(proposals) > 0 && end <= uint64(len(have)) && slices.EqualFunc(have[revision:end], proposals, func(e *event, p *proposal) bool {
		return proto.Equal(e.GetId(), p.GetId())
	})
}

// append returns the offset of the last event.
func (s *store) append(stream string, proposals []*proposal) (at uint64) {
	if len(proposals) == 0 { // The server writes a record that no reader is shown.
		at, s.end = s.end, s.end+1
		s.offsets[at] = true
		return at
	}
	for _, p := range proposals {
		at = s.add(stream, p).GetCommitPosition()
	}
	// A server's log is never one program's alone, so the head is often not the last event appended.
	switch s.appends++; s.appends % 4 {
	case 1:
		s.add("$stats-127.0.0.1:2113", madeUp("$statsCollected", "{}"))
	case 3:
		s.add("account-of-another-program", madeUp("AccountOpened", "not JSON"))
	}
	return at
}

func (s *store) tombstone(stream string) *event {
	mark := s.add(stream, madeUp(tombstoneType, ""))
	mark.StreamRevision = math.MaxInt64
	s.tombstones[stream] = mark.GetCommitPosition()
	return mark
}

func (s *store) scavenge() {
	s.all = slices.DeleteFunc(slices.Clone(s.all), func(e *event) bool {
		_, deleted := s.stream(string(e.GetStreamIdentifier().GetStreamName()), s.committed)
		return deleted && e.GetMetadata()["type"] != tombstoneType
	})
}

// before returns those of some events, which are in order, that lie before an offset.
func before(events []*event, offset uint64) []*event {
	i, _ := slices.BinarySearchFunc(events, offset, func(e *event, offset uint64) int { return cmp.Compare(e.GetCommitPosition(), offset) })
	return events[:i]
}
