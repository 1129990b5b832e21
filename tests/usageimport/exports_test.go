package usageimport_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

// openAIUsage is an export whose first day costs $1.53, and whose last is a batch of this size, at $1.50 a million.
// The model's long-context rates must not apply, since no one call is long.
func openAIUsage(requests, tokens int) string {
	return fmt.Sprintf(`start_time,end_time,num_model_requests,model,batch,input_tokens,output_tokens,input_cached_tokens
1747180800,1747267200,40.0,claude-sonnet-4-5,False,600000.0,0.0,100000.0
1747267200,1747353600,,,,,,
1747353600,1747440000,%d.0,claude-sonnet-4-5,True,%d.0,0.0,0.0
`, requests, tokens)
}

func TestKnownExportsAreBilledOnce(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	for title, export := range map[string]struct{ content, cost string }{
		"OpenAI's usage export": {openAIUsage(4, 100_000), "1.68"},
		"OpenAI's cost export":  {"start_time,amount_value,amount_currency,line_item\n1747180800,0.75,usd,web search tool calls\n", "0.75"},
		"Anthropic's usage export": {"usage_date_utc,model_version,context_window,usage_input_tokens_no_cache,usage_input_tokens_cache_write_1h,usage_output_tokens\n" +
			"2025-05-14,claude-sonnet-4-5,≤ 200k,900000,1000,0\n2025-05-14,claude-sonnet-4-5,200k - 1M,300000,0,0\n", "4.506"},
		"OpenRouter's activity export": {"generation_id,created_at,cost_total,tokens_prompt,tokens_completion,model_permaslug\ng,2025-05-14 08:00,0.02,10,1,a/b\n", "0.02"},
		"Claude Code's log": {`{"type":"assistant","sessionId":"s","timestamp":"2025-05-14T10:00:00Z",` +
			`"message":{"id":"m","model":"claude-sonnet-4-5-20250929","usage":{"input_tokens":1000,"output_tokens":100}}}`, "0.0045"},
	} {
		t.Run(title, func(t *testing.T) {
			key := s.Key(t, nil, nil)
			for range 2 {
				result := importUsage(t, s.URL, key, export.content)
				result.Succeeds(t)
				require.Contains(t, result.Stderr, "read as "+title)
				require.Equal(t, export.cost, billed(t, s, key))
			}
		})
	}
}

func TestAKeysReportMovesToAnotherKeyWhole(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	from, to := s.Key(t, nil, nil), s.Key(t, nil, nil)
	importUsage(t, s.URL, from, calls(3)).Succeeds(t)
	report := s.Admin(t, http.MethodGet, "/v1/keys/"+from.Text("id")+"/usage?format=csv", nil).Text
	importUsage(t, s.URL, to, report).Succeeds(t)
	for _, key := range []JSON{from, to} {
		s.Get(t, "/v1/keys/"+key.Text("id")+"/usage").List("items")[0].Has(t, JSON{"day": "2025-03-01", "requests": 3, "inputTokens": 3000, "cost": "0.0135"})
	}
}

func TestWarningsAreShownOnceEach(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	result := importUsage(t, s.URL, s.Key(t, nil, nil), "inputTokens,serviceTier\n1,\n1,Scale\n2,scale\n")
	printed(t, result.Succeeds(t)).Has(t, JSON{"recorded": 3, "warned": 2})
	require.Regexp(t, `(?m)^warning: .*scale.* \(records: 2, the first on line 3\)$`, result.Stderr)
}
