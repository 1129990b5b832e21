// Package logtest is the conformance suite that every event log passes.
package logtest

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/testrig"
)

// suite has two connections to one log, as two nodes would.
type suite struct {
	*testing.T
	log, other eventlog.Log
	stream     string
	start      eventlog.Position
}

// Run runs the suite. Each call of open connects to the same log, to which nothing else may be appending.
func Run(t *testing.T, open func() eventlog.Log) {
	log, other := open(), open()
	for name, test := range map[string]func(suite){
		"a missing stream is empty":                      missingStream,
		"every byte comes back":                          roundTrip,
		"a stream is read in pages":                      streamPages,
		"a wrong revision writes nothing":                wrongRevision,
		"a repeated append writes nothing":               repeatedAppend,
		"one of many racing appends wins":                racingAppends,
		"the loser of a race can read the winner":        loserReadsWinner,
		"a stream is gone for all who erase it together": racingErasures,
		"an append may be 1 MiB and no more":             sizeLimit,
		"the whole log is in commit order":               commitOrder,
		"a subscriber misses nothing under load":         subscriberUnderLoad,
		"a subscriber waits, and resumes":                subscriberResumes,
		"an erased stream is gone and its name is free":  erasure,
	} {
		t.Run(name, func(t *testing.T) {
			start, err := log.Head(t.Context())
			require.NoError(t, err)
			test(suite{t, log, other, "test-" + rand.Text(), start})
		})
	}
}

func records(n int) []eventlog.Record {
	made := make([]eventlog.Record, n)
	for i := range made {
		data := fmt.Appendf(nil, `{"z": %d.0,  "a":"%s 客户 \"\\ \u0000"}`, i, rand.Text())
		made[i] = eventlog.Record{ID: uuid.New(), Type: "Tested", Data: data, Hash: sha256.Sum256(data)}
	}
	return made
}

func recordsOf(events []eventlog.Stored) (plain []eventlog.Record) {
	for _, event := range events {
		plain = append(plain, event.Record)
	}
	return plain
}

func (s suite) append(stream string, revision int64, n int) []eventlog.Record {
	s.Helper()
	made := records(n)
	require.NoError(s, s.log.Append(s.Context(), stream, revision, made))
	return made
}

func (s suite) read(from int64, limit int) []eventlog.Stored {
	s.Helper()
	events, err := s.other.Read(s.Context(), s.stream, from, limit)
	require.NoError(s, err)
	return events
}

// follow returns what a subscription gives until it reaches the head.
func (s suite) follow(feed eventlog.Subscription) (events []eventlog.Stored) {
	s.Helper()
	head, err := s.log.Head(s.Context())
	require.NoError(s, err)
	for {
		page, err := feed.Next(s.Context(), 7)
		require.NoError(s, err)
		require.LessOrEqual(s, len(page.Events), 7)
		if events = append(events, page.Events...); page.End >= head {
			return events
		}
	}
}

func missingStream(s suite) {
	assert.Empty(s, s.read(0, 10))
	_, found, err := s.log.Last(s.Context(), s.stream)
	require.NoError(s, err)
	assert.False(s, found)
}

func roundTrip(s suite) {
	sent := append(s.append(s.stream, 0, 2), s.append(s.stream, 2, 1)...)
	events := s.read(0, 10)
	require.Equal(s, sent, recordsOf(events))
	for i, event := range events {
		assert.Equal(s, s.stream, event.Stream)
		assert.EqualValues(s, i, event.Revision)
	}
	last, found, err := s.other.Last(s.Context(), s.stream)
	require.NoError(s, err)
	require.True(s, found)
	assert.Equal(s, events[2], last)
}

func streamPages(s suite) {
	sent := s.append(s.stream, 0, 30)
	assert.Equal(s, sent[:4], recordsOf(s.read(0, 4)))
	assert.Equal(s, sent[27:], recordsOf(s.read(27, 10)))
	assert.Empty(s, s.read(30, 10))
}

func wrongRevision(s suite) {
	require.ErrorIs(s, s.log.Append(s.Context(), s.stream, 1, records(1)), eventlog.ErrConflict)
	sent := s.append(s.stream, 0, 2)
	for _, revision := range []int64{0, 1, 3} {
		require.ErrorIs(s, s.other.Append(s.Context(), s.stream, revision, records(2)), eventlog.ErrConflict, "at %d", revision)
	}
	assert.Equal(s, sent, recordsOf(s.read(0, 10)))
}

func repeatedAppend(s suite) {
	first, second := s.append(s.stream, 0, 2), s.append(s.stream, 2, 2)
	require.NoError(s, s.other.Append(s.Context(), s.stream, 0, first))
	require.NoError(s, s.other.Append(s.Context(), s.stream, 2, second))
	require.ErrorIs(s, s.other.Append(s.Context(), s.stream, 2, append(second[:1:1], records(1)...)), eventlog.ErrConflict)
	assert.Equal(s, append(first, second...), recordsOf(s.read(0, 10)))
}

