package money_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func advised(advisor string) JSON {
	return JSON{"model": "claude-sonnet-4-6", "format": "anthropic", "usage": JSON{"input_tokens": 1000, "iterations": []JSON{
		{"type": "message", "input_tokens": 1000}, {"type": "advisor_message", "model": advisor, "input_tokens": 2000},
	}}}
}

func TestAResultSaysHowItWasPriced(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key, thousand, none := s.Key(t, nil, nil), JSON{"inputTokens": 1000}, []string{}
	for name, c := range map[string][2]JSON{
		"a dated name": {{"model": "gpt-4o-2024-08-06", "usage": thousand}, {"cost": "0.0025", "pricedAs": "gpt-4o", "warnings": none}},
		"no price":     {{"model": "new", "serviceTier": "scale"}, {"cost": nil, "pricedAs": nil, "warnings": none}},
		"a new tier": {
			{"model": "gpt-4o", "usage": thousand, "serviceTier": "Scale"},
			{"cost": "0.0025", "warnings": []string{"gpt-4o has no rate for the service tier scale, so the standard rate was charged."}},
		},
		"a list cost":            {{"model": nil, "usage": nil, "listCost": "0.5"}, {"cost": "0.5", "pricedAs": nil}},
		"a router's cost":        {{"model": "new", "format": "openai-chat", "usage": JSON{"prompt_tokens": 1, "cost": 0.25}}, {"cost": "0.25"}},
		"the record's cost wins": {{"format": "openai-chat", "usage": JSON{"prompt_tokens": 1, "cost": 0.25}, "cost": "1"}, {"cost": "1"}},
		"a day's sum":            {{"usage": JSON{"inputTokens": 1_000_000}, "requests": 50}, {"cost": "3"}},
		"a sum of long calls":    {{"usage": JSON{"inputTokens": 1_000_000}, "requests": 50, "contextTokens": 200_001}, {"cost": "6"}},
		"searches":               {{"usage": thousand, "searches": 2}, {"cost": "0.023"}},
		"Bedrock":                {{"format": "bedrock", "usage": JSON{"inputTokens": 1000, "cacheReadInputTokens": 10_000}}, {"cost": "0.006"}},
		"an advisor":             {advised("claude-opus-4-6"), {"cost": "0.013", "pricedAs": "claude-sonnet-4-6", "warnings": none}},
		"an unpriced advisor":    {advised("new"), {"cost": "0.003", "warnings": []string{"new had no price, so its tokens are not in this cost."}}},
		"a stated cost for both": {advised("new").With(JSON{"listCost": "2"}), {"cost": "2", "warnings": none}},
	} {
		t.Run(name, func(t *testing.T) {
			record := c[0].With(JSON{"id": name, "keyId": key["id"]})
			s.Usage(t, record).Has(t, c[1].With(JSON{"status": "recorded"}))
			s.Usage(t, record).Has(t, c[1].With(JSON{"status": "duplicate"}))
		})
	}
	for problem, record := range map[string]JSON{
		"listCost must not be given with cost": {"cost": "1", "listCost": "1"}, "listCost must not be negative": {"listCost": "-1"},
		"requests must be at least 1": {"requests": 0}, "contextTokens must be from 0": {"contextTokens": -1}, "searches must be from 0": {"searches": -1},
		"serviceTier must be at most": {"serviceTier": strings.Repeat("x", 129)},
	} {
		require.Contains(t, s.Usage(t, record.With(JSON{"keyId": key["id"]})).Text("error"), problem)
	}
}

