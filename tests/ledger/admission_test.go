package ledger_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

func codes(t *testing.T, s *server.Server, n int, request JSON) map[string]int {
	return testrig.Count(testrig.Parallel(n, func(int) string { return s.Verify(t, request).Text("code") }))
}

func TestAdmission(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("parallel requests never overdraw credit", func(t *testing.T) {
			account := s.Account(t, JSON{"credit": 50})
			request := JSON{"key": s.Key(t, account, nil)["key"], "credits": 3}
			assert.Equal(t, map[string]int{"VALID": 16, "INSUFFICIENT_CREDIT": 44}, codes(t, s, 60, request))
			s.Get(t, "/v1/accounts/"+account.Text("id")).Has(t, JSON{"credit": 2, "totalCredit": 50, "usedQuota": 16, "keyCount": 1})
		})

		t.Run("five a minute is five of ten at one instant, and five more a minute later", func(t *testing.T) {
			request := JSON{"key": s.Key(t, nil, JSON{"ratePerMinute": 5})["key"]}
			assert.Equal(t, map[string]int{"VALID": 5, "RATE_LIMITED": 5}, codes(t, s, 10, request))
			s.Clock.Advance(58*time.Second + time.Millisecond)
			s.Verify(t, request).Has(t, JSON{"code": "RATE_LIMITED", "retryAfter": 2, "limitedBy": "key"})
			s.Clock.Advance(1999 * time.Millisecond)
			assert.Equal(t, map[string]int{"VALID": 5, "RATE_LIMITED": 5}, codes(t, s, 10, request))
		})

		t.Run("the reply has every field, with the tighter of two limits", func(t *testing.T) {
			account := s.Account(t, JSON{"credit": 5, "monthlyQuota": 2, "costLimit": "9"})
			key := s.Key(t, account, JSON{"monthlyQuota": 7, "costLimit": 0.5})
			s.Verify(t, JSON{"key": key["key"], "credits": 2}).Has(t, JSON{
				"valid": true, "code": "VALID", "keyId": key["id"], "accountId": account["id"], "limitedBy": nil, "retryAfter": nil, "holdId": nil,
				"remaining": JSON{"quota": 1, "credit": 3, "cost": "0.5"},
			})
			s.Verify(t, JSON{"key": "kl_unknown"}).Has(t, JSON{
				"valid": false, "code": "NOT_FOUND", "keyId": nil, "accountId": nil, "remaining": JSON{"quota": nil, "credit": nil, "cost": nil},
			})
		})

		t.Run("a refusal appends nothing, and shows the same figures as the key's page", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"monthlyQuota": 1, "costLimit": "100"})
			s.Verify(t, JSON{"key": key["key"]})
			s.Usage(t, JSON{"keyId": key["id"], "cost": "14.28444999"})
			before := s.Events(t, "account="+key.Text("accountId"))
			s.Verify(t, JSON{"key": key["key"]}).Has(t, JSON{"code": "QUOTA_EXCEEDED", "remaining": JSON{"quota": 0, "credit": 0, "cost": "85.71555001"}})
			s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"usedQuota": 1, "cost": "14.28444999"})
			assert.Equal(t, before, s.Events(t, "account="+key.Text("accountId")))
		})

		t.Run("an old secret passes until its grace ends, and counters carry on", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"monthlyQuota": 10})
			fresh := s.Admin(t, "POST", "/v1/keys/"+key.Text("id")+"/rotate", JSON{"graceSeconds": 3600}).Expect(t, http.StatusOK)
			s.Clock.Advance(time.Hour - time.Second)
			s.Verify(t, JSON{"key": key["key"]}).Has(t, JSON{"code": "VALID"})
			s.Clock.Advance(time.Second)
			s.Verify(t, JSON{"key": key["key"]}).Has(t, JSON{"code": "NOT_FOUND", "keyId": nil})
			s.Verify(t, JSON{"key": fresh["key"]}).Object("remaining").Has(t, JSON{"quota": 8})
			s.Usage(t, JSON{"key": key["key"]}).Has(t, JSON{"status": "recorded"})
		})

		t.Run("a change on one node holds at once on another", func(t *testing.T) {
			other, key := s.Another(t), s.Key(t, nil, nil)
			request, account := JSON{"key": key["key"], "credits": 1}, "/v1/accounts/"+key.Text("accountId")
			s.Verify(t, request).Has(t, JSON{"code": "INSUFFICIENT_CREDIT"})
			for _, step := range []struct {
				method, path string
				body         any
				code         string
			}{
				{"POST", account + "/credit", JSON{"amount": 9}, "VALID"},
				{"POST", "/v1/keys/" + key.Text("id") + "/disable", nil, "DISABLED"},
				{"POST", "/v1/keys/" + key.Text("id") + "/enable", nil, "VALID"},
				{"PATCH", account, JSON{"permissions": []JSON{}}, "FORBIDDEN"},
				{"PATCH", account, JSON{"permissions": nil}, "VALID"},
				{"POST", account + "/disable", nil, "DISABLED"},
				{"DELETE", "/v1/keys/" + key.Text("id"), nil, "NOT_FOUND"},
			} {
				assert.Less(t, other.Admin(t, step.method, step.path, step.body).Status, 300, step.path)
				s.Verify(t, request).Has(t, JSON{"code": step.code})
			}
		})
	})
}

func TestAMonthTurnsInTheLedgersZone(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, JSON{"monthlyQuota": 1})
		s.Verify(t, JSON{"key": key["key"]}).Has(t, JSON{"code": "VALID"})
		s = s.Restart(t, func(c *node.Config) { c.Timezone = "" })
		s.Clock.Set(time.Date(2026, 7, 31, 14, 59, 59, 0, time.UTC))
		s.Verify(t, JSON{"key": key["key"]}).Has(t, JSON{"code": "QUOTA_EXCEEDED", "retryAfter": 1})
		s.Clock.Advance(time.Second)
		s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"usedQuota": 0})
		s.Verify(t, JSON{"key": key["key"]}).Has(t, JSON{"code": "VALID"})
	}, func(c *node.Config) { c.Timezone = "Asia/Tokyo" })
}

func TestTimeNeverRunsBackwardsInAStream(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, JSON{"ratePerMinute": 1})
	s.Verify(t, JSON{"key": key["key"]})
	s.Clock.Advance(-time.Minute)
	s.Verify(t, JSON{"key": key["key"]}).Has(t, JSON{"code": "RATE_LIMITED", "retryAfter": 60})
	s.Usage(t, JSON{"keyId": key["id"]})
	for _, event := range s.Events(t, "account="+key.Text("accountId")) {
		event.Has(t, JSON{"at": "2026-07-15T12:00:00Z"})
	}
}
