package proxy_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestWhatCannotBeChargedIsRefusedByName(t *testing.T) {
	s := open(t, server.SQLite(t))
	s.Admin(t, http.MethodPut, "/v1/prices", JSON{
		"bare": JSON{"input_cost_per_token": 1e-6, "output_cost_per_token": 1e-6}, "mute": JSON{"input_cost_per_token": 1e-6},
	}).Expect(t, http.StatusOK)
	unlimited, limited := s.Key(t, nil, nil), s.Key(t, nil, JSON{"costLimit": "5"})
	const messagesPath = "/proxy/anthropic/v1/messages"
	for _, c := range []struct {
		key, fields JSON
		path, says  string
	}{
		{unlimited, JSON{"service_tier": "warp"}, chatPath, "bare has no rate for the service tier warp"},
		{unlimited, JSON{"web_search_options": JSON{}}, chatPath, "bare has no rate for web search"},
		{unlimited, JSON{"prompt_cache_options": JSON{"ttl": "12h"}}, chatPath, "bare has no rate for the cache lifetime 12h"},
		{unlimited, JSON{"cache_control": JSON{"ttl": "1h"}}, messagesPath, "bare has no rate for the cache lifetime 1h"},
		{unlimited, JSON{"speed": "fast"}, messagesPath, "bare has no rate for fast mode"},
		{limited, JSON{"inference_geo": "us"}, messagesPath, "bare has no rate for the region us"},
		{limited, JSON{"model": "new"}, chatPath, "new has no price"},
		{limited, JSON{"model": "mute"}, chatPath, "mute has no price"},
		{limited, JSON{"models": []string{"newer"}}, chatPath, "newer has no price"},
	} {
		reply := s.post(t, c.key, c.path, chat("x", JSON{"model": "bare"}.With(c.fields)))
		require.Contains(t, reply.Expect(t, http.StatusForbidden).Object("error").Text("message"), c.says)
		require.Equal(t, "UNPRICED_MODEL", reply.Header.Get("Keyledger-Code"))
	}
	s.expectBooks(t, limited, "0", "0")

	expectRefused := func(want string) {
		require.EventuallyWithT(t, func(c *assert.CollectT) {
			var shown []string
			for _, item := range s.Get(t, "/v1/prices/refused").List("items") {
				shown = append(shown, fmt.Sprintf("%s %s %v", item.Text("model"), item.Text("calls"), item["modes"]))
			}
			assert.Equal(c, want, strings.Join(shown, "; "))
		}, time.Minute, 25*time.Millisecond)
	}
	expectRefused("bare 6 [fast mode the cache lifetime 12h the cache lifetime 1h the region us the service tier warp " +
		"web search]; mute 1 [output]; new 1 <nil>; newer 1 <nil>")

	barred := s.Key(t, nil, JSON{"permissions": []JSON{{"resource": "gemini"}}})
	reply := s.post(t, barred, chatPath, chat("x", JSON{"service_tier": "warp"}))
	require.Equal(t, "FORBIDDEN", reply.Header.Get("Keyledger-Code"), "a key is not told of the rates of what it may not use")
	s.post(t, unlimited, chatPath, chat("x", JSON{"model": "new", "service_tier": "warp"})).Expect(t, http.StatusOK)
	s.post(t, limited, chatPath, chat("x", JSON{"service_tier": "priority"})).Expect(t, http.StatusOK)

	s.Admin(t, http.MethodPut, "/v1/prices", JSON{
		"bare": server.Flat(1e-6).With(JSON{
			"input_cost_per_token_warp": 2e-6, "provider_specific_entry": JSON{"fast": 2, "us": 1.1},
			"cache_creation_input_token_cost_above_1hr": 2e-6, "cache_creation_input_token_cost_above_12hr": 3e-6,
		}),
		"mute": server.Flat(1e-6), "new": JSON{"input_cost_per_token": 1e-6}, "newer": server.Flat(1e-6),
	}).Expect(t, http.StatusOK)
	expectRefused("bare 1 [web search]; new 1 [output]")
}
