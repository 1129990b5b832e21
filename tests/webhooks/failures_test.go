package webhooks_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

// failsAgain lets time pass after a failure, and waits for the next.
func (r *receiver) failsAgain(s *server.Server, after time.Duration) {
	r.t.Helper()
	r.shows(s.Client, "lastErrorAt", s.Clock.Now().Format(time.RFC3339))
	s.Clock.Advance(after)
	r.shows(s.Client, "lastErrorAt", s.Clock.Now().Format(time.RFC3339))
}

func TestAReceiverThatFailsHoldsUpOnlyItself(t *testing.T) {
	long(t)
	server.Each(t, func(t *testing.T, s *server.Server) {
		hanging, redirecting := listen(t, s.Client, hang), listen(t, s.Client, http.StatusTemporaryRedirect)
		gone, up := listen(t, s.Client, http.StatusGone), listen(t, s.Client, http.StatusOK)
		keys := disable(t, s.Client, 3)
		up.gets(keys...)
		hanging.shows(s.Client, "waiting", "3")
		gone.shows(s.Client, "enabled", "false").Has(t, JSON{"lastError": "the receiver answered 410"})
		gone.shows(s.Client, "waiting", "3")

		redirecting.failsAgain(s, time.Second)
		redirecting.failsAgain(s, 2*time.Second)
		redirecting.shows(s.Client, "waiting", "3").Has(t, JSON{"lastError": "the receiver answered 307, and redirects are not followed"})
		require.Len(t, redirecting.all(), 3)
		for _, try := range redirecting.all() {
			require.Equal(t, "/private-path", try.path)
			require.Equal(t, up.taken()[0]["id"], try.header.Get("webhook-id"))
		}
		metrics := s.Admin(t, "GET", "/metrics", nil).Text
		for _, line := range []string{`failures_total{cause="receiver",webhook=%q} 3`, `lag_seconds{webhook=%q} 3`, `waiting{webhook=%q} 3`, `enabled{webhook=%q} 1`} {
			require.Contains(t, metrics, "keyledger_webhook_"+fmt.Sprintf(line, redirecting.id)+"\n")
		}

		require.Len(t, gone.all(), 1)
		for _, r := range []*receiver{redirecting, gone} {
			r.status.Store(http.StatusOK)
		}
		s.Admin(t, "PUT", gone.path, JSON{"enabled": true}).Expect(t, http.StatusOK)
		s.Clock.Advance(4 * time.Second)
		for _, r := range []*receiver{redirecting, gone} {
			r.gets(keys...)
			r.shows(s.Client, "waiting", "0").Has(t, JSON{"lastError": nil})
		}
		require.NotRegexp(t, `private-path|whsec_`, s.Logs())
	})
}

func TestATryThatHangsIsCutOffAndMadeAgain(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t))
	r := listen(t, s.Client, hang)
	keys := disable(t, s.Client, 1)
	r.shows(s.Client, "lastError", "the receiver did not answer in time")
	r.status.Store(http.StatusOK)
	s.Clock.Advance(time.Second)
	r.gets(keys...)
}

func TestAMessageIsGivenUpOnAfterThreeDaysAndCanBeReplayed(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t))
	r, off := listen(t, s.Client, http.StatusOK), listen(t, s.Client, http.StatusGone)
	early := disable(t, s.Client, 1)
	r.gets(early...)
	r.shows(s.Client, "waiting", "0")
	s.Clock.Advance(time.Hour)
	awaitNotes(t, s, 1)
	s.Clock.Advance(time.Hour)
	r.status.Store(http.StatusInternalServerError)
	since, old := s.Clock.Now(), disable(t, s.Client, 4)
	r.failsAgain(s, 72*time.Hour-time.Second)
	young := disable(t, s.Client, 1)
	r.shows(s.Client, "waiting", "5").Has(t, JSON{"givenUp": 0})

	s.Clock.Advance(time.Minute)
	r.shows(s.Client, "givenUp", "4").Has(t, JSON{"waiting": 1})
	off.shows(s.Client, "givenUp", "5")
	require.Contains(t, s.Admin(t, "GET", "/metrics", nil).Text, fmt.Sprintf("keyledger_webhook_given_up_total{webhook=%q} 4\n", r.id))

	// A replay has three days of its own.
	s.Admin(t, "POST", r.path+"/replay", JSON{"since": since}).Expect(t, http.StatusOK)
	r.shows(s.Client, "waiting", "5")
	r.failsAgain(s, time.Hour)
	r.status.Store(http.StatusOK)
	s.Clock.Advance(time.Hour)
	r.gets(slices.Concat(early, old, young)...)
	r.shows(s.Client, "waiting", "0").Has(t, JSON{"givenUp": 4})
}

func TestAReplayKeepsOlderMessagesThatStillWait(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t))
	r := listen(t, s.Client, http.StatusOK)
	keys := disable(t, s.Client, 1)
	r.gets(keys...)
	r.status.Store(http.StatusInternalServerError)
	keys = append(keys, disable(t, s.Client, 2)...)
	r.failsAgain(s, time.Hour)
	r.status.Store(http.StatusOK)
	s.Admin(t, "POST", r.path+"/replay", JSON{"since": s.Clock.Now()}).Expect(t, http.StatusOK)
	r.gets(keys...)
}

func awaitNotes(t *testing.T, s *server.Server, count int) {
	t.Helper()
	until(t, func() bool { return len(s.Events(t, "type=WebhookProgressNoted")) >= count })
}
