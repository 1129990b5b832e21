// Package usageformat reads the usage object of a call, in Keyledger's own form or a provider's.
package usageformat

import (
	"cmp"
	"errors"

	"keyledger/domain"
	"keyledger/internal/formats/strictjson"
)

// Usage is what a usage object says.
type Usage struct {
	Tokens domain.Tokens
	// Tier is the service tier, if the object names one.
	Tier domain.ServiceTier
}

// object is a usage object in one format.
type object interface{ usage(*counter) Usage }

// ErrAbsent means that there is no usage object, in a format that is known.
var ErrAbsent = &domain.Error{Kind: domain.Invalid, Code: "NO_USAGE", Field: "usage", Problem: "is required unless cost is given"}

// Read reads a usage object in the named format, which is native if the name is empty.
func Read(format string, text []byte) (Usage, error) {
	var fields object
	unknown := strictjson.IgnoreUnknown // Providers add fields all the time.
	switch format {
	case "", "native":
		fields, unknown = &native{}, strictjson.RefuseUnknown
	case "anthropic":
		fields = &anthropic{}
	case "openai-chat":
		fields = &openAIChat{}
	case "openai-responses":
		fields = &openAIResponses{}
	case "gemini":
		fields = &gemini{}
	default:
		return Usage{}, domain.InvalidField("format", "must be native, anthropic, openai-chat, openai-responses or gemini")
	}
	if len(text) == 0 || string(text) == "null" {
		return Usage{}, ErrAbsent
	}
	if err := strictjson.Decode(text, fields, unknown); err != nil {
		return Usage{}, within(err)
	}
	var counts counter
	switch usage := fields.usage(&counts); {
	case counts.err != nil:
		return Usage{}, within(counts.err)
	case !counts.found:
		return Usage{}, domain.InvalidField("usage", "has none of the fields of its format")
	default:
		return usage, nil
	}
}

// within names a field as part of the usage object.
func within(err error) error {
	refusal, ok := errors.AsType[*domain.Error](err)
	switch {
	case !ok:
		return err
	case refusal.Field == "the body":
		return domain.InvalidField("usage", "%s", refusal.Problem)
	}
	return domain.InvalidField("usage."+refusal.Field, "%s", refusal.Problem)
}

// counter checks each count under its own name, before a sum can hide it, and keeps the first fault.
type counter struct {
	found bool
	err   error
}

func (c *counter) count(field string, tokens *int64) int64 {
	if tokens == nil {
		return 0
	}
	c.found, c.err = true, cmp.Or(c.err, domain.CheckTokens(field, *tokens))
	return *tokens
}

// without returns a count less the cached tokens that it includes.
func (c *counter) without(field string, tokens *int64, cached int64) int64 {
	rest := c.count(field, tokens) - cached
	if rest < 0 {
		c.err = cmp.Or(c.err, domain.InvalidField(field, "must be at least the %d cached tokens that it includes", cached))
	}
	return rest
}
