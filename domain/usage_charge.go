package domain

import "cmp"

// CheckUsageCharge accepts the service tier and the cost that a usage record states, so that a file of
// records can be checked before any is sent.
func CheckUsageCharge(tier ServiceTier, cost *Money) error {
	return cmp.Or(tier.check(), checkAmount("cost", cost))
}
