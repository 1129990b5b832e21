package throttle

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// fill takes leases of one slot until it is refused.
func fill(s *Slots, subjects ...string) (leases []*Lease) {
	for len(leases) < 100_000 {
		l := s.Lease(subjects...)
		if l.Take(1) != nil {
			break
		}
		leases = append(leases, l)
	}
	return leases
}

func TestPlacesAreKeptForSmallAccountsAndOtherUpstreams(t *testing.T) {
	s := Limits{Calls: 800, CallsPerKey: 300}.Places()
	var all []*Lease
	expect := func(want int, key, account, upstream, why string) {
		leases := fill(s, key, account, upstream)
		require.Len(t, leases, want, why)
		all = append(all, leases...)
	}
	expect(300, "a1", "a", "hung", "a key has its own limit")
	require.Equal(t, errKeyCalls, s.Lease("a1", "a", "hung").Take(1))
	expect(100, "a2", "a", "hung", "an account has half")
	expect(200, "b1", "b", "hung", "the last quarter is kept")
	for i := range 12 {
		expect(8, fmt.Sprint(i), fmt.Sprint(i), "hung", "of which an account has a hundredth of all")
	}
	expect(4, "c1", "c", "hung", "an upstream has seven eighths")
	expect(8, "d1", "d", "well", "and the others have the rest")
	for _, l := range all {
		l.Release()
	}
	require.Zero(t, s.Taken())
	require.Empty(t, s.tallies)
}

func TestOnlyASingleLeaseMayPassItsSubjectsShare(t *testing.T) {
	s := &Slots{total: 10, levels: []level{{most: 4}}, refusal: errCalls}
	first := s.Lease("one")
	require.NoError(t, first.Take(3))
	require.NoError(t, first.Take(3))
	require.Empty(t, fill(s, "one"))
	require.Error(t, first.Take(5))
	first.Release()
	require.NoError(t, first.Take(1))
	require.Len(t, fill(s, "one"), 3)
	require.Error(t, first.Take(1))
}

func TestTurnsKeepTheirOrderAndLeaveNothingBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := OwnQueries()
		releaseFirst, err := s.Await(t.Context(), "one")
		require.NoError(t, err)
		var served []int
		impatient, giveUp := context.WithCancel(t.Context())
		defer giveUp()
		for i, ctx := range []context.Context{t.Context(), impatient, t.Context()} {
			go func() {
				release, err := s.Await(ctx, "one")
				if err != nil {
					assert.ErrorIs(t, err, context.Canceled)
					return
				}
				served = append(served, i)
				release()
			}()
			synctest.Wait()
		}
		releaseOther, err := s.Await(t.Context(), "other")
		require.NoError(t, err)
		releaseOther()
		giveUp()
		synctest.Wait()
		require.Empty(t, served)

		releaseFirst()
		synctest.Wait()
		require.Equal(t, []int{0, 2}, served)
		require.Empty(t, s.tallies)
	})
}

func TestSlotsBoundWhatRunsWhatWaitsAndForHowLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &Slots{total: 3, levels: []level{{atOnce: 2}}, patience: time.Minute, refusal: errHashes}
		began, results := time.Now(), make(chan error, 3)
		for range 3 {
			go func() {
				_, err := s.Await(t.Context())
				results <- err
			}()
		}
		require.NoError(t, <-results)
		require.NoError(t, <-results)
		synctest.Wait()
		_, err := s.Await(t.Context())
		require.Equal(t, errHashes, err)
		require.Zero(t, time.Since(began), "what has no room is refused at once")
		require.Equal(t, errHashes, <-results)
		require.Equal(t, time.Minute, time.Since(began))
		require.EqualValues(t, 2, s.Taken())
	})
}

func TestClosingRefusesNewcomersAndWaitsForTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := Limits{}.OrDefaults().Places()
		last, began := s.Lease("key", "account", "upstream"), time.Now()
		require.NoError(t, last.Take(1))
		time.AfterFunc(time.Minute, last.Release)
		s.Close()
		require.Equal(t, time.Minute, time.Since(began))
		require.Equal(t, ErrClosed, s.Lease().Take(1))
		s.Close()
	})
}
