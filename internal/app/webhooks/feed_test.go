package webhooks

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
)

// endless is a log that always has another full page, and whose reads below a position do not return.
type endless struct {
	eventlog.Log
	stuckBelow   eventlog.Position
	reads, stuck atomic.Int64
	firstStuck   chan struct{}
}

func (l *endless) ReadAll(ctx context.Context, after eventlog.Position, _ int) (eventlog.Page, error) {
	if after < l.stuckBelow {
		if l.stuck.Add(1) == 1 {
			close(l.firstStuck)
		}
		<-ctx.Done()
		return eventlog.Page{}, ctx.Err()
	}
	l.reads.Add(1)
	return eventlog.Page{End: after + 10, Cut: true}, nil
}

func TestCouriersAtTheEndShareReadsAndWaitForNoneBehind(t *testing.T) {
	log := &endless{stuckBelow: 1000, firstStuck: make(chan struct{})}
	f := newFeed(log, nil, 1000)
	ctx, cancel := context.WithCancel(t.Context())
	var behind sync.WaitGroup
	defer behind.Wait()
	defer cancel()
	for range 5 {
		behind.Go(func() { _, _ = f.next(ctx, 1) })
	}
	<-log.firstStuck
	for at := eventlog.Position(1000); at < 2000; at += 10 {
		for _, courier := range []eventlog.Position{at, at, at + 5} {
			p, err := f.next(ctx, courier)
			require.NoError(t, err)
			require.Equal(t, at+10, p.end)
		}
	}
	require.EqualValues(t, 100, log.reads.Load())
	require.EqualValues(t, 1, log.stuck.Load(), "those behind take turns")
	require.Len(t, f.recent, recentPages)
}

func TestACourierThatCatchesUpJoinsTheOthersWithNoGap(t *testing.T) {
	f := newFeed(&endless{}, nil, 0)
	for _, step := range [][2]eventlog.Position{{500, 510}, {483, 493}, {493, 500}, {500, 510}} {
		p, err := f.next(t.Context(), step[0])
		require.NoError(t, err)
		require.Equal(t, step[1], p.end)
	}
}
