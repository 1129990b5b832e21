package llm_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

func TestAnIDOfOnesOwnCountsAsTheCallThatMadeIt(t *testing.T) {
	first, second := price.EarlierCall{ID: "1", Input: 100, Output: 10}, price.EarlierCall{ID: "2", Input: 300, Output: 20}
	known := map[string]price.EarlierCall{"a": first, "b": first, "c": second, "h": {ID: "3", Input: 5, Hides: true}}
	for _, c := range []struct {
		route, members string
		tokens         int64
		hidden         bool
	}{
		{responses, `"previous_response_id":"a"`, 110, false},
		{responses, `"input":[{"id":"a"},{"id":"\u0062","type":"item_reference"}]`, 110, false},
		{responses, `"input":[{"id":"a","type":"reasoning"},{"id":"c"}]`, 330, false},
		{responses, `"input":[{"id":"a"},{"id":"a"}]`, 110, true},
		{responses, `"previous_response_id":"h"`, 5, true},
		{responses, `"previous_response_id":"unknown"`, 0, true},
		{messages, `"thread":{"previous_message_id":"c","type":"continue"}`, 320, false},
		{messages, `"container":{"id":"a"}`, 110, true},
	} {
		lenient := &upstream.Upstream{AllowStoredObjects: true}
		call, err := endpoint(t, c.route).Read([]byte(`{"model":"m",`+c.members+`}`), lenient)
		require.NoError(t, err)
		own := map[string]price.EarlierCall{}
		for _, id := range call.CitedIDs() {
			if made, found := known[id]; found {
				own[id] = made
			}
		}
		require.NoError(t, call.Resolve(own, lenient))
		assert.Equal(t, []any{c.tokens, c.hidden}, []any{call.Size.CitedTokens, call.Size.Hidden}, c.members)
	}
}

func TestOnlyIDsThatCanBeCitedAreReported(t *testing.T) {
	const (
		response = `{"id":"r","output":[{"id":"i","content":[{"id":"no"}]},{"container_id":"c"}],"metadata":{"id":"no"}}`
		stream   = `data: {"response":{"id":"r"}}` + "\n\n" + `data: {"item":{"id":"i"}}` + "\n\n"
		message  = `{"id":"m","container":{"id":"c"},"content":[{"id":"no"}]}`
		events   = `data: {"message":{"id":"m"}}` + "\n\n" + `data: {"delta":{"container":{"id":"c"}}}` + "\n\n"
	)
	for _, c := range []struct {
		route, members, reply string
		want                  []string
	}{
		{responses, `"store":null`, response, []string{"c", "i", "r"}},
		{responses, `"store":true`, stream, []string{"i", "r"}},
		{responses, `"store":false`, response, []string{"c"}},
		{responses, `"store":false`, stream, nil},
		{compact, `"store":true`, `{"id":"r","output":[{"id":"chosen by the caller"}]}`, nil},
		{chat, `"store":true`, `{"id":"r","choices":[{"message":{"tool_calls":[{"id":"no"}]}}]}`, nil},
		{chat, `"a":1`, `{"id":"r","choices":[{"message":{"audio":{"id":"a"}}}]}`, []string{"a"}},
		{messages, `"a":1`, `{"id":"m"}`, nil},
		{messages, `"thread":{"type":"create"}`, message, []string{"c", "m"}},
		{messages, `"thread":{"type":"create"}`, events, []string{"c", "m"}},
	} {
		call, err := read(t, c.route, c.members)
		require.NoError(t, err)
		meter := endpoint(t, c.route).Meter(&call)
		for i := range len(c.reply) {
			meter.Pass(nil, []byte{c.reply[i]})
		}
		assert.Equal(t, c.want, meter.Report().IDs, c.members+c.reply)
	}
}
