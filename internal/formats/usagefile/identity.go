package usagefile

import (
	"cmp"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
)

// objectIdentity is the part of a usage object that goes into a derived id. It is read here, and not by
// usageformat, because it must never change: the bill may learn to read more of an object, but the id of a
// row that has been imported may not.
type objectIdentity struct {
	tokens domain.Tokens
	tier   domain.ServiceTier
	// whole is the object itself, in a format that has no fixed reading here.
	whole jsontext.Value
}

// members are an object's values by name.
type members map[string]jsontext.Value

func (m members) count(name string) (count int64) {
	_ = json.Unmarshal(m[name], &count) // What is absent or null is 0.
	return count
}

func (m members) object(name string) (inner members) {
	_ = json.Unmarshal(m[name], &inner)
	return inner
}

func identify(format string, object jsontext.Value) *objectIdentity {
	var o members
	_ = json.Unmarshal(object, &o) // The object has been checked.
	id, t := &objectIdentity{}, domain.Tokens{}
	switch format {
	case "", "native":
		t = domain.Tokens{Input: o.count("inputTokens"), Output: o.count("outputTokens"), CacheWrite: o.count("cacheCreateTokens"), CacheRead: o.count("cacheReadTokens")}
	case "anthropic":
		split := o.object("cache_creation")
		t = domain.Tokens{Input: o.count("input_tokens"), Output: o.count("output_tokens"), CacheRead: o.count("cache_read_input_tokens")}
		t.CacheWriteHour = split.count("ephemeral_1h_input_tokens")
		t.CacheWrite = max(split.count("ephemeral_5m_input_tokens"), o.count("cache_creation_input_tokens")-t.CacheWriteHour)
		_ = json.Unmarshal(o["service_tier"], &id.tier)
	case "openai-chat":
		t = o.openAI("prompt_tokens", "completion_tokens")
	case "openai-responses":
		t = o.openAI("input_tokens", "output_tokens")
	case "gemini":
		g := members{}
		for name, value := range o {
			g[strings.ToLower(strings.NewReplacer("_", "", "-", "").Replace(name))] = value
		}
		t.CacheRead = g.count("cachedcontenttokencount")
		t.Input = g.count("prompttokencount") - t.CacheRead + g.count("tooluseprompttokencount")
		t.Output = cmp.Or(g.count("candidatestokencount"), g.count("responsetokencount")) + g.count("thoughtstokencount")
	default:
		id.whole = object.Clone()
		_ = id.whole.Canonicalize()
	}
	id.tokens = t
	return id
}

func (m members) openAI(input, output string) domain.Tokens {
	details := m.object(input + "_details")
	read, written := details.count("cached_tokens"), details.count("cache_write_tokens")
	return domain.Tokens{Input: m.count(input) - read - written, Output: m.count(output), CacheWrite: written, CacheRead: read}
}

// tierInID is fixed for the same reason, however many more names the ledger learns for the standard tier.
func tierInID(tier domain.ServiceTier) domain.ServiceTier {
	if tier == "standard" || tier == "default" || tier == "auto" {
		return domain.TierStandard
	}
	return tier
}
