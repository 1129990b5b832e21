package proxy_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func refused(t *testing.T, reply server.Reply, status int, code string) (message string) {
	t.Helper()
	message = reply.Expect(t, status).Object("error").Text("message")
	require.Equal(t, code, reply.Header.Get("Keyledger-Code"), message)
	return message
}

func TestWhoAndWhatIsAdmitted(t *testing.T) {
	s := open(t, server.SQLite(t), func(c *node.Config) { c.Limits.CallsPerKey = 2 })
	t.Run("bearer keys of standard and partner accounts", func(t *testing.T) {
		s.Upstream(t, s.Client, "partners", "openai", JSON{"resource": "claude"})
		s.post(t, JSON{"key": s.Partner(t, "create", JSON{"name": "app"})["apiKey"]}, "/proxy/partners/chat/completions", chat("", nil)).Expect(t, http.StatusOK)
		merchant := server.Unique()
		s.Merchant(t, merchant, "", "10")
		refused(t, s.post(t, JSON{"key": merchant}, chatPath, chat("", nil)), 403, "FORBIDDEN")
		refused(t, s.post(t, JSON{"key": server.Admin}, chatPath, chat("", nil)), 401, "NOT_FOUND")
		two := server.Request{Method: "POST", Path: chatPath, Token: s.Key(t, nil, nil).Text("key"), Header: map[string]string{"X-Api-Key": s.Key(t, nil, nil).Text("key")}}
		refused(t, s.Do(t, two), 401, "NOT_FOUND")
	})
	t.Run("a key is refused as soon as it is disabled, and from then on before its body is read", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		s.post(t, key, chatPath, chat("", nil)).Expect(t, http.StatusOK)
		s.Admin(t, "POST", "/v1/keys/"+key.Text("id")+"/disable", nil).Expect(t, http.StatusOK)
		refused(t, s.post(t, key, chatPath, chat("", nil)), 403, "DISABLED")
		refused(t, s.post(t, key, chatPath, "not JSON"), 403, "DISABLED")
	})
	t.Run("what is refused never reaches the upstream", func(t *testing.T) {
		key, before := s.Key(t, nil, JSON{"costLimit": "9", "permissions": []JSON{{"resource": "openai", "actions": []string{"gpt-4o", "unknown"}}, {"resource": "gemini"}}}), len(s.Calls())
		refused(t, s.post(t, key, chatPath, chat("", JSON{"model": "gpt-5"})), 403, "FORBIDDEN")
		refused(t, s.post(t, key, chatPath, chat("", JSON{"models": []string{"gpt-5"}})), 400, "INVALID_INPUT")
		refused(t, s.post(t, key, chatPath, chat("", JSON{"model": "unknown"})), 403, "UNPRICED_MODEL")
		refused(t, s.post(t, key, chatPath, chat("", JSON{"models": []string{"unknown"}})), 403, "UNPRICED_MODEL")
		refused(t, s.post(t, key, "/proxy/gemini/v1beta/models/gemini-2.5-pro:generateContent?fields=candidates", JSON{}), 400, "INVALID_INPUT")
		refused(t, s.post(t, key, "/proxy/nobody/chat/completions", chat("", nil)), 404, "UPSTREAM_NOT_FOUND")
		for _, path := range []string{"openai/files", "openai/models", "openai/responses/../files", "openai/responses%3Fx", "gemini/v1beta/models/..%2Ffiles%2Fx:countTokens"} {
			refused(t, s.post(t, key, "/proxy/"+path, chat("", nil)), 404, "NO_SUCH_ROUTE")
		}
		assert.Len(t, s.Calls(), before)
	})
	t.Run("only a short wait is left to the SDK", func(t *testing.T) {
		key := s.Key(t, nil, JSON{"ratePerMinute": 1, "monthlyQuota": 2})
		for _, code := range []string{"RATE_LIMITED", "QUOTA_EXCEEDED"} {
			s.post(t, key, chatPath, chat("", nil)).Expect(t, http.StatusOK)
			reply := s.post(t, key, chatPath, chat("", nil))
			refused(t, reply, 429, code)
			assert.Equal(t, code == "QUOTA_EXCEEDED", reply.Header.Get("X-Should-Retry") == "false")
			s.Clock.Advance(2 * time.Minute)
		}
	})
	t.Run("a key has only so many calls in flight", func(t *testing.T) {
		key := s.Key(t, nil, nil)
		wait, _ := stall(t)
		for range 2 {
			begin(t, s.URL+chatPath, key, s.Will(Script{Stall: wait}))
		}
		refused(t, s.post(t, key, chatPath, chat("", nil)), 429, "TOO_MANY_CALLS")
		s.post(t, s.Key(t, nil, nil), chatPath, chat("", nil)).Expect(t, http.StatusOK)
	})
	t.Run("a body may have 32 MiB", func(t *testing.T) {
		testrig.Long(t)
		key, head := s.Key(t, nil, nil), `{"model":"gpt-4o"}`
		s.post(t, key, chatPath, head+strings.Repeat(" ", 2<<20)).Expect(t, http.StatusOK)
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.URL+chatPath+"?key="+key.Text("key"), strings.NewReader(strings.Repeat(" ", 32<<20+1)))
		require.NoError(t, err)
		request.Header.Set("Expect", "100-continue")
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		defer response.Body.Close()
		assert.Equal(t, http.StatusRequestEntityTooLarge, response.StatusCode)
	})
}

