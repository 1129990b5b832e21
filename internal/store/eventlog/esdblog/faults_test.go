package esdblog

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/esdbserver"
)

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, time.Minute, 10*time.Millisecond)
}

func answers(log *Log) func() bool {
	return func() bool {
		_, err := log.Head(context.Background())
		return err == nil
	}
}

func TestAnAppendWhoseOutcomeIsUnknownLandsOnce(t *testing.T) {
	for name, fault := range map[string]esdbserver.Fault{"a lost reply": esdbserver.LostReply, "a timeout": esdbserver.TimedOut, "a hang-up": esdbserver.HangUp} {
		t.Run(name, func(t *testing.T) {
			cluster, log := start(t, 1)
			var sent []eventlog.Record
			for range 2 {
				cluster.Inject(fault, fault)
				more := records(30, 30_000) // Too many to be sent before a hang-up is heard of.
				require.NoError(t, log.Append(t.Context(), "a", int64(len(sent)), more))
				sent = append(sent, more...)
			}
			assert.Empty(t, cluster.Pending())
			assert.Equal(t, sent, read(t, log, "a"))
		})
	}
}

func TestAnOutcomeThatStaysUnknownIsNotCalledAConflict(t *testing.T) {
	cluster, log := start(t, 1)
	cluster.Inject(slices.Repeat([]esdbserver.Fault{esdbserver.TimedOut}, maxAttempts)...)
	sent := records(2, 1)
	err := log.Append(t.Context(), "a", 0, sent)
	require.Error(t, err)
	require.NotErrorIs(t, err, eventlog.ErrConflict)
	later := put(t, log, "a", 2, 1)
	require.NoError(t, log.Append(t.Context(), "a", 0, sent))
	assert.Equal(t, append(sent, later...), read(t, log, "a"))
}

func TestAnErasureWhoseReplyIsLostSucceeds(t *testing.T) {
	cluster, log := start(t, 1)
	sent := put(t, log, "a", 0, 1)
	cluster.Inject(esdbserver.LostReply)
	require.NoError(t, log.Erase(t.Context(), "a", sent[0].ID))
	assert.Empty(t, cluster.Pending())
	assert.Empty(t, read(t, log, "a"))
}

func TestAReadThatBreaksOffIsNeverTakenForTheWholeStream(t *testing.T) {
	cluster, log := start(t, 1)
	sent := put(t, log, "a", 0, 3)
	cluster.Inject(slices.Repeat([]esdbserver.Fault{esdbserver.BrokenRead}, maxAttempts+1)...)
	_, err := log.Read(t.Context(), "a", 0, 10)
	require.ErrorContains(t, err, "broke off")
	assert.Equal(t, sent, read(t, log, "a"))
}

func TestAMessageThatTheClientPanicsAtIsAnError(t *testing.T) {
	cluster, log := start(t, 1)
	sent := put(t, log, "a", 0, 1)
	cluster.Inject(esdbserver.StrangeMessage)
	_, _, err := log.Last(t.Context(), "a")
	require.ErrorContains(t, err, "could not read the server's reply")
	assert.Equal(t, sent, read(t, log, "a"))
}

func TestEveryCallFollowsTheLeader(t *testing.T) {
	cluster := esdbserver.Start(t, 3)
	follower := cluster.Nodes[1].Addr().String()
	for i, url := range []string{cluster.URL(), "esdb+discover://" + follower + "?tls=false", "esdb://" + follower + "?tls=false"} {
		log, stream, terms := open(t, url), fmt.Sprint("s", i), 0
		elect := func() {
			terms++
			<-cluster.Elect(cluster.Nodes[terms%3])
		}
		elect()
		sent := records(30, 30_000) // The refusal comes while these are being sent, and the client loses it.
		require.NoError(t, log.Append(t.Context(), stream, 0, sent))
		elect()
		require.Equal(t, sent, read(t, log, stream))
		elect()
		head, err := log.Head(t.Context())
		require.NoError(t, err)
		require.Positive(t, head)
		elect()
		require.NoError(t, errors.Join(testrig.Parallel(8, func(int) error { return log.Erase(t.Context(), stream, sent[29].ID) })...))
		require.Empty(t, read(t, log, stream))
	}
}

func TestANodeThatOnlyReadsLeavesADeadLeader(t *testing.T) {
	cluster, log := start(t, 3)
	sent := put(t, log, "a", 0, 1)
	cluster.Elect(cluster.Nodes[2])
	cluster.Nodes[0].Cut()
	assert.Equal(t, sent, read(t, log, "a"))
}

func TestASubscriptionLeavesAFrozenLeader(t *testing.T) {
	testrig.Long(t)
	cluster := esdbserver.Start(t, 2)
	log := open(t, cluster.URL()+"&gossipTimeout=1")
	log.patience = time.Second
	feed := log.Subscribe(0)
	defer feed.Close()
	put(t, log, "a", 0, 1)
	require.Len(t, follow(t, log, feed), 1)

	cluster.Elect(cluster.Nodes[1])
	cluster.Nodes[0].Freeze()
	cluster.Put("keyledger.a", "Tested", "{}")
	eventually(t, answers(log))
	eventually(t, func() bool {
		page, _ := feed.Next(t.Context(), 10)
		return len(page.Events) == 1
	})
}

