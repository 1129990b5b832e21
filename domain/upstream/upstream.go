// Package upstream holds the providers to which the proxy passes calls.
package upstream

import (
	"cmp"
	"maps"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"

	"keyledger/domain"
	"keyledger/domain/price"
)

const (
	maxUpstreams       = 1000
	defaultCallSeconds = 900
	// MaxCallSeconds is the longest timeout that an upstream can have.
	MaxCallSeconds = 6 * 60 * 60
	// A hint of a short credential would give away too much of it.
	hintLength, minHinted = 4, 16
)

// API is the protocol that an upstream speaks.
type API string

// The protocols.
const (
	OpenAIAPI    API = "openai"
	AnthropicAPI API = "anthropic"
	GeminiAPI    API = "gemini"
)

var providerURLs = map[API]string{
	OpenAIAPI: "https://api.openai.com/v1", AnthropicAPI: "https://api.anthropic.com", GeminiAPI: "https://generativelanguage.googleapis.com",
}

// ErrUpstreamNotFound means that the proxy has no upstream with an id.
var ErrUpstreamNotFound = &domain.Error{Kind: domain.NotFound, Code: "UPSTREAM_NOT_FOUND", Problem: "no upstream has this id"}

// An id is one segment of a customer's base URL, so it needs no escapes.
var upstreamID = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$`)

// CheckCredential accepts a provider's credential, and returns its hint.
func CheckCredential(secret string) (hint string, err error) {
	if secret == "" || len(secret) > domain.MaxText || strings.ContainsFunc(secret, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", domain.InvalidField("credential", "must be from 1 to %d visible ASCII characters, with no spaces", domain.MaxText)
	}
	if len(secret) < minHinted {
		return "…", nil
	}
	return "…" + secret[len(secret)-hintLength:], nil
}

// Upstream is a provider to which the proxy passes calls.
type Upstream struct {
	ID           string              `json:"id"`
	API          API                 `json:"api"`
	URL          string              `json:"url"`
	CredentialID domain.CredentialID `json:"credentialId"`
	Hint         string              `json:"hint"`
	// Resource is what permissions are checked against. The action is the model.
	Resource    string `json:"resource"`
	PricePrefix string `json:"pricePrefix,omitzero"`
	// MaxHold is the most that one call holds, or nil for all that it can cost.
	MaxHold            *domain.Money `json:"maxHold,omitzero"`
	TimeoutSeconds     int64         `json:"timeoutSeconds"`
	AllowStoredObjects bool          `json:"allowStoredObjects,omitzero"`
	AllowHostedTools   bool          `json:"allowHostedTools,omitzero"`
	// OmitStreamOptions is for a server that refuses to be asked for a stream's usage.
	OmitStreamOptions bool `json:"omitStreamOptions,omitzero"`
}

// Timeout returns how long a whole call may take.
func (u *Upstream) Timeout() time.Duration { return time.Duration(u.TimeoutSeconds) * time.Second }

func (u Upstream) withDefaults() Upstream {
	u.URL = strings.TrimRight(cmp.Or(u.URL, providerURLs[u.API]), "/")
	u.Resource, u.TimeoutSeconds = cmp.Or(u.Resource, u.ID), cmp.Or(u.TimeoutSeconds, defaultCallSeconds)
	return u
}

func (u *Upstream) check() error {
	target, isHTTP := domain.ParseHTTPURL(u.URL)
	switch {
	case !upstreamID.MatchString(u.ID):
		return domain.InvalidField("id", "must be at most %d letters, digits, dots, hyphens and underscores, and start with a letter or digit", domain.MaxName)
	case providerURLs[u.API] == "":
		return domain.InvalidField("api", "must be openai, anthropic or gemini")
	case !isHTTP:
		return domain.InvalidField("url", "must be an http or https URL")
	case target.User != nil || strings.ContainsAny(u.URL, "?#"):
		return domain.InvalidField("url", "must have no user name, password, query or fragment, since the history keeps it in the clear")
	case u.MaxHold != nil && u.MaxHold.Sign() <= 0:
		return domain.InvalidField("maxHold", "must be more than 0")
	case u.TimeoutSeconds < 1 || u.TimeoutSeconds > MaxCallSeconds:
		return domain.InvalidField("timeoutSeconds", "must be from 1 to %d", MaxCallSeconds)
	}
	return cmp.Or(domain.CheckText("url", u.URL, domain.MaxText), domain.CheckName("resource", u.Resource), domain.CheckLabel("pricePrefix", u.PricePrefix), domain.CheckAmount("maxHold", u.MaxHold))
}

// Upstreams are all the proxy's upstreams. It is immutable.
type Upstreams struct {
	byID    map[string]*Upstream
	retired []domain.CredentialID
	// prefixes are all that any upstream has had, since its usage may still be waiting for a price.
	prefixes []string
}

type (
	// UpstreamSet gives an upstream as it now stands.
	UpstreamSet struct{ Upstream }
	// UpstreamDeleted is the end of an upstream, and of its credential.
	UpstreamDeleted struct {
		ID string `json:"id"`
	}
)

// Get returns an upstream, which must not be changed, or nil.
func (c Upstreams) Get(id string) *Upstream { return c.byID[id] }

// IDs returns the upstreams' ids, in order.
func (c Upstreams) IDs() []string { return slices.Sorted(maps.Keys(c.byID)) }

// AnyRemote reports whether any upstream is not on loopback.
func (c Upstreams) AnyRemote() bool {
	for _, u := range c.byID {
		target, _ := domain.ParseHTTPURL(u.URL)
		address, _ := netip.ParseAddr(target.Hostname())
		if !address.IsLoopback() && !strings.EqualFold(target.Hostname(), "localhost") {
			return true
		}
	}
	return false
}

// Retired returns the credentials that have been replaced or deleted, oldest first.
func (c Upstreams) Retired() []domain.CredentialID { return c.retired }

// PricePrefixes returns those of every upstream that there has been.
func (c Upstreams) PricePrefixes() []string { return c.prefixes }

// Priced reports whether a model has a price under the prefix of any upstream that there has been.
func (c Upstreams) Priced(prices price.List, model string) bool {
	return slices.ContainsFunc(c.prefixes, func(prefix string) bool { return prices.Quote(prefix+model) != nil })
}

// Set decides an upstream. One with no CredentialID keeps its credential, but only at the same URL, or
// whoever can change the URL could have the credential sent to a server of their own.
func (c Upstreams) Set(u Upstream) (*UpstreamSet, error) {
	u = u.withDefaults()
	switch old, err := c.byID[u.ID], u.check(); {
	case err != nil:
		return nil, err
	case old == nil && len(c.byID) >= maxUpstreams:
		return nil, domain.InvalidField("", "there are already %d upstreams; delete one first", maxUpstreams)
	case u.CredentialID != "":
	case old == nil:
		return nil, domain.InvalidField("credential", "is required")
	case old.URL != u.URL:
		return nil, domain.InvalidField("credential", "is required when url changes")
	default:
		u.CredentialID, u.Hint = old.CredentialID, old.Hint
	}
	return &UpstreamSet{u}, nil
}

// Delete decides the end of an upstream.
func (c Upstreams) Delete(id string) ([]domain.Event, error) {
	if c.byID[id] == nil {
		return nil, ErrUpstreamNotFound
	}
	return []domain.Event{&UpstreamDeleted{id}}, nil
}

// Evolve returns the upstreams after some events of their stream.
func (c Upstreams) Evolve(events []domain.Event) Upstreams {
	next := Upstreams{domain.CopyOf(c.byID), slices.Clip(c.retired), slices.Clip(c.prefixes)}
	retire := func(id string, unless domain.CredentialID) {
		if old := next.byID[id]; old != nil && old.CredentialID != unless {
			next.retired = append(next.retired, old.CredentialID)
		}
	}
	for _, event := range events {
		switch e := event.(type) {
		case *UpstreamSet:
			retire(e.ID, e.CredentialID)
			next.byID[e.ID] = &e.Upstream
			if e.PricePrefix != "" && !slices.Contains(next.prefixes, e.PricePrefix) {
				next.prefixes = append(next.prefixes, e.PricePrefix)
			}
		case *UpstreamDeleted:
			retire(e.ID, "")
			delete(next.byID, e.ID)
		}
	}
	return next
}
