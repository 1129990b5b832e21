package money_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestProvidersUsageIsPricedFromTheBuiltInTable(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	hour := JSON{"cache_creation_input_tokens": 200_000, "cache_creation": JSON{"ephemeral_5m_input_tokens": 0, "ephemeral_1h_input_tokens": 200_000}}
	cached := JSON{"input_tokens": 1000, "output_tokens": 10, "input_tokens_details": JSON{"cached_tokens": 800}}
	for _, c := range []struct {
		name, model, format, tier string
		usage                     JSON
		cost                      string
	}{
		{"cache writes are billed once", "claude-opus-4-5", "anthropic", "", JSON{"input_tokens": 6, "cache_creation_input_tokens": 159_217, "output_tokens": 2745}, "1.06376125"},
		{"at the long-context threshold", "claude-sonnet-4-5", "native", "", JSON{"inputTokens": 200_000, "outputTokens": 1000}, "0.615"},
		{"one token past it", "claude-sonnet-4-5", "native", "", JSON{"inputTokens": 200_001, "outputTokens": 1000}, "1.222506"},
		{"the one-hour cache past it", "claude-sonnet-4-5", "anthropic", "", hour.With(JSON{"input_tokens": 1000, "output_tokens": 100}), "2.40825"},
		{"thinking is billed", "gemini-2.5-pro", "gemini", "", JSON{"promptTokenCount": 264, "candidatesTokenCount": 104, "thoughtsTokenCount": 989}, "0.01126"},
		{"cache reads are billed once", "gpt-4o", "openai-chat", "default", JSON{"prompt_tokens": 1000, "completion_tokens": 10, "prompt_tokens_details": JSON{"cached_tokens": 800}}, "0.0016"},
		{"the flex tier", "gpt-5", "openai-responses", "flex", cached, "0.000225"},
		{"the tier that the object names", "gpt-4o", "anthropic", "", JSON{"input_tokens": 1000, "service_tier": "batch"}, "0.00125"},
		{"the record's tier over the object's", "gpt-4o", "anthropic", "standard", JSON{"input_tokens": 1000, "service_tier": "batch"}, "0.0025"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s.Usage(t, JSON{"keyId": key["id"], "model": c.model, "format": c.format, "serviceTier": c.tier, "usage": c.usage}).Has(t, JSON{"cost": c.cost})
		})
	}
	s.Usage(t, JSON{"keyId": key["id"], "format": "gemini", "usage": cached}).Has(t, JSON{"status": "rejected", "error": "usage has none of the fields of its format"})
}

func TestUnpricedUsage(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("is visible and never free, until it is charged", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": "5"})
			day := func() JSON { return s.Get(t, "/v1/keys/"+key.Text("id")+"/usage").List("items")[0] }
			record := JSON{"id": "call-1", "keyId": key["id"], "model": "new", "serviceTier": "batch", "usage": JSON{"inputTokens": 1000, "outputTokens": 10}}
			s.Verify(t, JSON{"key": key["key"], "model": "new"}).Has(t, JSON{"code": "UNPRICED_MODEL"})
			s.Usage(t, record).Has(t, JSON{"status": "recorded", "cost": nil})
			day().Has(t, JSON{"cost": nil, "unpricedRequests": 1})
			s.Get(t, "/v1/prices/unpriced").Has(t, JSON{"items": []JSON{{"model": "new", "records": 1}}})
			require.Zero(t, applyPrices(t, s))

			putPrices(t, s, JSON{"new": JSON{"input_cost_per_token": 2e-6}})
			require.Zero(t, applyPrices(t, s), "its output still has no price")
			putPrices(t, s, JSON{"new": JSON{"input_cost_per_token": 2e-6, "input_cost_per_token_batches": 1e-6, "output_cost_per_token": 4e-6}})
			require.Equal(t, []int{1, 0}, []int{applyPrices(t, s), applyPrices(t, s)})
			s.Usage(t, record).Has(t, JSON{"status": "duplicate"})
			books(t, s, key, "0.00104", "0", "4.99896")
			day().Has(t, JSON{"cost": "0.00104", "requests": 1, "unpricedRequests": 0})
			s.Get(t, "/v1/prices/unpriced").Has(t, JSON{"items": []JSON{}})
		})

		t.Run("is charged once by two nodes, in more than one append", func(t *testing.T) {
			const records = 520
			wide := strings.Repeat("𝛼", 124)
			key, erased := s.Key(t, nil, JSON{"costLimit": "1000"}), s.Key(t, nil, nil)
			batch := []JSON{
				{"id": "other model", "keyId": key["id"], "model": "a model with no price", "usage": JSON{"inputTokens": 1}},
				{"id": "past the largest amount", "keyId": key["id"], "model": wide, "usage": JSON{"outputTokens": 1000}},
				{"id": "erased", "keyId": erased["id"], "model": wide, "usage": JSON{"inputTokens": 1}},
			}
			for i := range records {
				batch = append(batch, JSON{"id": fmt.Sprint(wide, i), "keyId": key["id"], "model": wide, "usage": JSON{"inputTokens": 1}})
			}
			s.Admin(t, http.MethodPost, "/v1/usage", JSON{"records": batch}).Expect(t, http.StatusOK)
			s.Admin(t, http.MethodPost, "/v1/accounts/"+erased.Text("accountId")+"/erase", nil).Expect(t, http.StatusOK)
			putPrices(t, s, JSON{wide: JSON{"input_cost_per_token": 1, "output_cost_per_token": 1e12}})

			nodes := []*server.Server{s, s.Another(t)}
			priced := testrig.Parallel(2, func(i int) int { return applyPrices(t, nodes[i]) })
			require.Equal(t, records+1, priced[0]+priced[1])
			books(t, s, key, "520", "0", "480")
			first := s.Get(t, "/v1/prices/unpriced?limit=1").Has(t, JSON{"next": "a model with no price"})
			require.Len(t, first.List("items"), 1)
			s.Get(t, "/v1/prices/unpriced?after=b").Has(t, JSON{"items": []JSON{{"model": wide, "records": 1}}})
		})

		t.Run("a free model passes a spent limit", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": "0"})
			putPrices(t, s, JSON{"free": JSON{"input_cost_per_token": 0, "output_cost_per_token": 0}})
			s.Verify(t, JSON{"key": key["key"], "model": "free"}).Has(t, JSON{"code": "VALID"})
			s.Verify(t, JSON{"key": key["key"], "model": "gpt-5"}).Has(t, JSON{"code": "COST_LIMIT_EXCEEDED"})
			s.Usage(t, JSON{"keyId": key["id"], "model": "free"}).Has(t, JSON{"cost": "0"})
		})
	})
}
