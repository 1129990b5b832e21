package ledger_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestUsage(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("a bad record names its cause and does not stop the others", func(t *testing.T) {
			key := s.Key(t, nil, nil)
			good := JSON{"keyId": key["id"], "model": "claude-haiku-4-5", "usage": JSON{"inputTokens": 1000, "outputTokens": 100}}
			bad := map[string]JSON{
				"id":                {"id": ""},
				"no such key":       {"keyId": "00000000-0000-8000-8000-000000000000"},
				"not both":          {"key": key["key"]},
				"modelName":         {"modelName": "x"},
				"usage.inputTokens": {"usage": JSON{"inputTokens": 1.5}},
				"usage.tokens":      {"usage": JSON{"tokens": 1}},
				"usage":             {"usage": JSON{}},
				"five minutes":      {"at": s.Clock.Now().Add(301 * time.Second)},
				"RFC 3339":          {"at": "yesterday"},
				"cost":              {"cost": "-1"},
				"format":            {"format": "antropic", "usage": nil, "cost": "1"},
			}
			var records []JSON
			var causes []string
			for cause, fields := range bad {
				records = append(records, good.With(JSON{"id": cause}).With(fields), good.With(JSON{"id": "good " + cause}))
				causes = append(causes, cause)
			}
			results := s.Admin(t, "POST", "/v1/usage", JSON{"records": records}).Expect(t, http.StatusOK).List("results")
			for i, cause := range causes {
				assert.Contains(t, results[2*i].Has(t, JSON{"id": records[2*i]["id"], "status": "rejected"})["error"], cause)
				results[2*i+1].Has(t, JSON{"id": "good " + cause, "status": "recorded", "cost": "0.0015", "error": nil})
			}
			s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"cost": "0.0165", "usedQuota": 0})
		})

		t.Run("the largest batch of the longest ids fits", func(t *testing.T) {
			key, records := s.Key(t, nil, nil), make([]JSON, 1000)
			for i := range records {
				records[i] = JSON{"id": server.Unique() + strings.Repeat(`"`, 112), "keyId": key["id"], "model": strings.Repeat("𠮷", 128), "cost": "1000000000000"}
			}
			s.Admin(t, "POST", "/v1/usage", JSON{"records": records}).Expect(t, http.StatusOK)
			s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"cost": "1000000000000000"})
			s.Admin(t, "POST", "/v1/usage", JSON{"records": append(records, JSON{})}).Expect(t, http.StatusBadRequest)
		})

		t.Run("usage is listed by its own day and model, and an unknown model is never free", func(t *testing.T) {
			key := s.Key(t, nil, nil)
			s.Usage(t, JSON{"keyId": key["id"], "at": "2026-07-02T01:00:00+08:00", "usage": JSON{"inputTokens": 10, "cacheReadTokens": 10}})
			s.Usage(t, JSON{"keyId": key["id"], "at": "2026-07-03T00:00:00Z", "model": "unheard-of"}).Has(t, JSON{"status": "recorded", "cost": nil})
			s.Admin(t, "DELETE", "/v1/keys/"+key.Text("id"), nil).Expect(t, http.StatusNoContent)
			s.Usage(t, JSON{"keyId": key["id"]}).Has(t, JSON{"status": "recorded"})

			path := "/v1/keys/" + key.Text("id") + "/usage?to=2026-07-03&limit=1&after="
			first := s.Get(t, path)
			first.List("items")[0].Has(t, JSON{"day": "2026-07-01", "requests": 1, "inputTokens": 10, "cacheReadTokens": 10, "cost": "0.000033"})
			second := s.Get(t, path+first.Text("next")).Has(t, JSON{"next": nil})
			require.Len(t, second.List("items"), 1)
			second.List("items")[0].Has(t, JSON{"day": "2026-07-03", "model": "unheard-of", "cost": nil, "unpricedRequests": 1})
		})
	})
}
