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
	deleted map[string]bool
	// offsets has every one that was given out, and end is the next.
	offsets map[uint64]bool
	end     uint64
	appends int
	// grown is closed by the next event.
	grown chan struct{}
}

func newStore() store {
	return store{streams: map[string][]*event{}, deleted: map[string]bool{}, offsets: map[uint64]bool{}, grown: make(chan struct{})}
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
	close(s.grown)
	s.grown = make(chan struct{})
	return e
}

func madeUp(eventType, data string) *proposal {
	return &proposal{
		Id: &shared.UUID{Value: &shared.UUID_String_{String_: rand.Text()}}, Data: []byte(data),
		Metadata: map[string]string{"type": eventType, "content-type": "application/json"},
	}
}

// append reports whether the events are now in the stream, from a revision on.
func (s *store) append(stream string, revision uint64, proposals []*proposal) bool {
	if have := s.streams[stream]; revision != uint64(len(have)) {
		end := revision + uint64(len(proposals))
		return end <= uint64(len(have)) && slices.EqualFunc(have[revision:end], proposals, func(e *event, p *proposal) bool {
			return proto.Equal(e.GetId(), p.GetId())
		})
	}
	for _, p := range proposals {
		s.add(stream, p)
	}
	// A server's log is never one program's alone, so the head is often not the last event appended.
	switch s.appends++; s.appends % 4 {
	case 1:
		s.add("$stats-127.0.0.1:2113", madeUp("$statsCollected", "{}"))
	case 3:
		s.add("account-of-another-program", madeUp("AccountOpened", "not JSON"))
	}
	return true
}

func (s *store) tombstone(stream string) *event {
	mark := s.add(stream, madeUp(tombstoneType, ""))
	mark.StreamRevision = math.MaxInt64
	s.deleted[stream] = true
	delete(s.streams, stream)
	return mark
}

func (s *store) scavenge() {
	s.all = slices.DeleteFunc(slices.Clone(s.all), func(e *event) bool {
		return s.deleted[string(e.GetStreamIdentifier().GetStreamName())] && e.GetMetadata()["type"] != tombstoneType
	})
}

// index returns where in all the first event at or after an offset is.
func (s *store) index(offset uint64) int {
	i, _ := slices.BinarySearchFunc(s.all, offset, func(e *event, offset uint64) int { return cmp.Compare(e.GetCommitPosition(), offset) })
	return i
}
