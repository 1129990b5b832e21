package approval_test

import (
	"net/http"
	"testing"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/server"
)

func TestAHoldersNewSecretsAreThrottledAndAnOperatorsAreNot(t *testing.T) {
	s := server.Start(t, server.SQLite(t), func(c *node.Config) { c.Limits.NewSecretsPerHour = 2 })
	pair := s.Approval(t, "request", server.JSON{"name": "Applicant", "email": "applicant@example.com"})
	key, secret := server.JSON{"apiKey": pair["apiKey"]}, pair.Text("apiSecret")
	renew := func() server.Reply {
		return s.Do(t, server.Request{Method: http.MethodPost, Path: "/api/v1/api-key/re-gen-sec?" + s.Signed(pair.Text("apiKey"), secret), Body: key})
	}
	for range 2 {
		secret = renew().Expect(t, http.StatusOK).Object("data").Text("apiSecret")
	}
	renew().Expect(t, http.StatusTooManyRequests).Has(t, server.JSON{"code": 429, "message": "too many new secrets; try again later"})
	s.Approval(t, "re-gen-sec", key)
}
