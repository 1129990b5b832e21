package audit_test

import (
	"net/http"
	"testing"

	"keyledger/internal/testrig/server"
)

func TestASecondModelThatIsPricedLatePassesTheAudit(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	s.Usage(t, server.JSON{"keyId": s.Key(t, nil, nil)["id"], "model": "claude-sonnet-4-6", "format": "anthropic", "usage": server.JSON{
		"input_tokens": 1000, "iterations": []server.JSON{{"type": "advisor_message", "model": "new", "input_tokens": 2000}},
	}})
	s.Admin(t, http.MethodPut, "/v1/prices/own", server.JSON{"new": server.JSON{"sameAs": "claude-opus-4-6"}}).Expect(t, http.StatusOK)
	s.Admin(t, http.MethodPost, "/v1/prices/apply", nil).Expect(t, http.StatusOK).Has(t, server.JSON{"priced": 1})
	run(t, s.Storage, "audit", "verify").Succeeds(t)
}
