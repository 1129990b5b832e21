package llm_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

func TestARefusalIsWaivedOnlyWhereAnthropicWaivesIt(t *testing.T) {
	const unanswered = `"usage":{"input_tokens":50,"output_tokens":0}`
	whole := func(details, rest string) string {
		return `{"stop_reason":"refusal","stop_details":` + details + `,` + rest + `}`
	}
	handover := func(category string) string {
		return `{"type":"fallback","to":{"model":"c"},"trigger":{"type":"refusal","category":` + category + `}}`
	}
	const attempts = `"usage":{"input_tokens":9,"output_tokens":3,"iterations":[
		{"type":"message","model":"a","input_tokens":7},{"type":"message","model":"b","input_tokens":8},
		{"type":"fallback_message","model":"c","input_tokens":9,"output_tokens":3}]}`
	for name, c := range map[string]struct {
		reply    string
		waived   int64
		warnings int
	}{
		"no category":         {whole(`null`, `"content":[],`+unanswered), 50, 0},
		"a free category":     {whole(`{"category":"cyber"}`, `"usage":{"input_tokens":50,"output_tokens":1}`), 51, 0},
		"a billed category":   {whole(`{"category":"bio"}`, unanswered), 0, 0},
		"an unknown category": {whole(`{"category":"new"}`, unanswered), 0, 1},
		"after some text":     {whole(`null`, `"content":[{"text":"a"}],"usage":{"input_tokens":50,"output_tokens":1}`), 0, 0},
		"after hidden output": {whole(`null`, `"usage":{"input_tokens":50,"output_tokens":40}`), 0, 0},
		"no refusal":          {`{"stop_reason":"end_turn","content":[],` + unanswered + `}`, 0, 0},
		"streamed": {data(`{"type":"message_start","message":{`+unanswered+`}}`,
			`{"type":"message_delta","delta":{"stop_reason":"refusal","stop_details":{"category":null}},`+unanswered+`}`), 50, 0},
		"streamed and billed": {data(`{"type":"message_start","message":{`+unanswered+`}}`,
			`{"type":"message_delta","delta":{"stop_details":{"category":"bio"},"stop_reason":"refusal"},`+unanswered+`}`), 0, 0},
		"each attempt by its own category": {`{"content":[` + handover(`"bio"`) + `,` + handover(`null`) + `],` + attempts + `}`, 8, 0},
		"and in a stream": {data(`{"content_block":`+handover(`"cyber"`)+`}`, `{"content_block":`+handover(`"bio"`)+`}`) +
			data(`{"delta":{"stop_reason":"end_turn"},`+oneLine(attempts)+`}`), 7, 0},
	} {
		for _, size := range []int{1, len(c.reply)} {
			report := meter(endpoint(t, messages), c.reply, false, size).report
			var waived int64
			for _, pass := range report.Details.Passes {
				if pass.Waived {
					waived += pass.Tokens.Total()
				}
			}
			require.True(t, report.Final, name)
			require.NoError(t, report.Details.Check(report.Tokens), name)
			require.Equal(t, c.waived, waived, name)
			require.Len(t, report.Warnings, c.warnings, name)
		}
	}
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), "") }

func TestWhatACallAsksForPricesWhatItsReplyLeavesUnsaid(t *testing.T) {
	const (
		written  = `{"usage":{"input_tokens":9,"input_tokens_details":{"cache_write_tokens":8}}}`
		split    = `{"usage":{"input_tokens":9,"input_tokens_details":{"cache_write_tokens":8,"cache_write_tokens_details":{"ttl_12h_tokens":3}}}}`
		searched = `{"output":[{"type":"web_search_call"}]}`
	)
	tool := func(size string) string { return `{"type":"web_search","search_context_size":"` + size + `"}` }
	for _, c := range []struct {
		route, fields, reply string
		want                 price.Details
	}{
		{responses, `"prompt_cache_options":{"ttl":"30m"}`, written, price.Details{}},
		{responses, `"prompt_cache_options":{"ttl":"12h"}`, written, price.Details{CacheWrite12h: 8}},
		{responses, `"prompt_cache_options":{"ttl":"12h"}`, split, price.Details{CacheWrite12h: 3}},
		{responses, `"input":[{"role":"user","content":[{"prompt_cache_breakpoint":{"ttl":"12h"}}]}]`, written, price.Details{CacheWrite12h: 8}},
		{responses, `"tools":[` + tool("low") + `]`, searched, price.Details{Searches: 1, SearchSize: price.SearchLow}},
		{responses, `"tools":[` + tool("high") + `,` + tool("low") + `]`, searched, price.Details{Searches: 1, SearchSize: price.SearchHigh}},
		{responses, `"tools":[{"type":"web_search"},` + tool("low") + `]`, searched, price.Details{Searches: 1}},
		{chat, `"web_search_options":{"search_context_size":"high"}`, `{"choices":[{"message":{"annotations":[{"url_citation":{}}]}}]}`,
			price.Details{Searches: 1, SearchSize: price.SearchHigh}},
	} {
		e := endpoint(t, c.route)
		call, err := e.Read([]byte(`{"model":"m",`+c.fields+`}`), &upstream.Upstream{})
		require.NoError(t, err)
		m := e.Meter(&call)
		m.Pass(nil, []byte(c.reply))
		require.Equal(t, c.want, m.Report().Details, c.fields)
	}
}
