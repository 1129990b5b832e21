// Package usageformat reads the usage object of a call, in Keyledger's own form or a provider's.
package usageformat

import (
	"errors"
	"slices"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/formats/strictjson"
)

// Usage is what a usage object says.
type Usage struct {
	// Tokens are all that ran on the record's own model, audio and images among them.
	Tokens price.Tokens
	// Tier is the service tier, if the object names one.
	Tier    price.ServiceTier
	Details price.Details
	// SplitsWrites means that the object says how many of its cache writes were for 12 hours.
	SplitsWrites bool
	// ListCost is what the provider says that it charged, if it does.
	ListCost *domain.Money
	// Warnings say where the object did not add up, and how it was read.
	Warnings []string
}

// object is a usage object in one format.
type object interface{ usage(*counter) Usage }

// ErrAbsent means that there is no usage object, in a format that is known.
var ErrAbsent = &domain.Error{Kind: domain.Invalid, Code: "NO_USAGE", Field: "usage", Problem: "is required unless cost is given"}

// objectsOf returns an empty object for all that a format can say, and one for its basic counts.
func objectsOf(format string) (full, basic func() object) {
	switch format {
	case "", "native":
		return blank[native], blank[native]
	case "anthropic":
		return blank[anthropic], blank[basicAnthropic]
	case "openai-chat":
		return blank[openAIChat], blank[basicChat]
	case "openai-responses":
		return blank[openAIResponses], blank[basicResponses]
	case "gemini":
		return blank[gemini], blank[basicGemini]
	case "bedrock":
		return blank[bedrock], blank[basicBedrock]
	}
	return nil, nil
}

func blank[T any, P interface {
	*T
	object
}]() object {
	return P(new(T))
}

// Read reads a usage object in the named format, which is native if the name is empty. If its basic counts
// can be read, a fault in anything else is only a warning.
func Read(format string, text []byte) (Usage, error) { return ReadReply(format, text, Refusals{}) }

// ReadReply is [Read] for a caller that has seen the rest of the reply too.
func ReadReply(format string, text []byte, refusals Refusals) (Usage, error) {
	full, basic := objectsOf(format)
	usage, fault := read(full, text, refusals)
	if fault == nil {
		return usage, nil
	}
	usage, err := read(basic, text, Refusals{})
	if err == nil {
		usage.Warnings = []string{fault.Error() + ", so only the basic counts of tokens were read."}
	}
	return usage, err
}

// ReadBasic reads only the basic counts of a format, in a way that never changes. It is for what must stay
// the same as [Read] learns more, such as an id or an idempotency hash.
func ReadBasic(format string, text []byte) (Usage, error) {
	_, basic := objectsOf(format)
	return read(basic, text, Refusals{})
}

func read(blank func() object, text []byte, refusals Refusals) (Usage, error) {
	switch {
	case blank == nil:
		return Usage{}, domain.InvalidField("format", "must be native, anthropic, openai-chat, openai-responses, gemini or bedrock")
	case len(text) == 0 || string(text) == "null":
		return Usage{}, ErrAbsent
	}
	fields := blank()
	// Providers add fields all the time.
	_, ours := fields.(*native)
	if err := strictjson.Decode(text, fields, strictjson.Unknown(ours)); err != nil {
		return Usage{}, within(err)
	}
	counts := counter{refusals: refusals}
	switch usage := fields.usage(&counts); {
	case counts.err != nil:
		return Usage{}, within(counts.err)
	case !counts.found && (!counts.onlyTotal || hasAnyFormatsCounts(text)):
		return Usage{}, domain.InvalidField("usage", "has none of the fields of its format")
	default:
		usage.Warnings = counts.warnings
		return usage, nil
	}
}

// hasAnyFormatsCounts tells an object that was sent under the wrong format from one that has only a total.
func hasAnyFormatsCounts(text []byte) bool {
	return slices.ContainsFunc([]object{&basicAnthropic{}, &basicChat{}, &basicGemini{}, &basicBedrock{}}, func(fields object) bool {
		var counts counter
		_ = strictjson.Decode(text, fields, strictjson.IgnoreUnknown) // What cannot be read is no count.
		fields.usage(&counts)
		return counts.found
	})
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
