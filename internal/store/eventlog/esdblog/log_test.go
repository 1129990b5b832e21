package esdblog

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/testrig/esdbserver"
	"keyledger/internal/testrig/logtest"
)

func open(t *testing.T, url string) *Log {
	t.Helper()
	log, err := Open(t.Context(), url)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, log.Close()) })
	return log
}

func start(t *testing.T, nodes int) (*esdbserver.Cluster, *Log) {
	t.Helper()
	cluster := esdbserver.Start(t, nodes)
	return cluster, open(t, cluster.URL())
}

func records(n, bytesEach int) []eventlog.Record {
	made := make([]eventlog.Record, n)
	for i := range made {
		id := uuid.New()
		made[i] = eventlog.Record{ID: id, Type: "Tested", Data: fmt.Appendf(nil, "%q", strings.Repeat("x", bytesEach)), Hash: sha256.Sum256(id[:])}
	}
	return made
}

func put(t *testing.T, log *Log, stream string, revision int64, n int) []eventlog.Record {
	t.Helper()
	made := records(n, 1)
	require.NoError(t, log.Append(t.Context(), stream, revision, made))
	return made
}

func plain(events []eventlog.Stored) (records []eventlog.Record) {
	for _, event := range events {
		records = append(records, event.Record)
	}
	return records
}

func read(t *testing.T, log *Log, stream string) []eventlog.Record {
	t.Helper()
	events, err := log.Read(t.Context(), stream, 0, 1000)
	require.NoError(t, err)
	return plain(events)
}

// untilHead takes pages until one reaches the head.
func untilHead(t *testing.T, log *Log, next func() (eventlog.Page, error)) (events []eventlog.Stored) {
	t.Helper()
	head, err := log.Head(t.Context())
	require.NoError(t, err)
	for {
		page, err := next()
		require.NoError(t, err)
		if events = append(events, page.Events...); page.End >= head {
			return events
		}
	}
}

func follow(t *testing.T, log *Log, feed eventlog.Subscription) []eventlog.Stored {
	t.Helper()
	return untilHead(t, log, func() (eventlog.Page, error) { return feed.Next(t.Context(), 3) })
}

func scan(t *testing.T, log *Log, after eventlog.Position) []eventlog.Stored {
	t.Helper()
	return untilHead(t, log, func() (eventlog.Page, error) {
		page, err := log.ReadAll(t.Context(), after, 1)
		require.Greater(t, page.End, after)
		after = page.End
		return page, err
	})
}

func TestConformance(t *testing.T) {
	url := esdbserver.URL(t)
	logtest.Run(t, func() eventlog.Log { return open(t, url) })
}

func TestTheEventAtOffsetZeroIsAfterPositionZero(t *testing.T) {
	_, log := start(t, 1)
	head, err := log.Head(t.Context())
	require.NoError(t, err)
	assert.Zero(t, head)
	sent := put(t, log, "a", 0, 2)
	events := scan(t, log, 0)
	assert.Equal(t, sent, plain(events))
	assert.Equal(t, sent[1:], plain(scan(t, log, events[0].Position)))
	feed := log.Subscribe(0)
	defer feed.Close()
	assert.Equal(t, events, follow(t, log, feed))
}

func TestOtherProgramsEventsArePassedOver(t *testing.T) {
	cluster, log := start(t, 1)
	neighbour := open(t, cluster.URL()+"&streamPrefix=keyledger2")
	feed := log.Subscribe(0)
	defer feed.Close()
	sent := put(t, log, "a", 0, 1)
	assert.Equal(t, sent, plain(follow(t, log, feed)))

	theirs := put(t, neighbour, "a", 0, 5)
	cluster.Put("$$keyledger.a", "$metadata", "{}")
	cluster.Put("$ce-keyledger", "$>", "0@keyledger.a")
	assert.Empty(t, follow(t, log, feed))
	assert.Equal(t, sent, plain(scan(t, log, 0)))
	assert.Equal(t, theirs, plain(scan(t, neighbour, 0)))
}