func TestADroppedSubscriptionResumesWithNothingMissedOrRepeated(t *testing.T) {
	cluster, log := start(t, 1)
	feed := log.Subscribe(0)
	defer feed.Close()
	var sent, got []eventlog.Record
	for range 3 * maxAttempts {
		sent = append(sent, put(t, log, "a", int64(len(sent)), 5)...)
		for len(got) < len(sent)-2 { // Some are always left waiting.
			page, err := feed.Next(t.Context(), 2)
			if got = append(got, plain(page.Events)...); err != nil {
				require.ErrorContains(t, err, "dropped")
			}
		}
		cluster.DropSubscriptions()
	}
	assert.Equal(t, sent[:len(got)], got)
}

// The outage outlasts the second after which a client left to itself closes for good.
func TestAnOutageFailsEveryCallAndHealsWithNothingLeftBehind(t *testing.T) {
	testrig.Long(t)
	cluster, log := start(t, 1)
	feed := log.Subscribe(0)
	sent := put(t, log, "a", 0, 1)
	require.Equal(t, sent, plain(follow(t, log, feed)))

	busy, stop := context.WithCancel(t.Context())
	var callers sync.WaitGroup
	for range 8 {
		callers.Go(func() {
			for busy.Err() == nil {
				_, _ = log.Head(busy)
			}
		})
	}
	before := cluster.Reads()
	eventually(t, func() bool { return cluster.Reads() > before+16 })
	cluster.Nodes[0].Cut()
	more := records(1, 1)
	for range 8 {
		require.Error(t, log.Append(t.Context(), "a", 1, more))
		_, err := feed.Next(t.Context(), 10)
		require.Error(t, err)
	}
	stop()
	callers.Wait()

	cluster.Nodes[0].Heal()
	eventually(t, answers(log))
	require.NoError(t, log.Append(t.Context(), "a", 1, more))
	assert.Equal(t, more, plain(follow(t, log, feed)))

	feed.Close()
	require.NoError(t, log.Close())
	eventually(t, func() bool {
		stacks := make([]byte, 8<<20)
		return !strings.Contains(string(stacks[:runtime.Stack(stacks, true)]), "esdblog.run[")
	})
}

func TestNoCallWaitsForEverOnAFrozenServer(t *testing.T) {
	cluster, log := start(t, 1)
	sent := put(t, log, "a", 0, 1)
	log.patience = 200 * time.Millisecond
	cluster.Nodes[0].Freeze()
	ctx, more, feed := context.Background(), records(1, 1), log.Subscribe(0)
	defer feed.Close()
	calls := []func() error{
		func() error { return log.Append(ctx, "a", 1, more) },
		func() error { return log.Erase(ctx, "b", sent[0].ID) },
		func() error { _, err := log.Read(ctx, "a", 0, 1); return err },
		func() error { _, _, err := log.Last(ctx, "a"); return err },
		func() error { _, err := log.Head(ctx); return err },
		func() error { _, err := log.ReadAll(ctx, 0, 1); return err },
		func() error { _, err := feed.Next(ctx, 1); return err },
	}
	for range 2 { // On the old connection, and then while looking for a new one.
		for _, err := range testrig.Parallel(len(calls), func(i int) error { return calls[i]() }) {
			require.ErrorIs(t, err, errSilent)
		}
	}
	cluster.Nodes[0].Heal()
	eventually(t, func() bool { return log.Append(ctx, "a", 1, more) == nil })
	assert.Equal(t, append(sent, more...), read(t, open(t, cluster.URL()), "a"))
}

func TestAQuietLogIsNotTakenForAFrozenOne(t *testing.T) {
	testrig.Long(t)
	_, log := start(t, 1)
	put(t, log, "a", 0, 1)
	log.patience = time.Second
	feed := log.Subscribe(0)
	defer feed.Close()
	follow(t, log, feed)
	quiet, cancel := context.WithTimeout(t.Context(), log.patience*3/2)
	defer cancel()
	_, err := feed.Next(quiet, 1)
	require.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestClosingUnderCallersEndsThemAndTheConnection(t *testing.T) {
	cluster, log := start(t, 1)
	outcomes := testrig.Parallel(9, func(i int) (err error) {
		switch i {
		case 0:
			assert.Eventually(t, func() bool { return cluster.Reads() > 20 }, time.Minute, time.Millisecond)
			return log.Close()
		case 1:
			_, err = log.Subscribe(0).Next(t.Context(), 1)
		}
		for err == nil {
			_, err = log.Head(t.Context())
		}
		return err
	})
	for _, err := range outcomes[1:] {
		require.ErrorIs(t, err, errClosed)
	}
	eventually(t, func() bool { return cluster.Nodes[0].Connections() == 0 })
}
