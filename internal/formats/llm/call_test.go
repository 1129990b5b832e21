package llm_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain/price"
	"keyledger/domain/upstream"
	"keyledger/internal/formats/llm"
)

const (
	chat, responses, embeddings = "openai /chat/completions", "openai /responses", "openai /embeddings"
	completions, compact        = "openai /completions", "openai /responses/compact"
	messages                    = "anthropic /v1/messages"
	generate, batchEmbed        = "gemini /v1beta/models/m:streamGenerateContent", "gemini /v1/models/m:batchEmbedContents"
)

func endpoint(t testing.TB, route string) *llm.Endpoint {
	api, path, _ := strings.Cut(route, " ")
	found, ok := llm.ProtocolOf(upstream.API(api)).Find("POST", path)
	require.True(t, ok, route)
	return &found
}

func read(t testing.TB, route, members string) (llm.Call, error) {
	plain := &upstream.Upstream{}
	call, err := endpoint(t, route).Read([]byte(`{"model":"m",`+members+`}`), plain)
	if err == nil && len(call.CitedIDs()) > 0 {
		err = call.Resolve(nil, plain)
	}
	return call, err
}

func TestWhatCannotBeMeteredIsRefusedByName(t *testing.T) {
	for _, c := range [][3]string{
		{responses, `"previous_response_id":["r"]`, "previous_response_id names an object"},
		{responses, `"input":[{"type":"item_reference"}]`, "input.0 names an object"},
		{responses, `"input":[{"type":"code_interpreter_call","container_id":"c"}]`, "input.0.container_id names an object"},
		{messages, `"thread":{"type":"continue","previous_message_id":"m"}`, "thread.previous_message_id names an object"},
		{messages, `"thread":{"type":"fork","of":"m"}`, "thread names an object"},
		{messages, `"container":{"skills":[{"skill_id":"s"}]}`, "container.skills names an object"},
		{chat, `"mod\u0065l":"n"`, "model is given twice"},
		{chat, `"user":"a","us\u0065r":"b"`, "user is given twice"},
		{chat, `"stream_options":{"include_usage":true,"include_usage":false}`, "stream_options.include_usage is given twice"},
		{responses, `"input":[{"type":"message","type":"item_reference"}]`, "input.0.type is given twice"},
		{responses, `"input":[{"type":"reasoning","id":"rs_1"}]`, "input.0 names an object"},
		{responses, `"input":[{"type":"reasoning","id":"rs_1","encrypted_content":null,"result":"r"}]`, "input.0 names an object"},
		{responses, `"input":[{"encrypted_content":"","id":"rs_1","type":"reasoning"}]`, "input.0 names an object"},
		{responses, `"input":[{"type":"image_generation_call","id":"ig_1"}]`, "input.0 names an object"},
		{chat, `"MAX_TOKENS":1`, "MAX_TOKENS must be spelt max_tokens"},
		{chat, `"ſtream":true`, "must be spelt stream"},
		{chat, `"stream":"true"`, "stream must be true or false"},
		{chat, `"n":"9"`, "n must be a number"},
		{chat, `"stream_options":[]`, "stream_options must be an object"},
		{chat, `"a":1}{"b":2`, "nothing after"},
		{chat, `"messages":[{"content":[{"file":{"file_id":"f"}}]}]`, "messages.0.content.0.file.file_id names an object"},
		{chat, `"messages":[{"content":[}]`, "not valid JSON"},
		{chat, `"messages":[[],[[{"audio":{"id":"a"}}]]]`, "audio.id names an object"},
		{responses, `"background":true`, "background must not"},
		{responses, `"prompt":{"id":"p"}`, "prompt names an object"},
		{responses, `"input":[{"id":"msg_1"}]`, "input.0 names an object"},
		{responses, `"input":[{"id":"msg_1","type":"item_reference"}]`, "input.0 names an object"},
		{responses, `"input":[{"output":[{"file_id":"f","type":"input_file"}]}]`, "output.0 names an object"},
		{responses, `"tools":[{"type":"file_search","vector_store_ids":["v"]}]`, "vector_store_ids names an object"},
		{responses, `"tools":[{"type":"image_generation"}]`, "tools.0 is a tool"},
		{responses, `"tools":[{"type":"shell","environment":{"type":"container_auto"}}]`, "is a tool"},
		{messages, `"container":"c"`, "container names an object"},
		{messages, `"tools":[{"type":"code_execution_20250825"}]`, "is a tool"},
		{messages, `"messages":[{"content":[{"content":[{"source":{"type":"file","file_id":"f"}}]}]}]`, "source.file_id names an object"},
		{generate, `"generationConfig":{},"generation_config":{}`, "generation_config is given twice"},
		{generate, `"cached_content":"c"`, "names an object"},
		{generate, `"contents":{"parts":{"file_data":{"fileUri":"u"}}}`, "names an object"},
		{generate, `"tools":[{"codeExecution":{}}]`, "is a tool"},
		{generate, `"tools":[{"functionDeclarations":[],"exaAiSearch":{}}]`, "tools.0.exaAiSearch is a tool"},
		{generate, `"generationConfig":[]`, "generationConfig must be an object"},
		{generate, `"contents":{"parts":{"fileData":{"fileUri":"gs://bucket/a.mp4"}}}`, "names an object"},
		{generate, `"contents":{"parts":{"fileData":{"fileUri":"https://Storage.GoogleAPIs.com/bucket/a.mp4"}}}`, "names an object"},
		{generate, `"contents":{"parts":{"fileData":{"fileUri":"https://storage.googleapis.com./bucket/a.mp4"}}}`, "names an object"},
		{generate, `"contents":{"parts":{"fileData":{"fileUri":"https://relay.example/v1beta/%66iles/a"}}}`, "names an object"},
		{responses, `"tools":[{"type":"mcp","tunnel_id":"t"}]`, "tunnel_id names an object"},
		{responses, `"multi_agent":{"enabled":true}`, "multi_agent is a tool"},
		{responses, `"input":[{"type":"additional_tools","tools":[{"type":"programmatic_tool_calling"}]}]`, "is a tool"},
		{chat, `"audio":{"voice":{"id":"v"}}`, "audio.voice.id names an object"},
		{messages, `"messages":[{"content":[{"tool":{"definition":{"type":"code_execution_1"}}}]}]`, "tool.definition is a tool"},
		{messages, `"messages":[{"content":[{"tool_changes":[{"tool":{"definition":{"type":"code_execution_1"}}}]}]}]`, "is a tool"},
		{messages, `"messages":[{"content":[{"content":{"content":{"source":{"file_id":"f"}}}}]}]`, "file_id names an object"},
		{messages, `"fallbacks":[` + strings.Repeat(`{"max_tokens":1},`, 64) + `{}]`, "more than 64 limits"},
		{batchEmbed, `"requests":[{"model":"models/other"}]`, "must be the model in the path"},
	} {
		_, err := read(t, c[0], c[1])
		assert.ErrorContains(t, err, c[2], c[1])
	}
}

