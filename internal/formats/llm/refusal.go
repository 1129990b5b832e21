package llm

import (
	"bytes"
	"cmp"
	"regexp"

	"github.com/go-json-experiment/json"
)

// wording is how the three APIs name a status.
type wording struct{ openAIType, openAICode, anthropic, gemini string }

var wordings = map[int]wording{
	400: {"invalid_request_error", "", "invalid_request_error", "INVALID_ARGUMENT"},
	401: {"invalid_request_error", "invalid_api_key", "authentication_error", "UNAUTHENTICATED"},
	402: {"insufficient_quota", "insufficient_quota", "billing_error", "RESOURCE_EXHAUSTED"},
	403: {"invalid_request_error", "", "permission_error", "PERMISSION_DENIED"},
	404: {"invalid_request_error", "", "not_found_error", "NOT_FOUND"},
	413: {"invalid_request_error", "", "request_too_large", "INVALID_ARGUMENT"},
	429: {"rate_limit_error", "rate_limit_exceeded", "rate_limit_error", "RESOURCE_EXHAUSTED"},
}

func wordingOf(status int) wording {
	return cmp.Or(wordings[status], wording{"server_error", "", "api_error", "UNAVAILABLE"})
}

type errorBody[Code string | int] struct {
	Type  string `json:"type,omitzero"`
	Error struct {
		Message string `json:"message"`
		Type    string `json:"type,omitzero"`
		// Param is always null, and only OpenAI's has it.
		Param  **string `json:"param,omitzero"`
		Code   Code     `json:"code,omitzero"`
		Status string   `json:"status,omitzero"`
	} `json:"error"`
}

func (b errorBody[Code]) saying(message string) []byte {
	b.Error.Message = string(bytes.ToValidUTF8([]byte(message), []byte("?")))
	text, _ := json.Marshal(b) // It is valid text, and nothing else can fail.
	return append(text, '\n')
}

// Refusal returns the body of one of Keyledger's own refusals, in the protocol's shape. For a nil protocol it
// has a shape that the clients of all three can read.
func (p *Protocol) Refusal(status int, code, message string) []byte {
	if p != nil {
		return p.refusal(status, code, message)
	}
	body := errorBody[int]{Type: "error"}
	body.Error.Type, body.Error.Code, body.Error.Status = wordingOf(status).anthropic, status, wordingOf(status).gemini
	return body.saying(message)
}

func openAIRefusal(status int, code, message string) []byte {
	var body errorBody[string]
	body.Error.Type, body.Error.Param = wordingOf(status).openAIType, new(*string)
	body.Error.Code = cmp.Or(wordingOf(status).openAICode, string(bytes.ToLower([]byte(code))))
	return body.saying(message)
}

func anthropicRefusal(status int, _, message string) []byte {
	body := errorBody[string]{Type: "error"}
	body.Error.Type = wordingOf(status).anthropic
	return body.saying(message)
}

func geminiRefusal(status int, _, message string) []byte {
	var body errorBody[int]
	body.Error.Code, body.Error.Status = status, wordingOf(status).gemini
	return body.saying(message)
}

var (
	// Gemini and xAI answer a bad key with 400, which is otherwise about the call, and may quote it.
	badKey      = regexp.MustCompile(`(?i)API_KEY_INVALID|invalid[ _](x-)?api[ _-]key|incorrect api key|api key (not valid|not found|expired)`)
	aboutTheKey = regexp.MustCompile(`(?i)api[ _-]?key|credential|CONSUMER_SUSPENDED`)
)

// minQuoted is the length below which a credential, such as "none" for a local server, may be in any text.
const minQuoted = 8

// Quotes reports whether some text holds a credential.
func Quotes(text []byte, credential string) bool {
	return len(credential) >= minQuoted && bytes.Contains(text, []byte(credential))
}

// BlamesCredential reports whether an upstream's error is about the credential that it was sent.
func BlamesCredential(status int, body []byte, credential string) bool {
	return status == 401 || status == 407 || Quotes(body, credential) || (status == 400 && badKey.Match(body)) || (status == 403 && aboutTheKey.Match(body))
}
