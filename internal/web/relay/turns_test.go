package relay

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/testrig"
)

const largeCall = smallCall + 1

func upload(ctx context.Context, size int) *http.Request {
	return httptest.NewRequestWithContext(ctx, http.MethodPost, "/", bytes.NewReader(make([]byte, size)))
}

// taking returns a read that takes a while.
func taking(d time.Duration) func([]byte) error {
	return func([]byte) error {
		time.Sleep(d)
		return nil
	}
}

func TestAKeysLargeBodiesGetAFifthOfACoreAndKeepNobodyElseWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns, began := NewTurns(), time.Now()
		var flood sync.WaitGroup
		for range 41 {
			flood.Go(func() {
				assert.NoError(t, turns.Read(upload(t.Context(), largeCall), "one", "flood", taking(100*time.Millisecond)))
			})
		}
		const resting = 5200 * time.Millisecond
		time.Sleep(resting)
		for _, c := range []struct {
			account domain.AccountID
			key     domain.KeyID
			size    int
		}{{"other", "other", largeCall}, {"one", "sibling", largeCall}, {"one", "flood", smallCall}} {
			require.ErrorIs(t, turns.Read(upload(t.Context(), c.size), c.account, c.key, func([]byte) error { return io.EOF }), io.EOF)
			require.Equal(t, resting, time.Since(began), c)
		}
		flood.Wait()
		// Between the first and the last lie four seconds' work, of which one was saved up.
		require.InDelta(t, 0.1+3*5+0.1, time.Since(began).Seconds(), 0.01)
	})
}

func TestAnAccountHasTwoKeysWorth(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns, began := NewTurns(), time.Now()
		ends := testrig.Parallel(61, func(i int) error {
			return turns.Read(upload(t.Context(), largeCall), "one", domain.KeyID(fmt.Sprint(i)), taking(100*time.Millisecond))
		})
		require.Equal(t, map[error]int{nil: 61}, testrig.Count(ends))
		require.InDelta(t, 0.1+4*2.5+0.1, time.Since(began).Seconds(), 0.01)
	})
}

// watched notes when a body was first asked for.
type watched struct {
	io.Reader
	at time.Time
}

func (a *watched) Read(p []byte) (int, error) {
	if a.at.IsZero() {
		a.at = time.Now()
	}
	return a.Reader.Read(p)
}

func TestBytesCountWhetherOrNotTheyAllComeAndTheNextWaitsOutside(t *testing.T) {
	const size, left = 2e6, 18 * time.Millisecond // That is what four and a half of them cost.
	whole, broken := func() io.Reader { return bytes.NewReader(make([]byte, size)) }, func() io.Reader { return iotest.ErrReader(io.ErrUnexpectedEOF) }
	for name, c := range map[string]struct {
		body   func() io.Reader
		stated int64
		prompt int
		fails  bool
	}{
		"whole":                     {whole, size, 5, false},
		"whole, with no length":     {whole, -1, 5, false},
		"abandoned":                 {broken, size, 5, true},
		"abandoned, with no length": {broken, -1, 1, true},
	} {
		synctest.Test(t, func(t *testing.T) {
			turns := NewTurns()
			require.NoError(t, turns.Read(upload(t.Context(), largeCall), "one", "key", taking(keyWork-left)))
			began, prompt := time.Now(), 0
			for range c.prompt + 1 {
				body := &watched{Reader: c.body()}
				r := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", body)
				r.ContentLength = c.stated
				require.Equal(t, c.fails, turns.Read(r, "one", "key", taking(0)) != nil, name)
				if body.at.Equal(began) {
					prompt++
				}
			}
			require.Equal(t, c.prompt, prompt, name)
		})
	}
}

func TestAWaitForATurnEndsWithItsCallerOrIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns := NewTurns()
		require.NoError(t, turns.Read(upload(t.Context(), largeCall), "one", "one", taking(2*keyWork)))
		gone, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		require.ErrorIs(t, turns.Read(upload(gone, largeCall), "one", "one", taking(0)), context.DeadlineExceeded)

		ends := testrig.Parallel(10, func(int) error {
			return turns.Read(upload(t.Context(), largeCall), "two", "two", taking(1100*time.Millisecond))
		})
		require.Equal(t, map[error]int{nil: 5, errNoTurn: 5}, testrig.Count(ends))
	})
}