func TestABodyHasOnlySoManyUnknownFields(t *testing.T) {
	var fields strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&fields, `"f%d":0,`, i)
	}
	_, err := read(t, chat, fields.String()+`"metadata":1`)
	require.ErrorContains(t, err, "metadata is one field too many")
	_, err = read(t, chat, fields.String()+`"messages":[{`+fields.String()+`"role":"user"}]`)
	require.NoError(t, err, "only those at the top count")
}

func TestAToolsOwnWordsAndEmptyFieldsAreLeftAlone(t *testing.T) {
	const words = `{"a":1,"a":2,"file_id":"f","Model":1,"background":true,"container":"c","fileData":{"fileUri":"u"},"source":{"file_id":"f"}}`
	for _, c := range [][2]string{
		{chat, `"tools":[{"type":"function","function":{"parameters":` + words + `}}],"deep":` + strings.Repeat("[", 500) + strings.Repeat("]", 500)},
		{responses, `"previous_response_id":null,"background":false,"input":[{"type":"function_call_output","id":"1","output":` + words + `},{"id":"2","role":"user"}]`},
		{responses, `"input":[{"type":"reasoning","id":"rs_1","encrypted_content":"e"},{"type":"reasoning","summary":[]},{"type":"image_generation_call","id":"ig_1","result":"r"}]`},
		{responses, `"tools":[{"type":"computer_use_preview","environment":"mac"},{"type":"shell","environment":{"type":"local"}},{"type":"web_search"}]`},
		{messages, `"tools":[{"input_schema":` + words + `}],"messages":[{"content":[{"type":"tool_use","input":` + words + `},{"type":"tool_result","content":` + words + `}]}]`},
		{generate, `"contents":[{"parts":[{"functionCall":{"args":` + words + `}},{"functionResponse":{"response":` + words + `}}]}]`},
	} {
		_, err := read(t, c[0], c[1])
		assert.NoError(t, err, c[1])
	}
}

