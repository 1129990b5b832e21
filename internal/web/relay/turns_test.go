package relay

import (
	"context"
	"io"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/testrig"
)

const largeCall = smallCall + 1

// taking returns a read that takes a while.
func taking(d time.Duration) func() error {
	return func() error {
		time.Sleep(d)
		return nil
	}
}

func TestAnAccountsLargeBodiesGetAFifthOfACoreAndKeepNobodyElseWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns, began := NewTurns(), time.Now()
		var flood sync.WaitGroup
		for range 41 {
			flood.Go(func() { assert.NoError(t, turns.Take(t.Context(), "flood", largeCall, taking(100*time.Millisecond))) })
		}
		time.Sleep(5 * time.Second)
		for account, size := range map[domain.AccountID]int{"other": largeCall, "flood": smallCall} {
			require.ErrorIs(t, turns.Take(t.Context(), account, size, func() error { return io.EOF }), io.EOF)
			require.Equal(t, 5*time.Second, time.Since(began))
		}
		flood.Wait()
		// The last begins when four seconds' work has been done, of which one was saved up.
		require.InDelta(t, 15.2, time.Since(began).Seconds(), 0.01)
	})
}

func TestBytesCountThoughTheyAreQuickToRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns, began := NewTurns(), time.Now()
		sent := func(megabytes int) time.Duration {
			for range megabytes {
				require.NoError(t, turns.Take(t.Context(), "one", 1e6, taking(0)))
			}
			return time.Since(began)
		}
		require.Zero(t, sent(501))
		require.Equal(t, time.Second, sent(100))
	})
}

func TestAWaitForATurnEndsWithItsCallerOrIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns := NewTurns()
		require.NoError(t, turns.Take(t.Context(), "one", largeCall, taking(2*workTime)))
		gone, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		require.ErrorIs(t, turns.Take(gone, "one", largeCall, func() error { return io.EOF }), context.DeadlineExceeded)

		ends := testrig.Parallel(10, func(int) error { return turns.Take(t.Context(), "two", largeCall, taking(1100*time.Millisecond)) })
		require.Equal(t, map[error]int{nil: 5, errNoTurn: 5}, testrig.Count(ends))
	})
}
