package llm_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain/price"
	"keyledger/internal/formats/llm"
)

func data(events ...string) string { return "data: " + strings.Join(events, "\n\ndata: ") + "\n\n" }

const (
	word   = `{"model":"m","choices":[{"delta":{"content":"a\"\\"},"finish_reason":""}],"usage":null}`
	stop   = `{"choices":[{"delta":{},"finish_reason":"stop"}]}`
	counts = `"usage":{"prompt_tokens":7,"completion_tokens":3}`
	totals = `{"choices":[],` + counts + `}`
	start  = `{"type":"message_start","message":{"model":"m","usage":{"input_tokens":9,"output_tokens":1,"cache_creation":{"ephemeral_1h_input_tokens":2}}}}`
	spoken = `{"candidates":[{"content":{"parts":[{"text":"abcde"}]}}],"modelVersion":"m","usageMetadata":{"promptTokenCount":7,"candidatesTokenCount":1}}`
	ending = `{"candidates":[{"finishReason":"STOP","groundingMetadata":{"webSearchQueries":["a","b"]}}],"usageMetadata":{"promptTokenCount":7,"candidatesTokenCount":3}}`
)

// closing is a stream that opens with 9 tokens of input and 5 from the cache.
func closing(input string) string {
	return data(`{"type":"message_start","message":{"model":"m","usage":{"input_tokens":9,"cache_read_input_tokens":5}}}`,
		`{"type":"message_delta","delta":{"stop_reason":"end_turn"},"usage":{`+input+`,"output_tokens":3}}`, `{"type":"message_stop"}`)
}

var used = price.Tokens{Input: 7, Output: 3}

// samples are model-written, after the providers' documented shapes.
var samples = map[string]struct {
	route, reply string
	hide         bool
	// shown is what the client gets, if that is not the reply, and held is how much of it waits for the books.
	shown, held string
	tokens      price.Tokens
	searches    int64
	estimated   bool
	unanswered  bool
}{
	"plain":               {route: chat, reply: ` {"model":"m","choices":[{"message":{"content":"\"usage\":{}","usage":{"prompt_tokens":1}}}],` + counts + "}\n", held: "}\n", tokens: used},
	"asked for usage":     {route: chat, reply: data(word, stop, totals, `{"choices":[],"usage":null}`, "[DONE]"), held: "\n\n", tokens: used},
	"not asked for usage": {route: chat, reply: ": ping\n" + data(word, stop, totals, "[DONE]"), hide: true, shown: ": ping\n" + data(word, stop, "[DONE]"), held: "\n\n", tokens: used},
	"no end marker":       {route: chat, reply: data(word, stop, totals) + ": bye\n\n", hide: true, shown: data(word, stop) + ": bye\n\n", held: "\n\n: bye\n\n", tokens: used},
	"repeated beginnings": {route: chat, reply: data(word, word, word, word, stop, totals), held: "\n\n", tokens: used},
	"usage on a choice":   {route: chat, reply: data(word, `{"choices":[{"finish_reason":"stop"}],"x_groq":{`+counts+`}}`), hide: true, held: "\n\n", tokens: used},
	"running totals, cut": {route: chat, reply: data(word, `{"choices":[{}],`+counts+`}`), tokens: used, estimated: true},
	"an error midway":     {route: chat, reply: data(word) + "event: error\n" + data(`{"error":{}}`), hide: true, held: "\n\n", estimated: true},
	"responses": {route: responses, held: "\n\n", tokens: used, searches: 1, reply: data(`{"type":"response.created","response":{"model":"m","usage":null}}`) +
		`data: {"response":{"output":[{"type":"web_search_call"},{"action":{"type":"open_page"},"type":"web_search_call"}],` + "\n" +
		`data: "usage":{"input_tokens":7,"output_tokens":3}},"type":"response.completed"}` + "\nid: 4\n\n"},
	"messages": {route: messages, held: "\n\n", tokens: price.Tokens{Input: 7, Output: 3, CacheWriteHour: 2}, reply: data(start,
		`{"type":"message_delta","delta":{"stop_reason":"end_turn"},"usage":{"input_tokens":7,"output_tokens":3,"cache_creation":null}}`, `{"type":"message_stop"}`)},
	"messages, cut": {route: messages, reply: data(start), tokens: price.Tokens{Input: 9, Output: 1, CacheWriteHour: 2}, estimated: true, unanswered: true},
	"gemini events": {route: generate, reply: data(spoken, ending), held: "\n\n", tokens: used, searches: 2},
	"gemini array":  {route: generate, reply: "[" + spoken + "\n,\n" + ending + "]", held: "]", tokens: used, searches: 2},
	"usage inside a choice": {route: chat, hide: true, held: "\n\n", tokens: used,
		reply: data(word, `{"choices":[{"finish_reason":"stop",`+counts+`}]}`, "[DONE]")},
	"a choice's usage beside the whole": {route: chat, held: "}", tokens: used,
		reply: `{"model":"m",` + counts + `,"choices":[{"usage":{"prompt_tokens":7,"completion_tokens":1}}]}`},
	"zeros after the counts": {route: chat, held: "\n\n", tokens: used,
		reply: data(word, stop, totals, `{"choices":[],"usage":{"prompt_tokens":0,"completion_tokens":0}}`, "[DONE]")},
	"a closing zero": {route: messages, held: "\n\n", tokens: price.Tokens{Input: 9, Output: 3, CacheRead: 5},
		reply: closing(`"input_tokens":0,"cache_read_input_tokens":5`)},
	"closing zeros": {route: messages, held: "\n\n", tokens: price.Tokens{Input: 9, Output: 3, CacheRead: 5},
		reply: closing(`"input_tokens":0,"cache_read_input_tokens":0`)},
	"a closing zero that the cache explains": {route: messages, held: "\n\n", tokens: price.Tokens{Output: 3, CacheRead: 14},
		reply: closing(`"input_tokens":0,"cache_read_input_tokens":14`)},
	"repeated and empty queries": {route: generate, held: "\n\n", tokens: used, searches: 4, reply: data(spoken,
		`{"candidates":[{"groundingMetadata":{"webSearchQueries":["","c","\u0061"," ","c"],"imageSearchQueries":["c"]}}]}`, ending)},
	"gemini, cut": {route: generate, reply: "[" + spoken + ",", tokens: price.Tokens{Input: 7, Output: 1}, estimated: true},
}

