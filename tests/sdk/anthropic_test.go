package sdk_test

import (
	"errors"
	"testing"

	"github.com/anthropics/anthropic-sdk-go/v2"
	"github.com/anthropics/anthropic-sdk-go/v2/option"
)

func anthropicMessages(url, key string) *anthropic.MessageService {
	return new(anthropic.NewClient(option.WithBaseURL(url), option.WithAPIKey(key), option.WithMaxRetries(0)).Messages)
}

func messageParams(model string) anthropic.MessageNewParams {
	return anthropic.MessageNewParams{
		Model: anthropic.Model(model), MaxTokens: 100, //nolint:unconvert // It is a type of its own in some of the SDK's releases.
		Messages: []anthropic.MessageParam{anthropic.NewUserMessage(anthropic.NewTextBlock("Hello"))},
	}
}

func TestAnthropicMessages(t *testing.T) {
	key := newKey(t, "")
	messages, params := anthropicMessages(ledgerURL+"/proxy/anthropic", key.Key), messageParams("claude-sonnet-4-5")
	both := func() []anthropic.ContentBlockUnion {
		plain, err := messages.New(t.Context(), params)
		succeeds(t, err)
		var streamed anthropic.Message
		stream := messages.NewStreaming(t.Context(), params)
		for stream.Next() {
			succeeds(t, streamed.Accumulate(stream.Current()))
		}
		succeeds(t, stream.Err())
		return []anthropic.ContentBlockUnion{plain.Content[0], streamed.Content[0]}
	}
	for _, block := range both() {
		equal(t, answer, block.Text)
	}
	params.Tools = []anthropic.ToolUnionParam{{OfTool: &anthropic.ToolParam{Name: "weather"}}}
	for _, block := range both() {
		equal(t, "weather"+toolArguments, block.Name+string(block.Input))
	}
	charged(t, key, "0.00084")
}

func TestAnthropicRefusals(t *testing.T) {
	types := map[int]string{
		400: "invalid_request_error", 401: "authentication_error", 402: "billing_error", 403: "permission_error",
		404: "not_found_error", 429: "rate_limit_error", 502: "api_error",
	}
	eachRefusal(t, "anthropic", "claude-sonnet-4-5", func(t *testing.T, status int, url, key, model string) {
		_, err := anthropicMessages(url, key).New(t.Context(), messageParams(model))
		refusal, ok := errors.AsType[*anthropic.Error](err)
		if !ok || refusal.Message == "" {
			t.Fatalf("not the SDK's error, with a message: %v", err)
		}
		equal(t, status, refusal.StatusCode)
		equal(t, types[status], string(refusal.Type()))
	})
}
