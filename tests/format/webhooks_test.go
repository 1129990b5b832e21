package format_test

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

// writeWebhooks leaves a webhook that is off, so that opening the sample calls nobody.
func writeWebhooks(t *testing.T, s *server.Server) {
	status := make(chan int, 1)
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		select {
		case accepted := <-status:
			w.WriteHeader(accepted)
		default:
			w.WriteHeader(http.StatusGone)
		}
	}))
	defer receiver.Close()
	await := func(eventType string) {
		for deadline := time.Now().Add(time.Minute); !slices.Contains(typesIn(s.Events(t, "")), eventType); time.Sleep(50 * time.Millisecond) {
			require.True(t, time.Now().Before(deadline), "no %s came", eventType)
		}
	}
	for _, id := range []string{"old", "alerts"} {
		s.Admin(t, "PUT", "/v1/webhooks/"+id, JSON{"url": receiver.URL, "types": []string{"limit.threshold"}}).Expect(t, http.StatusOK)
	}
	s.Admin(t, "DELETE", "/v1/webhooks/old", nil).Expect(t, http.StatusNoContent)
	s.Admin(t, "POST", "/v1/webhooks/alerts/rotate", nil).Expect(t, http.StatusOK)
	s.Admin(t, "POST", "/v1/webhooks/alerts/replay", JSON{"since": s.Clock.Now()}).Expect(t, http.StatusOK)
	status <- http.StatusOK
	s.Usage(t, JSON{"keyId": s.Key(t, nil, JSON{"costLimit": "1", "alertAt": []int{50, 90}})["id"], "cost": "1"})
	await("WebhookDisabled")
	s.Clock.Advance(2 * time.Minute)
	await("WebhookProgressNoted")
}
