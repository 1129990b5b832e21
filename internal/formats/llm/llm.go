// Package llm knows the providers' protocols as far as metering needs: which routes there are, what a call
// can cost, and where a reply says what it used. Each protocol is one file of tables.
package llm

import (
	"net/url"
	"regexp"
	"strings"

	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

// Kind is what the proxy does with a route.
type Kind int

// The kinds of route.
const (
	Metered Kind = iota
	// Counting routes take a call's body, and are free.
	Counting
	ModelList
	// ModelEntry is one model of the list.
	ModelEntry
	// Subscription and Spending are answered from the key's own figures.
	Subscription
	Spending
)

// Endpoint is a route of a provider's API that the proxy serves.
type Endpoint struct {
	Kind Kind
	// Path follows the upstream's URL.
	Path string

	// Model and stream are set where the path says them.
	Model  string
	stream bool
	body   rule
	reply  *replyFormat
	// usageOnRequest means that a stream reports its usage only if it is asked to.
	usageOnRequest bool
	// stores means that the provider keeps a reply unless it is told not to.
	stores bool
	// base is what every call to the route is, before its body is read.
	base price.CallSize
}

// Protocol is one provider's API.
type Protocol struct {
	// AuthHeader carries the credential, after AuthScheme.
	AuthHeader, AuthScheme string

	find func(method, path string) (Endpoint, bool)
	// allowsParameter is nil if any parameter may be in a query.
	allowsParameter func(name, value string) bool
	refusal         func(status int, code, message string) []byte
}

var protocols = map[upstream.API]*Protocol{upstream.OpenAIAPI: &openAI, upstream.AnthropicAPI: &anthropic, upstream.GeminiAPI: &gemini}

// ProtocolOf returns an API's protocol.
func ProtocolOf(api upstream.API) *Protocol { return protocols[api] }

// Find returns the endpoint for a method and a decoded path, if the proxy serves it.
func (p *Protocol) Find(method, path string) (Endpoint, bool) { return p.find(method, path) }

// AllowsParameter reports whether a parameter of a query leaves the reply in a form that can be metered.
func (p *Protocol) AllowsParameter(name, value string) bool {
	return p.allowsParameter == nil || p.allowsParameter(name, value)
}

// routes are endpoints by their path. Those with a body take POST, and the others GET.
type routes map[string]Endpoint

var modelID = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._:@+-]*(/[A-Za-z0-9][A-Za-z0-9._:@+-]*)*$`)

func (r routes) find(method, path string) (Endpoint, bool) {
	list, id, named := strings.Cut(path, "/models/")
	if named && r[list+"/models"].Kind == ModelList && modelID.MatchString(id) {
		// With its slashes escaped, a name cannot lead to some other route.
		return Endpoint{Kind: ModelEntry, Path: list + "/models/" + url.PathEscape(id), Model: id}, method == "GET"
	}
	endpoint, found := r[path]
	if endpoint.Path = path; endpoint.body == nil {
		return endpoint, found && method == "GET"
	}
	return endpoint, found && method == "POST"
}

func hasAnyPrefix(text string, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if strings.HasPrefix(text, prefix) {
			return true
		}
	}
	return false
}