func TestACallsSizeIsReadFromItsBody(t *testing.T) {
	for _, c := range []struct {
		route, members string
		// want has, in TextBytes, the bytes that are not text.
		want price.CallSize
	}{
		{chat, `"max_tokens":5,"max_completion_tokens":9.0,"n":3,"service_tier":"priority"`, price.CallSize{OutputCap: 9, Choices: 3, Tier: "priority", CacheWrite: true}},
		{chat, `"max_tokens":-1,"max_completion_tokens":9`, price.CallSize{CacheWrite: true}},
		{chat, `"max_tokens":0,"max_completion_tokens":9`, price.CallSize{OutputCap: 9, CacheWrite: true}},
		{completions, `"max_completion_tokens":9`, price.CallSize{CacheWrite: true}},
		{compact, `"max_output_tokens":0`, price.CallSize{Uncappable: true, CacheWrite: true}},
		{messages, `"max_tokens":0`, price.CallSize{NoOutput: true}},
		{messages, `"max_tokens":-0.5`, price.CallSize{}},
		{messages, `"max_tokens":0,"fallbacks":[{"model":"a","max_tokens":9}]`, price.CallSize{OutputCap: 9, OtherModels: []string{"a"}}},
		{messages, `"max_tokens":5,"tools":[{"type":"advisor_1","max_tokens":9}]`, price.CallSize{OutputCap: 9, Hidden: true}},
		{messages, `"max_tokens":5,"tools":[{"type":"advisor_1"}]`, price.CallSize{Hidden: true}},
		{messages, `"thinking":{"budget_tokens":5},"fallbacks":[{"thinking":{"budget_tokens":7}}]`, price.CallSize{ThinkingBudget: 7}},
		{chat, `"reasoning":{"max_tokens":7},"thinking":{"budget_tokens":"low"}`, price.CallSize{ThinkingBudget: 7, CacheWrite: true}},
		{generate, `"generationConfig":{"thinking_config":{"thinkingBudget":7}}`, price.CallSize{ThinkingBudget: 7}},
		{generate, `"generationConfig":{"thinkingConfig":{"thinkingBudget":-1}}`, price.CallSize{}},
		{chat, `"messages":[{"content":[{"image_url":{"url":"https://a"}}]}]`, price.CallSize{TextBytes: 11, Images: 1, CacheWrite: true}},
		{chat, `"messages":[{"content":[{"file":{"file_data":"data:application/pdf;base64,1234"}}]}]`, price.CallSize{TextBytes: 34, Hidden: true, CacheWrite: true}},
		{chat, `"messages":[{"content":[{"file":{"file_data":"data:text/csv;base64,1234"}}]}]`, price.CallSize{CacheWrite: true}},
		{responses, `"input":[{"role":"user","content":[{"file_data":"DATA:Text\/plain;base64,1234"}]}]`, price.CallSize{CacheWrite: true}},
		{responses, `"input":[{"result":"1234","type":"image_generation_call"}]`, price.CallSize{TextBytes: 6, Images: 1, CacheWrite: true}},
		{generate, `"contents":{"parts":[{"inlineData":{"data":"1234","mimeType":"text/plain"}},{"inlineData":{"data":"12"}}]}`, price.CallSize{TextBytes: 4, Hidden: true}},
		{generate, `"contents":{"parts":{"inline_data":{"mime_type":"application/x-yaml","data":"1234"}}}`, price.CallSize{Hidden: true}},
		{generate, `"contents":{"parts":{"inlineData":{"mimeType":"audio/wav","data":"1234"}}}`, price.CallSize{TextBytes: 6, Hidden: true, AudioIn: true}},
		{responses, `"input":[{"role":"user","content":[{"image_url":"data:Image\/png;base64,1234"}]}]`, price.CallSize{TextBytes: 29, Images: 1, CacheWrite: true}},
		{messages, `"messages":[{"content":[{"source":{"type":"base64","data":"1234","media_type":"text/plain"}}]}]`, price.CallSize{}},
		{messages, `"messages":[{"content":[{"source":{"url":"u"},"type":"image"}]}]`, price.CallSize{Images: 1}},
		{embeddings, `"input":["a",[1,2],"c"]`, price.CallSize{Prompts: 3, NoOutput: true}},
		{messages, `"speed":"fast","inference_geo":"us","system":[{"cache_control":{"ttl":"1h"}}]`, price.CallSize{Fast: true, Region: "us", CacheWrite: true, CacheWriteHour: true}},
		{messages, `"messages":[{"content":[{"source":{"data":"1234","type":"base64","media_type":"image/png"}},{"source":{"data":"1234","type":"text"}}]}]`, price.CallSize{TextBytes: 6, Images: 1}},
		{messages, `"fallbacks":[{"model":"a"}],"tools":[{"type":"advisor_20260301","model":"b"},{"max_uses":4,"type":"web_search_20250305"}]`, price.CallSize{OtherModels: []string{"a", "b"}, Searches: 4, Hidden: true}},
		{messages, `"fallbacks":"default"`, price.CallSize{OtherModels: []string{""}}},
		{generate, `"generation_config":{"max_output_tokens":7,"candidateCount":2},"tools":{"google_search":{}}`, price.CallSize{OutputCap: 7, Choices: 2, Searches: 1, OpenSearches: true, Hidden: true}},
	} {
		call, err := read(t, c.route, c.members)
		require.NoError(t, err)
		call.Size.TextBytes = int64(len(call.Body)) - call.Size.TextBytes
		assert.Equal(t, c.want, call.Size, c.members)
	}
}