func TestAnIntruderInTheLedgersStreamIsShownWithNoHash(t *testing.T) {
	cluster, log := start(t, 1)
	cluster.Put("keyledger.a", "Intruded", "{}")
	events := scan(t, log, 0)
	require.Len(t, events, 1)
	assert.Equal(t, "a", events[0].Stream)
	assert.Zero(t, events[0].Hash)
}

func TestAnAppendThatCouldNotBeCheckedOrRepeatedIsRefused(t *testing.T) {
	log := open(t, esdbserver.URL(t))
	require.ErrorContains(t, log.Append(t.Context(), "a", 0, []eventlog.Record{{Type: "Tested", Data: []byte("{}")}}), "no id")
	require.ErrorIs(t, log.Append(t.Context(), "a", -1, records(1, 1)), eventlog.ErrConflict)
	assert.Empty(t, read(t, log, "a"))
}

func TestANameIsNeverTakenForAnotherNamesGeneration(t *testing.T) {
	log := open(t, esdbserver.URL(t))
	require.NoError(t, log.Erase(t.Context(), "a", put(t, log, "a", 0, 1)[0].ID))
	for _, stream := range []string{"a", "a~1"} {
		sent := put(t, log, stream, 0, 1)
		last, _, err := log.Last(t.Context(), stream)
		require.NoError(t, err)
		assert.Equal(t, sent[0], last.Record)
		assert.Equal(t, stream, last.Stream)
	}
}

func TestANameErasedOftenIsFoundInFewReads(t *testing.T) {
	cluster, log := start(t, 1)
	for range 40 {
		require.NoError(t, log.Erase(t.Context(), "a", put(t, log, "a", 0, 1)[0].ID))
	}
	sent, before := put(t, log, "a", 0, 1), cluster.Reads()
	assert.Equal(t, sent, read(t, log, "a"))
	assert.LessOrEqual(t, cluster.Reads()-before, 13)
}

func TestErasedEventsLeaveAtAScavengeAndTheirPositionsStillWork(t *testing.T) {
	cluster, log := start(t, 1)
	erased, kept := put(t, log, "a", 0, 1), put(t, log, "b", 0, 2)
	require.NoError(t, log.Erase(t.Context(), "a", erased[0].ID))
	before := scan(t, log, 0)
	require.Equal(t, append(erased, kept...), plain(before), "the tombstone is not an event of the ledger")
	cluster.Scavenge()
	assert.Equal(t, kept, plain(scan(t, log, 0)))
	assert.Equal(t, kept, plain(scan(t, log, before[0].Position)))
}

func TestAStreamThatGrowsWhileItIsBeingErasedIsKept(t *testing.T) {
	cluster, log := start(t, 1)
	sent := put(t, log, "a", 0, 1)
	cluster.Inject(esdbserver.Overtaken)
	require.ErrorIs(t, log.Erase(t.Context(), "a", sent[0].ID), eventlog.ErrConflict)
	assert.Len(t, read(t, log, "a"), 2)
}

func TestAPageThatEndsWithTheReadAheadSaysThatMoreMayFollow(t *testing.T) {
	const part, limit = 1024, 2 * maxReadAhead
	_, log := start(t, 1)
	put(t, log, "a", 0, 1)
	feed := log.Subscribe(0)
	defer feed.Close()
	page, err := feed.Next(t.Context(), limit)
	require.NoError(t, err)
	require.False(t, page.Cut)
	for length := int64(0); length <= maxReadAhead; length += part {
		put(t, log, "b", length, part)
	}
	eventually(t, func() bool { return len(feed.(*subscription).feed.arrivals) == maxReadAhead })
	page, err = feed.Next(t.Context(), limit)
	require.NoError(t, err)
	require.Less(t, len(page.Events), limit)
	require.True(t, page.Cut)
}
