package commands

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/formats/usageformat"
)

// Each string is what a release hashed for its object. If a better reading changed it, a record that the release
// stored would be rejected when it is sent again.
func TestAUsageObjectIsHashedAsAReleaseHashedIt(t *testing.T) {
	for _, c := range []struct{ format, object, want string }{
		{"anthropic", `{"input_tokens": 9, "output_tokens": 5, "output_tokens_details": {"thinking_tokens": 2}, "iterations": [
			{"type": "message", "model": "first", "input_tokens": 8}, {"type": "message", "input_tokens": 70},
			{"type": "fallback_message", "model": "last", "input_tokens": 9, "output_tokens": 5}]}`,
			"|||79 5 0 0 0 ||||model 8 0 0 0 0 first"},
		{"openai-responses", `{"input_tokens": 100, "output_tokens": 9, "output_tokens_details": {"reasoning_tokens": 4},
			"input_tokens_details": {"cache_write_tokens": 90, "cache_write_tokens_details": {"ttl_12h_tokens": 60}}}`,
			"|||10 9 90 0 0 |||"},
		{"openai-chat", `{"prompt_tokens": 10, "completion_tokens": 2, "total_tokens": 42,
			"prompt_tokens_details": {"video_tokens": 4}, "completion_tokens_details": {"reasoning_tokens": 30}}`,
			"|||10 32 0 0 0 |||"},
		{"gemini", `{"promptTokenCount": 100, "promptTokenDetails": [{"modality": "AUDIO", "tokenCount": 70}],
			"candidatesTokenCount": 5, "candidatesTokensDetails": [{"modality": "VIDEO", "tokenCount": 5}],
			"thoughtsTokenCount": 3, "trafficType": "ON_DEMAND_OFFPEAK"}`,
			"||on_demand_offpeak|100 8 0 0 0 |||"},
	} {
		used, err := usageformat.Read(c.format, []byte(c.object))
		require.NoError(t, err)
		record := Usage{Tier: used.Tier.Canonical(), Tokens: used.Tokens, Details: used.Details, ListCost: used.ListCost}
		require.Equal(t, c.want, strings.Join(record.content(), "|"), c.format)
	}
}