func TestInputThatABodyDoesNotShowIsHidden(t *testing.T) {
	for hidden, cases := range map[bool][][2]string{true: {
		{chat, `"messages":[{"content":[{"image_url":{"url":"data:application/pdf;base64,1234"}}]}]`},
		{chat, `"messages":[{"content":[{"image_url":"\u0064ata:application/pdf;base64,1234"}]}]`},
		{chat, `"messages":[{"content":[{"video_url":{"url":"https://a.example"}}]}]`},
		{chat, `"messages":[{"content":[{"type":"document_url","document_url":"https://a.example"}]}]`},
		{chat, `"web_search_options":{}`},
		{chat, `"plugins":[{"id":"web"}]`},
		{responses, `"input":[{"role":"user","content":[{"file_url":"https://a.example"}]}]`},
		{responses, `"input":[{"output":[{"type":"input_file","file_data":"1234"}]}]`},
		{responses, `"conversation":"c"`},
		{responses, `"tools":[{"type":"mcp"}]`},
		{responses, `"tools":[{"type":"tool_search"}]`},
		{responses, `"tools":[{"type":"image_generation"}]`},
		{responses, `"context_management":[{"type":"compaction"}]`},
		{messages, `"messages":[{"content":[{"type":"document","source":{"type":"url","url":"u"}}]}]`},
		{messages, `"messages":[{"content":[{"content":{"content":{"source":{"type":"base64","data":"1234"}}}}]}]`},
		{messages, `"messages":[{"content":[{"tool":{"definition":{"type":"web_fetch_20250910"}}}]}]`},
		{messages, `"mcp_servers":[{"url":"u"}]`},
		{messages, `"resumption":{"type":"enabled","token":"t"}`},
		{messages, `"context_management":{"edits":[{"type":"compact_20260112"}]}`},
		{generate, `"tools":[{"url_context":{}}]`},
		{generate, `"continuationToken":"t"`},
		{generate, `"contents":{"parts":{"fileData":{"fileUri":"files/a"}}}`},
	}, false: {
		{chat, `"plugins":[],"enable_search":false,"messages":[{"content":[{"type":"text","text":"a"}]}]`},
		{responses, `"multi_agent":{"enabled":false},"tools":[{"execution":"client","type":"tool_search"},{"type":"custom"}]`},
		{responses, `"input":[{"type":"reasoning","id":"rs_1","encrypted_content":"e"}]`},
		{responses, `"input":[{"type":"additional_tools","id":"at_1","role":"developer","tools":[{"type":"namespace"}]}]`},
		{messages, `"tools":[{"type":"wait_20261101"},{"type":"browser_toolset_20260801"}],"mcp_servers":[]`},
		{messages, `"context_management":{"edits":[{"type":"clear_thinking_20251015","keep":"all"}]}`},
		{generate, `"tools":[{"function_declarations":[],"computerUse":{},"codeExecution":null}]`},
	}} {
		for _, c := range cases {
			lenient := &upstream.Upstream{AllowStoredObjects: hidden, AllowHostedTools: hidden}
			call, err := endpoint(t, c[0]).Read([]byte(`{"model":"m",`+c[1]+`}`), lenient)
			require.NoError(t, err, c[1])
			assert.Equal(t, hidden, call.Size.Hidden, c[1])
			assert.Zero(t, call.Size.Images, c[1])
			assert.Empty(t, call.CitedIDs(), c[1])
		}
	}
}

