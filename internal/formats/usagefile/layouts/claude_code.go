package layouts

import (
	"cmp"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

var claudeCode = &Layout{
	Name: "claude-code", Title: "Claude Code's log", Read: readClaudeCode,
	Signs: []string{"type", "sessionId", "timestamp", "message"}, Unless: []string{"inputTokens", "outputTokens", "usage", "cost"},
	Columns: []Column{
		{"type", Text, "whether the line must have a message"}, {"timestamp", Time, "at"}, {"message", Text, "id, model and usage, if it is a reply"},
		{"requestId", Text, "id, if the message has none"}, {"uuid", Text, "id, if there is no other"}, {"costUSD", Dollars, "listCost"},
	},
}

// readClaudeCode names a call by its message, which is logged again for each block of the reply, and again
// when a session is resumed. Gateways leave requestId out.
func readClaudeCode(r Row) []Entry {
	const notUsage = "that are not a model's reply"
	var message struct {
		ID    string         `json:"id"`
		Model string         `json:"model"`
		Usage jsontext.Value `json:"usage"`
	}
	// A reply that is cut short can end in half a character.
	if json.Unmarshal([]byte(r.Text("message")), &message, jsontext.AllowInvalidUTF8(true)) != nil && r.Text("type") == "assistant" {
		r.Fail("type", "has no message with an id, a model and usage") // The message itself is private.
	}
	if message.Model == "<synthetic>" || message.Usage.Kind() != '{' { // Claude Code writes its own errors as replies.
		return passOver(notUsage)
	}
	return []Entry{{
		ID: cmp.Or(message.ID, r.Text("requestId"), r.Text("uuid")), Model: message.Model, At: r.Time("timestamp"),
		ListCost: r.Dollars("costUSD"), Format: "anthropic", Usage: message.Usage,
	}}
}
