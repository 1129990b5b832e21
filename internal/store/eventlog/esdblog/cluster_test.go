package esdblog

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/esdbserver"
)

// begin starts a write, and returns once the server has considered it.
func begin(t *testing.T, cluster *esdbserver.Cluster, write func() error) <-chan error {
	t.Helper()
	before, ended := cluster.Writes(), make(chan error, 1)
	go func() { ended <- write() }()
	eventually(t, func() bool { return cluster.Writes() > before })
	return ended
}

func TestAWriteThatLosesWaitsUntilTheWinnerCanBeRead(t *testing.T) {
	type write func(*Log, eventlog.Record) error
	var add write = func(log *Log, _ eventlog.Record) error { return log.Append(t.Context(), "a", 1, records(2, 1)) }
	var erase write = func(log *Log, last eventlog.Record) error { return log.Erase(t.Context(), "a", last.ID) }
	for name, c := range map[string]struct {
		winner, loser write
		outcome       error
		length        int
	}{
		"an append to an append":   {add, add, eventlog.ErrConflict, 3},
		"an erasure to an append":  {add, erase, eventlog.ErrConflict, 3},
		"an append to an erasure":  {erase, add, eventlog.ErrConflict, 0},
		"an erasure to an erasure": {erase, erase, nil, 0},
	} {
		t.Run(name, func(t *testing.T) {
			cluster, log := start(t, 1)
			first := put(t, log, "a", 0, 1)[0]
			release := cluster.HoldCommits()
			defer release()
			winner := begin(t, cluster, func() error { return c.winner(log, first) })
			loser := begin(t, cluster, func() error { return c.loser(log, first) })
			time.AfterFunc(100*time.Millisecond, release)
			require.ErrorIs(t, <-loser, c.outcome)
			assert.Len(t, read(t, log, "a"), c.length)
			require.NoError(t, <-winner)
		})
	}
}

func TestAWinnerThatNeverCommitsIsNoConflict(t *testing.T) {
	t.Parallel()
	cluster, log := start(t, 1)
	defer cluster.HoldCommits()()
	begin(t, cluster, func() error { return log.Append(t.Context(), "a", 0, records(1, 1)) })
	impatient := open(t, cluster.URL())
	impatient.patience = 300 * time.Millisecond
	err := impatient.Append(t.Context(), "a", 0, records(1, 1))
	require.Error(t, err)
	require.NotErrorIs(t, err, eventlog.ErrConflict)
}

func TestANodeThatKnowsOfNoLeaderDoesNotLookEmptyAndIsLeft(t *testing.T) {
	for name, refusal := range map[string]error{"unavailable": esdbserver.ErrNotReady, "unknown": esdbserver.ErrNoLeaderInfo} {
		t.Run(name, func(t *testing.T) {
			cluster, log := start(t, 2)
			sent := put(t, log, "a", 0, 1)
			cluster.Nodes[0].Isolate(refusal)
			_, _, err := log.Last(t.Context(), "a")
			require.ErrorIs(t, err, refusal)
			require.ErrorIs(t, log.Erase(t.Context(), "a", sent[0].ID), refusal)
			require.ErrorIs(t, log.Append(t.Context(), "a", 1, records(1, 1)), refusal)

			<-cluster.Elect(cluster.Nodes[1])
			assert.Equal(t, sent, read(t, log, "a"))
		})
	}
}

func TestAppendsThatWouldFillTheConnectionLeaveRoomForReads(t *testing.T) {
	cluster, log := start(t, 1)
	release, appended := cluster.HoldCommits(), make(chan error, 1)
	defer release()
	go func() {
		appended <- errors.Join(testrig.Parallel(300, func(i int) error { return log.Append(t.Context(), fmt.Sprint(i), 0, records(1, 1)) })...)
	}()
	for last := -1; last <= 0 || last != cluster.Writes(); time.Sleep(50 * time.Millisecond) {
		last = cluster.Writes()
	}
	brief, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	_, err := log.Head(brief)
	require.NoError(t, err)
	release()
	require.NoError(t, <-appended)
}

// Whoever has written a data key, a claim or a notice relies on reading it back.
func TestALogNeverGoesBackToADeposedLeader(t *testing.T) {
	cluster, log := start(t, 2)
	put(t, log, "a", 0, 1)
	cluster.Nodes[0].Cut()
	stepDown := cluster.Depose(cluster.Nodes[1])
	sent := put(t, log, "b", 0, 1)

	cluster.Nodes[0].Heal()
	cluster.Nodes[1].Cut() // Only the deposed leader is left to ask, and it names itself.
	_, _, err := log.Last(t.Context(), "b")
	require.Error(t, err)
	require.Error(t, log.Erase(t.Context(), "b", sent[0].ID))

	cluster.Nodes[1].Heal()
	stepDown()
	assert.Equal(t, sent, read(t, log, "b"))
}

func TestAServerThatStaysBehindIsTakenForARestoredOne(t *testing.T) {
	cluster, log := start(t, 1)
	put(t, log, "a", 0, 1)
	log.highWater.raise(1 << 40)
	cluster.Nodes[0].Isolate(esdbserver.ErrNotReady)
	require.False(t, answers(log)())
	cluster.Nodes[0].Isolate(nil)
	_, err := log.Head(t.Context())
	require.ErrorIs(t, err, errBehind)
	log.highWater.longestExile = 0
	put(t, log, "a", 1, 1)
}

func TestOnlyTheTrueLeaderConfirms(t *testing.T) {
	cluster := esdbserver.Start(t, 2)
	through := func(i int) *Log { return open(t, "esdb://"+cluster.Nodes[i].Addr().String()+"?tls=false") }
	stale := through(0)
	require.NoError(t, stale.Confirm(t.Context()))
	head, err := stale.Head(t.Context())
	require.NoError(t, err)
	require.Zero(t, head, "it leaves no event")
	stepDown := cluster.Depose(cluster.Nodes[1])
	sent := put(t, through(1), "a", 0, 1)
	require.Empty(t, read(t, stale, "a"))

	confirmed := begin(t, cluster, func() error { return stale.Confirm(t.Context()) })
	stepDown()
	require.NoError(t, <-confirmed)
	assert.Equal(t, sent, read(t, stale, "a"))
}
