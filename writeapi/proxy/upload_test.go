package proxy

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

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/store/throttle"
	"keyledger/internal/testrig"
)

const (
	smallCall, largeCall = throttle.SmallBody, throttle.SmallBody + 1
	// A key has keyWork of a core in each workSpan.
	keyWork, workSpan = time.Second, 5 * time.Second
)

// reader is a proxy that does nothing but receive bodies.
type reader struct{ *API }

func newReader(life context.Context) reader {
	return reader{&API{
		relaying: life, reading: throttle.Reading(), readingTurns: throttle.ReadingTurns(),
		uploadTurns: throttle.UploadTurns(), metrics: newMetrics(nil, nil, nil),
	}}
}

func (p reader) Read(r *http.Request, account domain.AccountID, key domain.KeyID, read func([]byte) error) error {
	c := &call{API: p.API, r: r, caller: commands.Caller{Account: account, KeyID: key}}
	return c.receive(read)
}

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
		turns, began := newReader(t.Context()), time.Now()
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
		turns, began := newReader(t.Context()), time.Now()
		ends := testrig.Parallel(61, func(i int) error {
			return turns.Read(upload(t.Context(), largeCall), "one", domain.KeyID(fmt.Sprint(i)), taking(100*time.Millisecond))
		})
		require.Equal(t, map[error]int{nil: 61}, testrig.Count(ends))
		// Two are read at once, so the last may begin before the one ahead of it has been charged.
		require.InDelta(t, 0.1+4*2.5+0.1, time.Since(began).Seconds(), 0.1*2.5)
	})
}

func TestAKeyThatIsPastItsShareIsNotAskedForItsBody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns := newReader(t.Context())
		require.NoError(t, turns.Read(upload(t.Context(), largeCall), "one", "key", taking(2*keyWork)))
		var asked atomic.Bool
		r := upload(t.Context(), largeCall)
		r.Body = noticed{r.Body, func() { asked.Store(true) }}
		go func() { assert.NoError(t, turns.Read(r, "one", "key", taking(0))) }()
		synctest.Wait()
		require.False(t, asked.Load())
		time.Sleep(2 * workSpan)
		synctest.Wait()
		require.True(t, asked.Load())
	})
}

func TestTheBodiesOfAKeyThatIsPastItsShareDoNotPileUpInMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns := newReader(t.Context())
		require.NoError(t, turns.Read(upload(t.Context(), largeCall), "one", "key", taking(2*keyWork)))
		var received atomic.Int64
		var uploads sync.WaitGroup
		read := 0
		for range 20 {
			r := upload(t.Context(), largeCall)
			r.Body = noticed{r.Body, sync.OnceFunc(func() { received.Add(1) })}
			uploads.Go(func() {
				assert.NoError(t, turns.Read(r, "one", "key", func([]byte) error {
					time.Sleep(10 * time.Millisecond)
					assert.LessOrEqual(t, int(received.Load())-read, 3)
					read++
					return nil
				}))
			})
		}
		uploads.Wait()
	})
}

// noticed is a body that tells when it is read.
type noticed struct {
	io.ReadCloser
	tell func()
}

func (n noticed) Read(into []byte) (int, error) {
	n.tell()
	return n.ReadCloser.Read(into)
}

func TestBytesCountWhetherOrNotTheyAllCome(t *testing.T) {
	const size, uploads = 8 * throttle.UploadStep, 20
	for name, c := range map[string]struct{ stated, sent, paid int }{
		"whole":                     {size, size, size},
		"whole, with no length":     {-1, size, size},
		"abandoned":                 {size, 1, size},
		"abandoned, with no length": {-1, size / 2, size / 2},
		"small, with no length":     {-1, smallCall, 0},
	} {
		synctest.Test(t, func(t *testing.T) {
			turns := newReader(t.Context())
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
			each := time.Duration(c.paid*int(workSpan/keyWork)) * throttle.ByteTime
			require.InDelta(t, uploads*each, time.Since(began), 1.1*float64(each), name)
		})
	}
}

func TestAWaitEndsWithItsRequestOrTheNodeOrIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		life, cut := context.WithCancel(t.Context())
		turns := newReader(life)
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
		assert.ErrorContains(t, turns.Read(upload(t.Context(), largeCall), "two", "two", taking(0)), "faster than")
		assert.Equal(t, 20*time.Second, time.Since(began))
		slow.Wait()

		require.NoError(t, turns.Read(upload(t.Context(), largeCall), "three", "three", taking(2*keyWork)))
		time.AfterFunc(time.Second, cut)
		require.ErrorIs(t, turns.Read(upload(t.Context(), largeCall), "three", "three", taking(0)), throttle.ErrClosed)
	})
}
