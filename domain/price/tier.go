package price

import (
	"strings"

	"keyledger/domain"
)

// ServiceTier is how a provider was asked to serve a call, which can change its price.
type ServiceTier string

// The service tiers that a price can have. Usage may name any other.
const (
	TierStandard ServiceTier = ""
	TierBatch    ServiceTier = "batch"
	TierPriority ServiceTier = "priority"
	TierFlex     ServiceTier = "flex"
)

// Canonical maps the providers' names for a tier to ours. One that is not known is put in lower case.
func (t ServiceTier) Canonical() ServiceTier {
	switch name := strings.ToLower(string(t)); name {
	case "standard", "default", "auto", "on_demand", "unspecified", "service_tier_unspecified", "traffic_type_unspecified":
		return TierStandard
	case "fast", "on_demand_priority":
		return TierPriority
	case "on_demand_flex":
		return TierFlex
	default:
		return ServiceTier(name)
	}
}

// Check accepts a tier's name.
func (t ServiceTier) Check() error { return domain.CheckLabel("serviceTier", string(t)) }
