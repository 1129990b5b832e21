package httpio_test

import (
	"net"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/web/httpio"
)

func TestLargeUploadsLeaveRoomForCustomersWhoHaveLittle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, hangUp := newDoor(t, httpio.Limits{BodyMemory: 32 * mib}), make(chan struct{})
		defer close(hangUp)
		require.EqualValues(t, 6, d.stall("one", 1, mib, hangUp))
		require.EqualValues(t, 3, d.stall("other", 1, mib, hangUp), "a quarter of the 12 MiB is kept")
		require.Equal(t, "200 1048576", d.send("third", 1, mib))
		require.Regexp(t, "^429 ", d.send("third", 1, mib+1))
	})
}

// wired is a reply whose deadlines are a connection's.
type wired struct {
	*httptest.ResponseRecorder
	conn net.Conn
}

func (w wired) SetReadDeadline(at time.Time) error { return w.conn.SetReadDeadline(at) }

func TestAnUploadMustKeepUpWithItsMemory(t *testing.T) {
	for name, c := range map[string]struct {
		first, eachSecond int
		status            int
		takes             time.Duration
	}{
		"steady":             {0, 32 * kib, http.StatusOK, 32 * time.Second},
		"a burst, and drips": {512 * kib, 1, http.StatusBadRequest, 10 * time.Second},
		"steady, but long":   {0, 14 * kib, http.StatusBadRequest, time.Minute},
	} {
		synctest.Test(t, func(t *testing.T) {
			near, far := net.Pipe()
			sent, began := make(chan struct{}), time.Now()
			go func() {
				defer close(sent)
				for _, err := far.Write(make([]byte, c.first)); err == nil; _, err = far.Write(make([]byte, c.eachSecond)) {
					time.Sleep(time.Second)
				}
			}()
			r, reply := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", near), wired{httptest.NewRecorder(), near}
			r.ContentLength = mib
			r.Header.Set("As", "customer")
			newDoor(t, httpio.Limits{}).ServeHTTP(reply, r)
			took := time.Since(began)
			require.NoError(t, near.Close())
			<-sent
			require.Equal(t, []any{c.status, c.takes}, []any{reply.Code, took}, name)
		})
	}
}

// lagging is a client that takes a while over each write.
type lagging struct {
	http.ResponseWriter
	lag      time.Duration
	deadline time.Time
}

func (l *lagging) SetWriteDeadline(at time.Time) error {
	l.deadline = at
	return nil
}

func (l *lagging) Write(text []byte) (int, error) {
	if left := time.Until(l.deadline); left < l.lag {
		time.Sleep(left)
		return 0, http.ErrHandlerTimeout
	}
	time.Sleep(l.lag)
	return len(text), nil
}

func TestAHurriedReplyDropsOnlyAClientThatHoldsItUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow, prompt := httpio.NewPatient(&lagging{lag: time.Second}), httpio.NewPatient(&lagging{lag: time.Millisecond})
		began := time.Now()
		slow.Hurry(began.Add(time.Minute), 5*time.Second)
		prompt.Hurry(began, 5*time.Second)
		_, err := slow.Write(make([]byte, 8*mib))
		require.Error(t, err)
		require.Equal(t, 65*time.Second, time.Since(began))
		_, err = prompt.Write(make([]byte, 8*mib))
		require.NoError(t, err)
		slow.Relax()
		_, err = slow.Write(make([]byte, 8*mib))
		require.NoError(t, err)
	})
}