func TestAFileOnTheWebIsNoStoredObject(t *testing.T) {
	for _, uri := range []string{"https://www.youtube.com/watch?v=0", `https:\/\/a.example\/files\/a.mp4`} {
		call, err := read(t, generate, `"contents":{"parts":{"fileData":{"fileUri":"`+uri+`"}}}`)
		require.NoError(t, err, uri)
		assert.True(t, call.Size.Hidden, uri)
	}
}

func TestACapIsLoweredInTheAPIsOwnField(t *testing.T) {
	const usage = `"stream_options":{"include_usage":true}`
	for _, c := range [][3]string{
		{chat, `"a":1 `, `"a":1 ,"max_tokens":50`},
		{chat, `"max_tokens" : 9e2 ,"a":1`, `"max_tokens" : 50 ,"a":1`},
		{chat, `"max_tokens":null`, `"max_tokens":50`},
		{chat, `"max_completion_tokens":null`, `"max_completion_tokens":null,"max_tokens":50`},
		{chat, `"max_tokens":-1,"max_completion_tokens":9`, `"max_tokens":50,"max_completion_tokens":9`},
		{chat, `"stream":true`, `"stream":true,` + usage + `,"max_tokens":50`},
		{chat, `"stream":true,"max_tokens":99`, `"stream":true,"max_tokens":50,` + usage},
		{
			chat, `"max_tokens":99,"stream":true,"stream_options":null,"max_completion_tokens":999`,
			`"max_tokens":50,"stream":true,` + usage + `,"max_completion_tokens":50`,
		},
		{completions, `"max_completion_tokens":99`, `"max_completion_tokens":50,"max_tokens":50`},
		{responses, `"input":"a"`, `"input":"a","max_output_tokens":50`},
		{responses, `"max_output_tokens":null`, `"max_output_tokens":50`},
		{compact, `"input":"a"`, `"input":"a"`},
		{embeddings, `"input":"a"`, `"input":"a"`},
		{
			messages, `"fallbacks":[{"max_tokens":99},{"max_tokens":null},{}],"max_tokens":128000`,
			`"fallbacks":[{"max_tokens":50},{"max_tokens":null},{}],"max_tokens":50`,
		},
		{
			messages, `"max_tokens":null,"tools":[{"type":"advisor_1"}]`,
			`"max_tokens":50,"tools":[{"type":"advisor_1","max_tokens":50}]`,
		},
		{generate, `"contents":[]`, `"contents":[],"generationConfig":{"maxOutputTokens":50}`},
		{generate, `"generation_config":null`, `"generation_config":{"maxOutputTokens":50}`},
		{generate, `"generationConfig":{ }`, `"generationConfig":{ "maxOutputTokens":50}`},
		{generate, `"generationConfig":{"topK":{}}`, `"generationConfig":{"topK":{},"maxOutputTokens":50}`},
		{generate, `"generation_config":{"max_output_tokens":99}`, `"generation_config":{"max_output_tokens":50}`},
		{generate, `"generationConfig":{"maxOutputTokens":null}`, `"generationConfig":{"maxOutputTokens":50}`},
	} {
		call, err := read(t, c[0], c[1])
		require.NoError(t, err, c[1])
		assert.Equal(t, `{"model":"m",`+c[2]+`}`, string(call.WithOutputCap(50)))
	}
}

