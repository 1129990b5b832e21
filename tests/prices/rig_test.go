// Package prices_test has whole nodes keep their prices current, from sources on loopback.
package prices_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

func until(t *testing.T, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(25 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "waited in vain")
	}
}

// shows waits until a field of the status has a value, and returns the status.
func shows(t *testing.T, s *server.Server, field, value string) (status JSON) {
	t.Helper()
	until(t, func() bool {
		status = s.Get(t, "/v1/prices/status")
		return status.Text(field) == value
	})
	return status
}

// fetchesNow waits until a list has been fetched at the clock's time.
func fetchesNow(t *testing.T, s *server.Server) {
	t.Helper()
	shows(t, s, "asOf", s.Clock.Now().Format(time.RFC3339))
}

// million charges a million input tokens, so that the cost is the model's rate in the usual unit.
func million(t *testing.T, s *server.Server, model string, fields JSON) JSON {
	t.Helper()
	record := JSON{"keyId": s.Key(t, nil, nil)["id"], "model": model, "usage": JSON{"inputTokens": 1_000_000}}
	return s.Usage(t, record.With(fields))
}

func put(t *testing.T, s *server.Server, path string, body JSON) {
	t.Helper()
	s.Admin(t, http.MethodPut, path, body).Expect(t, http.StatusOK)
}

func limitedKey(t *testing.T, s *server.Server) JSON { return s.Key(t, nil, JSON{"costLimit": "100"}) }

func refuse(t *testing.T, s *server.Server, key JSON, model string) {
	t.Helper()
	s.Verify(t, JSON{"key": key["key"], "model": model}).Has(t, JSON{"code": "UNPRICED_MODEL"})
}

func inRole(role node.Role) server.Option { return func(c *node.Config) { c.Role = role } }
