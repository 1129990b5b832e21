package relay

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"keyledger/domain"
	"keyledger/internal/formats/llm"
	"keyledger/internal/formats/strictjson"
)

// The only headers that pass, beside User-Agent and a call's Content-Type. Others could choose whose account pays, or show the operator's.
var (
	toUpstream = []string{
		"Accept", "Anthropic-Version", "Anthropic-Beta", "Openai-Beta", "X-Goog-Api-Client",
		"Originator", "Session-Id", "Thread-Id", "X-Client-Request-Id", "X-Openai-Subagent",
		"X-Openai-Internal-Codex-Responses-Lite", "X-Codex-Beta-Features", "X-Codex-Turn-State", "X-Codex-Turn-Metadata",
		"X-Codex-Window-Id", "X-Codex-Parent-Thread-Id", "X-Codex-Root-Turn-Id", "X-Codex-Installation-Id",
		"X-Codex-Inference-Call-Id",
	}
	toCustomer = []string{
		"Content-Type", "Cache-Control", "X-Request-Id", "Request-Id", "Retry-After", "Retry-After-Ms", "X-Should-Retry",
		"X-Codex-Turn-State", "Openai-Model", "X-Reasoning-Included",
	}
)

var (
	keyHeaders = []string{"Authorization", "X-Api-Key", "X-Goog-Api-Key", "Api-Key"}
	jsonType   = []string{"application/json"}
	// ourAgent is for a customer who names none, since some firewalls refuse that.
	ourAgent = []string{"keyledger"}
	// unpacked spares each open stream a decompressor. With no such header, any encoding would be allowed.
	unpacked = []string{"identity"}
	noSniff  = []string{"nosniff"}
)

// With these, Codex has parts left out of a reply. They pass only if they name no part that metering could need.
var (
	trimming = []string{"X-Codex-Exclude", "X-Codex-Exclude-Stream-Fields"}
	unneeded = []string{"tools", "usage.attribution", "delta.sequence_number", "reasoning.added.encrypted_content"}
)

func allUnneeded(lists []string) bool {
	for part := range strings.SplitSeq(strings.Join(lists, ","), ",") {
		if !slices.Contains(unneeded, part) {
			return false
		}
	}
	return true
}

// maxKeys is the most credentials that one request has looked up. One with more has none.
const maxKeys = 4

// Keys returns the distinct credentials that a request carries, in any provider's way.
func Keys(r *http.Request) (keys []string) {
	add := func(key string) {
		if scheme, rest, _ := strings.Cut(key, " "); strings.EqualFold(scheme, "Bearer") {
			key = strings.TrimSpace(rest)
		}
		if key != "" && len(keys) <= maxKeys && !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	for _, name := range keyHeaders {
		for _, value := range r.Header[name] {
			add(value)
		}
	}
	if r.URL.RawQuery != "" {
		for _, value := range r.URL.Query()["key"] {
			add(value)
		}
	}
	if len(keys) > maxKeys {
		return nil
	}
	return keys
}

// Query returns a request's query as the upstream gets it, with its question mark: as it was, less the key.
func Query(r *http.Request, protocol *llm.Protocol) (string, error) {
	if r.URL.RawQuery == "" {
		return "", nil
	}
	if _, err := url.ParseQuery(r.URL.RawQuery); err != nil || strings.Contains(r.URL.RawQuery, "#") {
		return "", domain.InvalidField("the query", "is not well formed")
	}
	var kept []string
	for pair := range strings.SplitSeq(r.URL.RawQuery, "&") {
		name, value, _ := strings.Cut(pair, "=")
		name, _ = url.QueryUnescape(name)
		if value, _ = url.QueryUnescape(value); !protocol.AllowsParameter(name, value) {
			return "", domain.InvalidField(strictjson.Shorten(name), "is a parameter with which the reply could not be metered")
		} else if name != "key" && pair != "" {
			kept = append(kept, pair)
		}
	}
	return strings.TrimSuffix("?"+strings.Join(kept, "&"), "?"), nil
}

// UpstreamHeader returns the headers that the upstream gets for a customer's request.
func UpstreamHeader(r *http.Request, protocol *llm.Protocol, credential string) http.Header {
	header := http.Header{
		protocol.AuthHeader: {protocol.AuthScheme + credential}, "User-Agent": ourAgent, "Accept-Encoding": unpacked,
	}
	if agents := r.Header["User-Agent"]; len(agents) > 0 && agents[0] != "" {
		header["User-Agent"] = agents[:1]
	}
	for name, values := range r.Header {
		if slices.Contains(toUpstream, name) || (slices.Contains(trimming, name) && allUnneeded(values)) {
			header[name] = values
		}
	}
	// The body was read as JSON in UTF-8, and the upstream must not be told to read it as anything else.
	if r.Method == http.MethodPost {
		header["Content-Type"] = jsonType
		if sent := r.Header["Content-Type"]; len(sent) == 1 && strings.EqualFold(sent[0], "application/json; charset=utf-8") {
			header["Content-Type"] = sent
		}
	}
	return header
}

// CopyReplyHeader gives a customer's reply the upstream's headers that it may have.
func CopyReplyHeader(to, from http.Header, credential string) {
	to["X-Content-Type-Options"], to["Content-Type"] = noSniff, nil // Nil keeps net/http from guessing one.
	for _, name := range toCustomer {
		values := from[name]
		if values != nil && !slices.ContainsFunc(values, func(value string) bool { return llm.Quotes([]byte(value), credential) }) {
			to[name] = values
		}
	}
}

// AllowBrowser lets a page on any origin read the reply, which is safe since no cookie opens the proxy. It
// reports whether the request was a preflight, which it has then answered.
func AllowBrowser(w http.ResponseWriter, r *http.Request) (answered bool) {
	header, preflight := w.Header(), r.Method == http.MethodOptions
	if r.Header["Origin"] != nil || preflight {
		header.Set("Access-Control-Allow-Origin", "*")
		header.Set("Access-Control-Expose-Headers", "*")
	}
	if preflight {
		header.Set("Access-Control-Allow-Methods", "GET, POST")
		header["Access-Control-Allow-Headers"] = r.Header["Access-Control-Request-Headers"]
		header.Set("Access-Control-Max-Age", "7200")
		w.WriteHeader(http.StatusNoContent)
	}
	return preflight
}
