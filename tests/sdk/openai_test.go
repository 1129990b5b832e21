package sdk_test

import (
	"errors"
	"testing"

	"github.com/openai/openai-go/v3"
	"github.com/openai/openai-go/v3/option"
	"github.com/openai/openai-go/v3/responses"
)

func openAIClient(url, key string) *openai.Client {
	return new(openai.NewClient(option.WithBaseURL(url+"/v1"), option.WithAPIKey(key), option.WithMaxRetries(0)))
}

func chatParams(model string) openai.ChatCompletionNewParams {
	return openai.ChatCompletionNewParams{Model: model, Messages: []openai.ChatCompletionMessageParamUnion{openai.UserMessage("Hello")}}
}

func TestOpenAIChat(t *testing.T) {
	key := newKey(t, "")
	chat, params := openAIClient(ledgerURL+"/proxy/openai", key.Key).Chat.Completions, chatParams("gpt-4o")
	both := func() []openai.ChatCompletionMessage {
		plain, err := chat.New(t.Context(), params)
		succeeds(t, err)
		var streamed openai.ChatCompletionAccumulator
		stream := chat.NewStreaming(t.Context(), params)
		for stream.Next() {
			equal(t, 1, len(stream.Current().Choices)) // Code that reads the first choice meets no chunk without one.
			streamed.AddChunk(stream.Current())
		}
		succeeds(t, stream.Err())
		return []openai.ChatCompletionMessage{plain.Choices[0].Message, streamed.Choices[0].Message}
	}
	for _, message := range both() {
		equal(t, answer, message.Content)
	}
	params.Tools = []openai.ChatCompletionToolUnionParam{openai.ChatCompletionFunctionTool(openai.FunctionDefinitionParam{Name: "weather"})}
	for _, message := range both() {
		equal(t, "weather"+toolArguments, message.ToolCalls[0].Function.Name+message.ToolCalls[0].Function.Arguments)
	}
	charged(t, key, "0.0006")
}

func TestOpenAIResponses(t *testing.T) {
	key := newKey(t, "")
	client := openAIClient(ledgerURL+"/proxy/openai", key.Key)
	params := responses.ResponseNewParams{Model: "gpt-4o", Input: responses.ResponseNewParamsInputUnion{OfString: openai.String("Hello")}}
	plain, err := client.Responses.New(t.Context(), params)
	succeeds(t, err)
	equal(t, answer, plain.OutputText())

	params.Tools = []responses.ToolUnionParam{{OfFunction: &responses.FunctionToolParam{Name: "weather"}}}
	var last responses.ResponseStreamEventUnion
	stream := client.Responses.NewStreaming(t.Context(), params)
	for stream.Next() {
		last = stream.Current()
	}
	succeeds(t, stream.Err())
	equal(t, toolArguments, last.AsResponseCompleted().Response.Output[0].AsFunctionCall().Arguments)
	charged(t, key, "0.0003")
}

func TestOpenAIRefusals(t *testing.T) {
	codes := map[int]string{400: "invalid_input", 401: "invalid_api_key", 402: "insufficient_quota", 403: "forbidden", 404: "404", 429: "rate_limit_exceeded", 502: "upstream_credential"}
	eachRefusal(t, "openai", "gpt-4o", func(t *testing.T, status int, url, key, model string) {
		_, err := openAIClient(url, key).Chat.Completions.New(t.Context(), chatParams(model))
		refusal, ok := errors.AsType[*openai.Error](err)
		if !ok || refusal.Message == "" {
			t.Fatalf("not the SDK's error, with a message: %v", err)
		}
		equal(t, status, refusal.StatusCode)
		equal(t, codes[status], refusal.Code)
	})
}
