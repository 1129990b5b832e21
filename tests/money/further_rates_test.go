package money_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestALateChargeIsWhatAnImmediateOneWouldBe(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	early, late := s.Key(t, nil, JSON{"costLimit": "10000"}), s.Key(t, nil, JSON{"costLimit": "10000"})
	record := JSON{
		"model": "new", "format": "openai-responses", "at": "2026-03-02T03:00:00Z", "searches": 2, "searchSize": "high", "region": "eu",
		"usage": JSON{
			"input_tokens": 30, "output_tokens": 10, "output_tokens_details": JSON{"reasoning_tokens": 4},
			"input_tokens_details": JSON{"cache_write_tokens": 20, "cache_write_tokens_details": JSON{"ttl_12h_tokens": 5}},
		},
	}
	s.Usage(t, record.With(JSON{"keyId": late["id"]})).Has(t, JSON{"cost": nil})
	putPrices(t, s, JSON{"new": JSON{
		"input_cost_per_token": 2, "output_cost_per_token": 3, "output_cost_per_reasoning_token": 5, "input_cost_per_request": 0.5,
		"cache_creation_input_token_cost": 7, "cache_creation_input_token_cost_above_12hr": 11,
		"regional_processing_uplift_multiplier_eu": 2, "output_dbu_cost_per_token": 9,
		"search_context_cost_per_query": JSON{"search_context_size_medium": 0.01, "search_context_size_high": 0.02},
		"off_peak_pricing":              JSON{"hours_utc": "02:00-04:00", "weekdays": []int{1}, "input_cost_per_token": 1},
	}}).Has(t, JSON{"ignored": []string{"output_dbu_cost_per_token"}})
	s = s.Restart(t)

	// 2 × (10 × 1 + 15 × 7 + 5 × 11 + 6 × 3 + 4 × 5) + 0.5 + 2 × 0.02
	const cost = "416.54"
	s.Usage(t, record.With(JSON{"keyId": early["id"]})).Has(t, JSON{"cost": cost, "warnings": []string{}})
	require.Equal(t, 1, applyPrices(t, s))
	books(t, s, late, cost, "0", "9583.46")
	s.Get(t, "/v1/prices?model=new").List("items")[0].Has(t, JSON{"searchHigh": "0.02"})
	s.Usage(t, record.With(JSON{"keyId": early["id"], "searchSize": "huge"})).Has(t, JSON{"status": "rejected"})
}

func TestAWaivedAttemptNeedsNoPrice(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, s.Account(t, JSON{"priceMultiplier": "2"}), nil)
	answer := JSON{"input_tokens": 1000, "output_tokens": 100}
	result := s.Usage(t, JSON{"keyId": key["id"], "model": "claude-opus-4-8", "format": "anthropic", "usage": answer.With(JSON{
		"iterations": []JSON{{"type": "message", "model": "claude-next", "input_tokens": 900}, answer.With(JSON{"type": "fallback_message"})},
	})})
	result.Has(t, JSON{"cost": "0.015"})
	require.Len(t, result["warnings"], 1)
	require.Empty(t, s.Admin(t, http.MethodGet, "/v1/prices/unpriced", nil).Expect(t, http.StatusOK).List("items"))
	server.Run(t, server.Command(t, append([]string{"audit", "verify"}, server.Flags(s.Storage)...)...)).Succeeds(t)
}