func TestAChatIsGivenTheCapThatItsServerHeeds(t *testing.T) {
	const nulls = `"max_tokens":null,"max_completion_tokens":null`
	for _, c := range [][3]string{
		{"https://api.openai.com/v1", "any", "max_completion_tokens"},
		{"https://ours.openai.azure.com/openai/v1", "deployment", "max_completion_tokens"},
		{"https://relay.example", "openai/gpt-5", "max_completion_tokens"},
		{"https://relay.example", "openai/gpt-oss-120b", "max_tokens"},
		{"https://relay.example", "mistral-large", "max_tokens"},
	} {
		body := `{` + nulls + `,"model":"` + c[1] + `"}`
		call, err := endpoint(t, chat).Read([]byte(body), &upstream.Upstream{URL: c[0]})
		require.NoError(t, err)
		assert.Equal(t, strings.Replace(body, c[2]+`":null`, c[2]+`":50`, 1), string(call.WithOutputCap(50)))
	}
}

func TestAListOfModelsIsChangedOnlyToLeaveSomeOut(t *testing.T) {
	const list = `{"object": "list", "data": [{"id": "a"}, {"id": "b"}]}`
	for hidden, want := range map[string]string{"none": list, "a": `{"data":[{"id":"b"}],"object":"list"}`} {
		shown, err := llm.FilterModels([]byte(list), func(model string) bool { return model != hidden })
		require.NoError(t, err)
		assert.Equal(t, want, string(shown))
	}
}

func TestAChatStreamIsMadeToReportItsUsage(t *testing.T) {
	for sent, want := range map[string]string{
		`"a":1 `:                   `"a":1 ,"stream_options":{"include_usage":true}`,
		`"stream_options" : null`:  `"stream_options" : {"include_usage":true}`,
		`"stream_options":{ }`:     `"stream_options":{"include_usage":true}`,
		`"stream_options":{"a":1}`: `"stream_options":{"a":1,"include_usage":true}`,
		`"stream_options":{"include_usage": false,"a":1}`: `"stream_options":{"include_usage": true,"a":1}`,
		`"stream_options":{"include_usage":null}`:         `"stream_options":{"include_usage":true}`,
		`"stream_options":{"include_usage":true}`:         `"stream_options":{"include_usage":true}`,
	} {
		call, err := read(t, chat, `"stream":true,`+sent)
		require.NoError(t, err)
		assert.Equal(t, `{"model":"m","stream":true,`+want+`}`, string(call.Body))
		assert.Equal(t, sent != want, call.HideUsage)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(`{"model":"m","stream":true,"stream_options":{"a":[{}]},"messages":[{"content":[{"image_url":"u"}]}]}`)
	e, plain := endpoint(f, chat), &upstream.Upstream{}
	f.Fuzz(func(t *testing.T, body string) {
		call, err := e.Read([]byte(body), plain)
		var upstream struct {
			Model   string `json:"model"`
			Stream  bool   `json:"stream"`
			Options struct {
				IncludeUsage bool `json:"include_usage"`
			} `json:"stream_options"`
		}
		if err == nil && json.Unmarshal(call.Body, &upstream) == nil {
			require.Equal(t, []any{call.Model, call.Stream, call.Stream}, []any{upstream.Model, upstream.Stream, upstream.Stream && upstream.Options.IncludeUsage})
			require.Positive(t, call.Size.TextBytes)
		}
		if err == nil {
			lowered, err := e.Read(call.WithOutputCap(50), plain)
			require.NoError(t, err)
			require.True(t, lowered.Size.NoOutput || (0 < lowered.Size.OutputCap && lowered.Size.OutputCap <= 50))
		}
	})
}

func TestAModelThatSearchesByItselfHasHiddenInput(t *testing.T) {
	endpoint, _ := llm.ProtocolOf(upstream.OpenAIAPI).Find("POST", "/chat/completions")
	call, err := endpoint.Read([]byte(`{"model":"gpt-4o-search-preview"}`), &upstream.Upstream{})
	require.NoError(t, err)
	require.True(t, call.Size.Hidden && call.Size.OpenSearches)
}
