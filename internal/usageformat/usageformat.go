// Package usageformat reads the usage object of a call, in Keyledger's own form or a provider's.
package usageformat

import (
	"errors"

	"keyledger/domain"
	"keyledger/internal/httpio"
)

// Usage is what a usage object says.
type Usage struct {
	Tokens domain.Tokens
	// Tier is the service tier, if the object names one.
	Tier domain.ServiceTier
}

// Read reads a usage object in the named format, which is native if the name is empty.
func Read(format string, object []byte) (Usage, error) {
	if format != "" && format != "native" {
		return Usage{}, domain.InvalidField("format", "must be native")
	}
	var native struct {
		Input       *int64 `json:"inputTokens"`
		Output      *int64 `json:"outputTokens"`
		CacheCreate *int64 `json:"cacheCreateTokens"`
		CacheRead   *int64 `json:"cacheReadTokens"`
	}
	if err := httpio.Decode(object, &native, httpio.RefuseUnknown); err != nil {
		return Usage{}, within(err)
	}
	if native.Input == nil && native.Output == nil && native.CacheCreate == nil && native.CacheRead == nil {
		return Usage{}, domain.InvalidField("usage", "has none of the fields of its format")
	}
	return Usage{Tokens: domain.Tokens{Input: count(native.Input), Output: count(native.Output), CacheWrite: count(native.CacheCreate), CacheRead: count(native.CacheRead)}}, nil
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

func count(tokens *int64) int64 {
	if tokens == nil {
		return 0
	}
	return *tokens
}
