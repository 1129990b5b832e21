package usagefile

import (
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain/price"
	"keyledger/internal/formats/usageformat"
)

// objectIdentity is the part of a usage object that goes into a derived id. It must never change: the bill
// may learn to read more of an object, but the id of a row that has been imported may not.
type objectIdentity struct {
	tokens price.Tokens
	tier   price.ServiceTier
	// whole is the object itself, if it has no basic reading.
	whole jsontext.Value
}

func identify(format string, object jsontext.Value) *objectIdentity {
	if basic, err := usageformat.ReadBasic(format, object); err == nil {
		return &objectIdentity{tokens: basic.Tokens, tier: basic.Tier}
	}
	id := &objectIdentity{whole: object.Clone()}
	_ = id.whole.Canonicalize() // The object has been checked.
	return id
}

// tierInID is fixed for the same reason, however many more names the ledger learns for the standard tier.
func tierInID(tier price.ServiceTier) price.ServiceTier {
	if tier == "standard" || tier == "default" || tier == "auto" {
		return price.TierStandard
	}
	return tier
}
