package ledger_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"keyledger/internal/testrig/server"
)

const year = 365 * 24 * time.Hour

// ahead does something while the clock is wrong.
func ahead(s *server.Server, lead time.Duration, do func()) {
	s.Clock.Advance(lead)
	do()
	s.Clock.Advance(-lead)
}

func metrics(t *testing.T, s *server.Server) string {
	return s.Do(t, server.Request{Method: http.MethodGet, Path: "/metrics"}).Text
}

func TestAnAccountThatIsAheadDecidesNothingAndIsNamed(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key, bystander := s.Key(t, nil, JSON{"costLimit": "5", "costPeriod": "day"}), s.Key(t, nil, nil)
	account := key.Text("accountId")
	ahead(s, year, func() { s.Verify(t, JSON{"key": key["key"]}) })
	written := len(s.Events(t, "account="+account))

	for path, body := range map[string]JSON{
		"/v1/verify":                             {"key": key["key"]},
		"/v1/usage":                              {"records": []JSON{{"id": "1", "keyId": key["id"], "cost": "300", "at": s.Clock.Now()}}},
		"/v1/keys/" + key.Text("id") + "/rotate": {"graceSeconds": 1},
	} {
		reply := s.Admin(t, http.MethodPost, path, body)
		assert.Equal(t, http.StatusServiceUnavailable, reply.Status, path)
		assert.Contains(t, reply.Text, "dated ahead", path)
	}
	assert.Len(t, s.Events(t, "account="+account), written)
	assert.Contains(t, s.Logs(), `"account":"`+account+`"`)
	assert.Contains(t, metrics(t, s), `keyledger_account_ahead_seconds{account="`+account+`"} 3.1536e+07`)
	s.Verify(t, JSON{"key": bystander["key"]}).Has(t, JSON{"code": "VALID"})
}

func TestATokenIssuedAfterAWrongClockHasTheRightDate(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	issue := func() JSON {
		return s.Admin(t, http.MethodPost, "/v1/tokens", JSON{"name": "reader", "role": "auditor"}).Expect(t, http.StatusCreated)
	}
	ahead(s, year, func() { issue() })
	issue().Has(t, JSON{"createdAt": "2026-07-15T12:00:00Z"})
}