func racingAppends(s suite) {
	outcomes := testrig.Parallel(20, func(i int) error {
		return []eventlog.Log{s.log, s.other}[i%2].Append(s.Context(), s.stream, 0, records(3))
	})
	won := 0
	for _, err := range outcomes {
		if err == nil {
			won++
		} else {
			require.ErrorIs(s, err, eventlog.ErrConflict)
		}
	}
	assert.Equal(s, 1, won)
	assert.Len(s, s.read(0, 100), 3)
}

func sizeLimit(s suite) {
	sized := func(size int) []eventlog.Record {
		made := records(1)
		made[0].Data = nil
		made[0].Data = []byte(`"` + strings.Repeat("x", size-made[0].Size()-2) + `"`)
		return made
	}
	require.ErrorIs(s, s.log.Append(s.Context(), s.stream, 0, sized(eventlog.MaxAppendBytes+1)), eventlog.ErrTooLarge)
	largest := sized(eventlog.MaxAppendBytes)
	require.NoError(s, s.log.Append(s.Context(), s.stream, 0, largest))
	assert.Equal(s, largest, recordsOf(s.read(0, 10)))
}

func commitOrder(s suite) {
	var sent []eventlog.Record
	for i := range 6 {
		sent = append(sent, s.append(fmt.Sprint(s.stream, i%2), int64(i/2*3), 3)...)
	}
	var events []eventlog.Stored
	for after := s.start; ; {
		page, err := s.other.ReadAll(s.Context(), after, 4)
		require.NoError(s, err)
		require.LessOrEqual(s, len(page.Events), 4)
		for _, event := range page.Events {
			require.Greater(s, event.Position, after)
			require.LessOrEqual(s, event.Position, page.End)
			after = event.Position
		}
		if events = append(events, page.Events...); len(page.Events) == 0 && page.End == after {
			break
		}
		after = page.End
	}
	require.Equal(s, sent, recordsOf(events))
	head, err := s.other.Head(s.Context())
	require.NoError(s, err)
	assert.GreaterOrEqual(s, head, events[len(events)-1].Position)
	last, _, err := s.log.Last(s.Context(), s.stream+"1")
	require.NoError(s, err)
	assert.Equal(s, events[len(events)-1], last, "a stream and the whole log give an event the same position")
}

// A commit that takes its position early and lands late would be passed over here.
func subscriberUnderLoad(s suite) {
	const writers, appends = 8, 25
	failures := make(chan error, 1)
	go func() {
		failures <- errors.Join(testrig.Parallel(writers, func(w int) (err error) {
			for i := int64(0); i < appends && err == nil; i++ {
				err = []eventlog.Log{s.log, s.other}[w%2].Append(s.Context(), fmt.Sprint(s.stream, w), 2*i, records(2))
			}
			return err
		})...)
	}()
	ctx, cancel := context.WithTimeout(s.Context(), time.Minute)
	defer cancel()
	feed := s.other.Subscribe(s.start)
	defer feed.Close()
	next, previous := map[string]int64{}, eventlog.Stored{}
	for seen := 0; seen < writers*appends*2; {
		page, err := feed.Next(ctx, 50)
		require.NoError(s, err)
		for _, event := range page.Events {
			require.Equal(s, next[event.Stream], event.Revision)
			require.Greater(s, event.Position, previous.Position)
			if event.Revision%2 == 1 {
				require.Equal(s, previous.Stream, event.Stream, "an append's events lie together")
			}
			next[event.Stream]++
			seen, previous = seen+1, event
		}
	}
	require.NoError(s, <-failures)
}

func subscriberResumes(s suite) {
	sent := s.append(s.stream, 0, 10)
	feed := s.other.Subscribe(s.read(2, 1)[0].Position)
	defer feed.Close()
	require.Equal(s, sent[3:], recordsOf(s.follow(feed)))

	brief, cancel := context.WithTimeout(s.Context(), 50*time.Millisecond)
	defer cancel()
	for brief.Err() == nil {
		page, _ := feed.Next(brief, 10)
		require.Empty(s, page.Events)
	}
	more := s.append(s.stream, 10, 2)
	assert.Equal(s, more, recordsOf(s.follow(feed)))
}

func erasure(s suite) {
	require.NoError(s, s.log.Erase(s.Context(), s.stream, uuid.New()))
	for range 3 {
		sent := s.append(s.stream, 0, 2)
		require.Equal(s, sent, recordsOf(s.read(0, 10)))
		require.ErrorIs(s, s.other.Erase(s.Context(), s.stream, sent[0].ID), eventlog.ErrConflict)
		require.Len(s, s.read(0, 10), 2)
		require.NoError(s, s.other.Erase(s.Context(), s.stream, sent[1].ID))
		missingStream(s)
	}
	feed := s.other.Subscribe(s.start)
	defer feed.Close()
	for _, event := range s.follow(feed) {
		assert.Equal(s, s.stream, event.Stream)
	}
}
