package httpio_test

import (
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/web/httpio"
)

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
