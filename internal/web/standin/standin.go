// Package standin answers as the three providers do, with no model behind it. The demo uses it, so that the
// proxy can be tried with no provider's key, and the tests add faults to it.
package standin

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// What every call is answered with, and is said to have used. A call that offers tools is answered with a
// call of the first, with ToolArguments.
const (
	Answer        = "Hello from the stand-in provider."
	ToolArguments = `{"city":"Paris"}`
	InputTokens   = 20
	OutputTokens  = 10
)

// Provider serves OpenAI's routes under /v1, and Anthropic's and Gemini's from its root.
type Provider struct {
	// Credential is the only one that it accepts.
	Credential string
	// Pause comes between the events of a stream.
	Pause time.Duration
}

// object is a piece of a reply. The replies are samples of other people's formats, and nothing reads them here.
type object = map[string]any

type named struct {
	Name string `json:"name"`
}

// call is what the stand-in heeds of a request, in any of the APIs.
type call struct {
	Model   string `json:"model"`
	Stream  bool   `json:"stream"`
	Options struct {
		IncludeUsage bool `json:"include_usage"`
	} `json:"stream_options"`
	Tools []struct {
		Name         string  `json:"name"`
		Function     named   `json:"function"`
		Declarations []named `json:"functionDeclarations"`
	} `json:"tools"`

	w     http.ResponseWriter
	pause time.Duration
	sent  int
}

func (p Provider) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c := &call{w: w, pause: p.Pause}
	body, _ := io.ReadAll(io.LimitReader(r.Body, 64<<20))
	sent := []string{strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "), r.Header.Get("X-Api-Key"), r.Header.Get("X-Goog-Api-Key")}
	_, rest, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	model, method, isGemini := strings.Cut(strings.TrimPrefix(rest, "models/"), ":")
	switch serve := routes[rest]; {
	case !slices.Contains(sent, p.Credential):
		c.fail(http.StatusUnauthorized, "Incorrect API key provided.")
	case r.Method == http.MethodPost && json.Unmarshal(body, c, jsontext.AllowInvalidUTF8(true)) != nil:
		c.fail(http.StatusBadRequest, "The body is not JSON.")
	case r.Method == http.MethodGet && strings.HasPrefix(rest, "models/"):
		c.model(strings.TrimPrefix(rest, "models/"))
	case isGemini:
		c.Model = model
		c.gemini(method, r.URL.Query().Get("alt") == "sse")
	case serve == nil:
		c.fail(http.StatusNotFound, "The stand-in has no such route.")
	default:
		serve(c)
	}
}

var routes = map[string]func(*call){
	"chat/completions": (*call).chat, "responses": (*call).responses, "embeddings": (*call).embeddings, "messages": (*call).messages,
	"responses/input_tokens": (*call).count, "messages/count_tokens": (*call).count, "models": (*call).models,
}

func (c *call) count() { c.plain(object{"input_tokens": InputTokens}) }

func (c *call) model(id string) {
	if strings.HasPrefix(id, "gemini") {
		c.plain(object{"name": "models/" + id})
	} else {
		c.plain(object{"id": id})
	}
}

func (c *call) models() {
	c.plain(object{
		"object": "list", "has_more": false,
		"data":   []object{{"id": "gpt-4o"}, {"id": "gpt-4o-mini"}, {"id": "claude-sonnet-4-5"}},
		"models": []object{{"name": "models/gemini-2.5-flash"}, {"name": "models/gemini-2.5-pro"}},
	})
}

// tool returns the name of the first tool that the call offers, or "".
func (c *call) tool() string {
	if len(c.Tools) == 0 {
		return ""
	} else if first := c.Tools[0]; len(first.Declarations) > 0 {
		return first.Declarations[0].Name
	}
	return cmp.Or(c.Tools[0].Name, c.Tools[0].Function.Name)
}

func words() []string { return strings.SplitAfter(Answer, " ") }

func encode(value object) []byte {
	text, _ := json.Marshal(value, json.Deterministic(true)) // All of it was valid JSON or is ours.
	return text
}

func (c *call) fail(status int, message string) {
	c.w.Header().Set("Content-Type", "application/json")
	c.w.WriteHeader(status)
	_, _ = c.w.Write(encode(object{"error": object{"message": message}}))
}

func (c *call) plain(value object) { c.write("application/json", "%s\n", encode(value)) }

func (c *call) data(value object) { c.write("text/event-stream", "data: %s\n\n", encode(value)) }

func (c *call) event(kind string, value object) {
	value["type"] = kind
	c.write("text/event-stream", "event: %s\ndata: %s\n\n", kind, encode(value))
}

func (c *call) write(contentType, format string, args ...any) {
	if c.sent++; c.sent == 1 {
		c.w.Header().Set("Content-Type", contentType)
	} else {
		_ = http.NewResponseController(c.w).Flush()
		time.Sleep(c.pause)
	}
	fmt.Fprintf(c.w, format, args...)
}