func TestARecordFromItsBasicCountsIsNotCountedAgain(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, JSON{"costLimit": "1"})
	// Native counts are hashed just as the same counts were when no more of a provider's object was read.
	for format, usage := range map[string]JSON{
		"openai-chat": {"prompt_tokens": 1000, "prompt_cache_hit_tokens": 900, "total_tokens": 1500, "cost": 0.5},
		"anthropic":   {"input_tokens": 1000, "speed": "fast", "server_tool_use": JSON{"web_search_requests": 1}},
		"gemini":      {"promptTokenCount": 1000, "serviceTier": "flex"},
	} {
		record := JSON{"id": format, "key": key["key"], "serviceTier": nil, "usage": JSON{"inputTokens": 1000}}
		s.Usage(t, record).Has(t, JSON{"status": "recorded"})
		record = record.With(JSON{"format": format, "usage": usage})
		s.Usage(t, record).Has(t, JSON{"status": "duplicate", "cost": "0.003"})
		s.Usage(t, record.With(JSON{"requests": 2})).Has(t, JSON{"status": "rejected"})
	}
	books(t, s, key, "0.009", "0", "0.991")

	for _, field := range []string{"listCost", "requests", "contextTokens", "searches"} {
		s.Usage(t, JSON{"id": field, "keyId": key["id"], field: 2}).Has(t, JSON{"status": "recorded"})
		s.Usage(t, JSON{"id": field, "keyId": key["id"], field: 3}).Has(t, JSON{"status": "rejected"})
	}
}

func TestAHoldRemembersItsModelOnEveryNode(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, JSON{"costLimit": "1"})
	held := s.Verify(t, JSON{"key": key["key"], "model": "GPT-4o", "hold": JSON{"amount": "0.5"}})
	s.Another(t).Usage(t, JSON{"keyId": key["id"], "holdId": held["holdId"], "model": "deployment", "usage": JSON{"inputTokens": 1000}}).
		Has(t, JSON{"cost": "0.0025", "pricedAs": "gpt-4o"})
}

func TestABatchOfTheLargestRecordsIsRecordedAndVoided(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key, wide := s.Key(t, nil, JSON{"costLimit": "1000"}), strings.Repeat("𝛼", 100)
	// Each record's event is many times its size, with a long name in pricedAs and in each of its warnings.
	putOwn(t, s, JSON{wide: JSON{"input_cost_per_token": 1, "output_cost_per_token": 1}, "m": JSON{"sameAs": wide}})
	var records []JSON
	var ids []string
	for range 1000 {
		ids = append(ids, server.Unique())
		usage := JSON{"input_tokens": 1, "speed": "fast", "inference_geo": "us"}
		records = append(records, JSON{"id": ids[len(ids)-1], "keyId": key["id"], "model": "m", "serviceTier": "x", "searches": 1, "format": "anthropic", "usage": usage})
	}
	results := s.Admin(t, http.MethodPost, "/v1/usage", JSON{"records": records}).Expect(t, http.StatusOK).List("results")
	require.Len(t, results[999]["warnings"], 4)
	require.Equal(t, "0", left(t, s, key))
	void(t, s, JSON{"keyId": key["id"], "ids": ids, "reason": strings.Repeat("𝛼", 1000)})
	require.Equal(t, "1000", left(t, s, key))
}

func TestReportsCountSumsAndSecondModels(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, JSON{"costLimit": "1"})
	s.Usage(t, advised("new").With(JSON{"keyId": key["id"], "requests": 4}))
	s.Get(t, "/v1/prices/unpriced").Has(t, JSON{"items": []JSON{{"model": "new", "records": 1}}})
	putOwn(t, s, JSON{"new": JSON{"sameAs": "claude-opus-4-6"}})
	require.Equal(t, []int{1, 0}, []int{applyPrices(t, s), applyPrices(t, s)})
	days := s.Get(t, "/v1/keys/"+key.Text("id")+"/usage").List("items")
	require.Len(t, days, 2)
	days[0].Has(t, JSON{"model": "claude-sonnet-4-6", "requests": 4, "inputTokens": 1000, "cost": "0.003"})
	days[1].Has(t, JSON{"model": "new", "requests": 0, "inputTokens": 2000, "cost": "0.01", "unpricedRequests": 0})
	books(t, s, key, "0.013", "0", "0.987")
}