type metered struct {
	early, all string
	report     llm.Report
}

// meter passes a reply on as the proxy does, in pieces of these sizes in turn.
func meter(e *llm.Endpoint, reply string, hide bool, sizes ...int) (got metered) {
	m, rest := e.Meter(&llm.Call{HideUsage: hide}), []byte(reply)
	var out []byte
	for i := 0; len(rest) > 0 && !m.Ended(); i++ {
		size := min(sizes[i%len(sizes)], len(rest))
		out, rest = m.Pass(out, rest[:size]), rest[size:]
	}
	got.early, got.report = string(out), m.Report()
	got.all = string(m.Pass(m.Release(out), rest))
	return got
}

func TestAReplyIsPassedOnAndCountedHoweverItIsCut(t *testing.T) {
	for name, c := range samples {
		t.Run(name, func(t *testing.T) {
			e := endpoint(t, c.route)
			rapid.Check(t, func(t *rapid.T) {
				ends := strings.NewReplacer("\n", rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end"))
				got := meter(e, ends.Replace(c.reply), c.hide, rapid.SliceOfN(rapid.IntRange(1, 300), 1, 9).Draw(t, "sizes")...)
				shown := cmp.Or(c.shown, c.reply)
				require.Equal(t, ends.Replace(shown), got.all)
				require.Equal(t, ends.Replace(strings.TrimSuffix(shown, c.held)), got.early, "what comes before the booking")
				r := got.report
				require.Equal(t, []any{"m", c.tokens, c.searches, !c.estimated}, []any{r.Model, r.Tokens, r.Details.Searches, r.Final})
				require.Equal(t, !c.unanswered, r.Answered || r.Final)
			})
		})
	}
}

// A byte at a time, no event is seen to begin as the one before did.
func TestEventsThatBeginAlikeCountAsIfEachWereReadWhole(t *testing.T) {
	e := endpoint(t, chat)
	fields := rapid.SliceOfN(rapid.SampledFrom([]string{
		`"model":"m",`, `"model":"n",`, `"service_tier":"flex",`, `"service_tier":"",`, counts + ",", `"usage":{"prompt_tokens":1},`, `"error":{},`,
	}), 0, 2)
	answers := rapid.SampledFrom([]string{
		`{"delta":{"content":"ab"}}`, `{"delta":{"content":null}}`, `{"delta":{"tool_calls":[{"id":"abc"}]}}`, `{"finish_reason":"stop","text":"a"}`, ``,
	})
	rapid.Check(t, func(t *rapid.T) {
		starts := rapid.SliceOfN(fields, 1, 2).Draw(t, "starts")
		var events []string
		for range 12 {
			before, after := rapid.SampledFrom(starts).Draw(t, "before"), fields.Draw(t, "after")
			events = append(events, "{"+strings.Join(before, "")+`"choices":[`+answers.Draw(t, "answer")+"],"+strings.Join(after, "")+`"id":1}`)
			reply, hide := data(events...), len(events)%2 == 0
			require.Equal(t, meter(e, reply, hide, 1), meter(e, reply, hide, len(reply)))
		}
	})
}

func TestMemoryDoesNotGrowWithAStreamOrItsLongestLine(t *testing.T) {
	e, text, out := endpoint(t, chat), []byte(strings.Repeat(`x\"`, 1000)), make([]byte, 0, 64<<10)
	event, open, end := []byte(data(word)), []byte(`data: {"choices":[{"delta":{"content":"`), []byte(`"}}]}`+"\n\n"+data(totals))
	allocations := func(length int) float64 {
		return testing.AllocsPerRun(1, func() {
			m := e.Meter(&llm.Call{HideUsage: true})
			for range length {
				m.Pass(out, event)
			}
			m.Pass(out, open)
			for range length {
				m.Pass(out, text)
			}
			m.Pass(out, end)
		})
	}
	assert.InDelta(t, allocations(10), allocations(3000), 3)
}

func FuzzMeter(f *testing.F) {
	routes := []string{chat, responses, messages, generate}
	for _, c := range samples {
		f.Add(c.reply, uint8(slices.Index(routes, c.route)), c.hide, uint8(3))
	}
	f.Fuzz(func(t *testing.T, reply string, route uint8, hide bool, size uint8) {
		e := endpoint(t, routes[int(route)%len(routes)])
		whole, cut := meter(e, reply, hide, len(reply)), meter(e, reply, hide, int(size)+1, 1)
		require.Equal(t, whole.all, cut.all)
		require.Equal(t, whole.report, cut.report)
		if !hide {
			require.Equal(t, reply, whole.all)
		}
	})
}
