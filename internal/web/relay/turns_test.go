package relay

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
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
		turns, began := NewTurns(t.Context()), time.Now()
		var flood sync.WaitGroup
		for range 41 {
			flood.Go(func() {
				assert.NoError(t, turns.Read(upload(t.Context(), largeCall), "one", "flood", taking(100*time.Millisecond)))
			})
		}
		defer flood.Wait()
		const resting = 5300 * time.Millisecond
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
		turns, began := NewTurns(t.Context()), time.Now()
		ends := testrig.Parallel(61, func(i int) error {
			return turns.Read(upload(t.Context(), largeCall), "one", domain.KeyID(fmt.Sprint(i)), taking(100*time.Millisecond))
		})
		require.Equal(t, map[error]int{nil: 61}, testrig.Count(ends))
		require.InDelta(t, 0.1+4*2.5+0.1, time.Since(began).Seconds(), 0.01)
	})
}

// paused is a body that takes a moment to begin, and then says so.
type paused struct {
	io.Reader
	begin func()
}

func (p *paused) Read(into []byte) (int, error) {
	if p.begin != nil {
		time.Sleep(time.Millisecond)
		p.begin()
		p.begin = nil
	}
	return p.Reader.Read(into)
}

func TestAFloodWaitsOutsideAndSoTakesNoMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns := NewTurns(t.Context())
		require.NoError(t, turns.Read(upload(t.Context(), largeCall), "one", "key", taking(keyWork+time.Millisecond)))
		var inside atomic.Int64
		text := make([]byte, 1<<20)
		ends := testrig.Parallel(50, func(int) error {
			r := upload(t.Context(), len(text))
			r.Body = io.NopCloser(&paused{bytes.NewReader(text), func() { assert.LessOrEqual(t, inside.Add(1), int64(2)) }})
			defer inside.Add(-1)
			return turns.Read(r, "one", "key", taking(30*time.Millisecond))
		})
		require.Equal(t, map[error]int{nil: 50}, testrig.Count(ends))
	})
}

func TestBytesCountWhetherOrNotTheyAllCome(t *testing.T) {
	const size, uploads = 8 * step, 20
	for name, c := range map[string]struct{ stated, sent, paid int }{
		"whole":                     {size, size, size},
		"whole, with no length":     {-1, size, size},
		"abandoned":                 {size, 1, size},
		"abandoned, with no length": {-1, size / 2, size / 2},
		"small, with no length":     {-1, smallCall, 0},
	} {
		synctest.Test(t, func(t *testing.T) {
			turns := NewTurns(t.Context())
			require.NoError(t, turns.Read(upload(t.Context(), largeCall), "one", "key", taking(keyWork)))
			began, abandoned := time.Now(), strings.HasPrefix(name, "abandoned")
			failed := testrig.Parallel(uploads, func(int) bool {
				r := upload(t.Context(), c.sent)
				if r.ContentLength = int64(c.stated); abandoned {
					r.Body = io.NopCloser(io.MultiReader(r.Body, iotest.ErrReader(io.ErrUnexpectedEOF)))
				}
				return turns.Read(r, "one", "key", taking(0)) != nil
			})
			require.Equal(t, map[bool]int{abandoned: uploads}, testrig.Count(failed), name)
			// Nothing waits for the last upload's bytes, if it is not read.
			each := time.Duration(c.paid*int(workSpan/keyWork)) * byteTime
			require.InDelta(t, uploads*each, time.Since(began), 1.1*float64(each), name)
		})
	}
}

func TestAWaitEndsWithItsRequestOrTheNodeOrIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		life, cut := context.WithCancel(t.Context())
		turns := NewTurns(life)
		require.NoError(t, turns.Read(upload(t.Context(), largeCall), "one", "one", taking(2*keyWork)))
		gone, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		require.ErrorIs(t, turns.Read(upload(gone, largeCall), "one", "one", taking(0)), context.DeadlineExceeded)

		var slow sync.WaitGroup
		slow.Go(func() {
			assert.NoError(t, turns.Read(upload(t.Context(), largeCall), "two", "two", taking(time.Minute)))
		})
		synctest.Wait()
		began := time.Now()
		assert.ErrorIs(t, turns.Read(upload(t.Context(), largeCall), "two", "two", taking(0)), errNoTurn)
		assert.Equal(t, turnWait, time.Since(began))
		slow.Wait()

		require.NoError(t, turns.Read(upload(t.Context(), largeCall), "three", "three", taking(2*keyWork)))
		time.AfterFunc(time.Second, cut)
		require.ErrorIs(t, turns.Read(upload(t.Context(), largeCall), "three", "three", taking(0)), ErrClosed)
	})
}