func TestAnUpstreamsOwnTerms(t *testing.T) {
	s := open(t, server.SQLite(t))
	t.Run("maxHold caps a hold", func(t *testing.T) {
		s.Upstream(t, s.Client, "capped", "openai", JSON{"maxHold": "0.001", "timeoutSeconds": 60})
		key := s.Key(t, s.Account(t, JSON{"funds": "1"}), nil)
		s.post(t, key, "/proxy/capped/chat/completions", chat("", nil)).Expect(t, http.StatusOK)
		s.last(t, key, "RequestAdmitted").Object("hold").Has(t, JSON{"amount": "0.001", "expiresAt": s.Clock.Now().Add(3 * time.Minute)})
	})
	t.Run("pricePrefix is tried first, also when usage is priced late", func(t *testing.T) {
		s.Upstream(t, s.Client, "cheap", "openai", JSON{"pricePrefix": "cheap/"})
		price := func(model string) {
			s.Admin(t, "PUT", "/v1/prices/own", JSON{model: JSON{"input_cost_per_token": 1e-6, "output_cost_per_token": 1e-6}}).Expect(t, http.StatusOK)
		}
		cost := func(key JSON, path, model string) string {
			return s.post(t, key, path, chat("", JSON{"model": model})).Header.Get("Keyledger-Cost")
		}
		const cheap = "/proxy/cheap/chat/completions"
		key, late := s.Key(t, nil, nil), s.Key(t, nil, nil)
		assert.Equal(t, callCost, cost(key, cheap, "gpt-4o"))
		price("cheap/gpt-4o")
		assert.Equal(t, []string{"0.00003", callCost}, []string{cost(key, cheap, "gpt-4o"), cost(key, chatPath, "gpt-4o")})
		assert.Empty(t, cost(late, cheap, "novel"))
		price("cheap/novel")
		price("other/novel")
		s.Admin(t, "POST", "/v1/prices/apply", nil).Expect(t, http.StatusOK)
		s.expectBooks(t, late, "0.00003", "0")
	})
	t.Run("stored objects and hosted tools can be allowed", func(t *testing.T) {
		s.Upstream(t, s.Client, "open", "openai", JSON{"allowStoredObjects": true, "allowHostedTools": true})
		key, body := s.Key(t, nil, nil), JSON{"model": "gpt-4o", "previous_response_id": "resp_1", "tools": []JSON{{"type": "code_interpreter"}}}
		refused(t, s.post(t, key, "/proxy/openai/responses", body), 400, "INVALID_INPUT")
		s.post(t, key, "/proxy/open/responses", body).Expect(t, http.StatusOK)
		assert.Equal(t, []any{`The call could use the provider's tool "code_interpreter", whose fees are not counted.`}, s.last(t, key, "UsageRecorded")["warnings"])
	})
	t.Run("omitStreamOptions leaves the body alone", func(t *testing.T) {
		s.Upstream(t, s.Client, "old", "openai", JSON{"omitStreamOptions": true})
		s.post(t, s.Key(t, nil, nil), "/proxy/old/chat/completions", `{"model":"gpt-4o","stream":true}`)
		assert.Equal(t, `{"model":"gpt-4o","stream":true}`, s.Last().Body)
	})
}

func TestFreeRoutes(t *testing.T) {
	s := open(t, server.SQLite(t))
	key := s.Key(t, s.Account(t, JSON{"funds": "5"}), JSON{"costLimit": "2", "permissions": []JSON{
		{"resource": "openai", "actions": []string{"gpt-4o"}}, {"resource": "gemini", "actions": []string{"gemini-2.5-pro"}},
	}})
	get := func(key JSON, path string) server.Reply {
		return s.Do(t, server.Request{Method: "GET", Path: "/proxy/" + path, Token: key.Text("key")})
	}
	get(key, "openai/v1/models").Expect(t, 200).Has(t, JSON{"object": "list", "data": []JSON{{"id": "gpt-4o"}}})
	get(key, "gemini/v1beta/models").Expect(t, 200).Has(t, JSON{"models": []JSON{{"name": "models/gemini-2.5-pro"}}})
	assert.Empty(t, get(key, "anthropic/v1/models").Expect(t, 200).List("data"))
	s.post(t, key, "/proxy/openai/responses/input_tokens", JSON{"model": "gpt-4o"}).Expect(t, 200).Has(t, JSON{"input_tokens": 20})
	s.post(t, key, "/proxy/gemini/v1/models/gemini-2.5-pro:countTokens", JSON{}).Expect(t, 200)
	refused(t, s.post(t, key, "/proxy/anthropic/v1/messages/count_tokens", JSON{"model": "claude-sonnet-4-5"}), 403, "FORBIDDEN")
	refused(t, s.post(t, key, "/proxy/openai/responses/input_tokens", JSON{"model": "gpt-4o", "conversation": "c"}), 400, "INVALID_INPUT")
	s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"usedQuota": 0, "cost": "0"})

	s.post(t, key, chatPath, chat("", nil)).Expect(t, 200)
	get(key, "openai/dashboard/billing/subscription").Expect(t, 200).Has(t, JSON{"object": "billing_subscription", "hard_limit_usd": 2})
	get(key, "openai/v1/dashboard/billing/usage?start_date=2026-01-01").Expect(t, 200).Has(t, JSON{"total_usage": 0.015})
	other := s.Key(t, nil, nil)
	get(other, "openai/dashboard/billing/subscription").Expect(t, 200).Has(t, JSON{"hard_limit_usd": 100_000_000})

	for served := 0; get(key, "openai/models").Status == 200; served++ {
		require.Less(t, served, 3000, "free calls are not bounded")
	}
	get(other, "openai/models").Expect(t, 200)
	s.Admin(t, "DELETE", "/v1/keys/"+other.Text("id"), nil)
	refused(t, get(other, "openai/models"), 401, "NOT_FOUND")
}
