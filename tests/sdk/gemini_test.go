package sdk_test

import (
	"errors"
	"strings"
	"testing"

	"google.golang.org/genai"
)

func geminiModels(t *testing.T, url, key string) *genai.Models {
	client, err := genai.NewClient(t.Context(), &genai.ClientConfig{APIKey: key, Backend: genai.BackendGeminiAPI, HTTPOptions: genai.HTTPOptions{BaseURL: url}})
	succeeds(t, err)
	return client.Models
}

func TestGeminiContent(t *testing.T) {
	const model = "gemini-2.5-flash"
	key := newKey(t, "")
	models := geminiModels(t, ledgerURL+"/proxy/gemini", key.Key)
	plain, err := models.GenerateContent(t.Context(), model, genai.Text("Hello"), nil)
	succeeds(t, err)
	equal(t, answer, plain.Text())

	var streamed strings.Builder
	for chunk, err := range models.GenerateContentStream(t.Context(), model, genai.Text("Hello"), nil) {
		succeeds(t, err)
		streamed.WriteString(chunk.Text())
	}
	equal(t, answer, streamed.String())

	tools := &genai.GenerateContentConfig{Tools: []*genai.Tool{{FunctionDeclarations: []*genai.FunctionDeclaration{{Name: "weather"}}}}}
	called, err := models.GenerateContent(t.Context(), model, genai.Text("Hello"), tools)
	succeeds(t, err)
	equal(t, "Paris", called.FunctionCalls()[0].Args["city"])

	counted, err := models.CountTokens(t.Context(), model, genai.Text("Hello"), nil)
	succeeds(t, err)
	equal(t, 20, counted.TotalTokens)
	charged(t, key, "0.000093")
}

func TestGeminiRefusals(t *testing.T) {
	statuses := map[int]string{
		400: "INVALID_ARGUMENT", 401: "UNAUTHENTICATED", 402: "RESOURCE_EXHAUSTED", 403: "PERMISSION_DENIED",
		404: "NOT_FOUND", 429: "RESOURCE_EXHAUSTED", 502: "UNAVAILABLE",
	}
	eachRefusal(t, "gemini", "gemini-2.5-flash", func(t *testing.T, status int, url, key, model string) {
		_, err := geminiModels(t, url, key).GenerateContent(t.Context(), model, genai.Text("Hello"), nil)
		refusal, ok := errors.AsType[genai.APIError](err)
		if !ok || refusal.Message == "" {
			t.Fatalf("not the SDK's error, with a message: %v", err)
		}
		equal(t, status, refusal.Code)
		equal(t, statuses[status], refusal.Status)
	})
}
